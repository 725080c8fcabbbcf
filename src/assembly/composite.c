/* A kernel has room for the points of its own rule, so a cell's points are handed to it in lots of
 * that many. Their tables are kept while there is room, and else made anew for each assembly. */
#include "assembly/composite.h"

#include "assembly/cache.h"

/* The numbers in the tables that one integral keeps: 32 MB. */
enum { MOST_KEPT = 1 << 22 };

/* Planes cut a cell into fewer pieces than this. Among more, each is small, and the shape functions
 * are so nearly of low degree on it that a lean rule serves. */
enum { MANY_PIECES = 150, LEAN_DEGREE = 4 };

typedef struct FgLaunches {
    int count;
    FgLaunch *items;
} FgLaunches;

/* On a box, the shape functions themselves must still be integrated exactly. */
static int piece_degree(const FgContext *context, const FgPatch *patch, int degree) {
    const FgShape shape = context->mesh->blocks[patch->block].shape;
    for (int f = 0; !fg_shape(shape)->simplex && f < context->space->field_count; f++) {
        const int own =
            patch->dimension * context->space->fields[f].numbering.elements[patch->block]->degree;
        if (own > degree) degree = own;
    }
    return degree;
}

FgComposite *fg_composite_create(FgContext *context, const FgIntegral *integral,
                                 const FgPatch *patch) {
    static const FgShape simplices[] = {FG_VERTEX, FG_INTERVAL, FG_TRIANGLE, FG_TETRAHEDRON};
    FgComposite *composite = FG_NEW(&context->pool, FgComposite, 1);
    FgPool *pool = fg_context_pool(context);
    if (!composite || !pool) return NULL;
    *composite = (FgComposite){context, integral, *patch, .pool = pool};
    for (int affine = 0; affine < 2; affine++) {
        FgLaunch *general = &composite->general[affine];
        if (fg_block_has(context, patch->block, affine) &&
            !(fg_launch_create(&context->pool, context, integral, patch, affine, true, general) &&
              fg_rule_create(&context->pool, simplices[patch->dimension],
                             piece_degree(context, patch, general->degree),
                             &composite->rules[affine])))
            return NULL;
    }
    return fg_rule_create(&context->pool, simplices[patch->dimension], LEAN_DEGREE,
                          &composite->lean_rule)
               ? composite
               : NULL;
}

static bool is_affine(const FgComposite *composite, int32_t cell) {
    const FgBatch alone = fg_batch(composite->patch.block, cell, cell + 1);
    return fg_affine_lanes(composite->context, &alone)[0] != 0;
}

static bool join_rules(FgPool *pool, const FgComposite *composite, const FgRoughCell *cell,
                       FgRule *all) {
    const bool lean = composite->patch.dimension > 1 && cell->end - cell->first > MANY_PIECES;
    const FgRule *rule =
        lean ? &composite->lean_rule : &composite->rules[is_affine(composite, cell->cell)];
    const size_t count = (size_t)(cell->end - cell->first) * (size_t)rule->count;
    *all = (FgRule){0, fg_pool_allocate(pool, count, sizeof *all->points),
                    FG_NEW(pool, double, count)};
    if (!all->points || !all->weights) return false;
    for (int64_t i = cell->first; i < cell->end; i++) {
        const FgSimplex *piece = &composite->rough.pieces[i];
        const double share = fg_simplex_share(composite->context, &composite->patch, piece);
        for (int q = 0; q < rule->count; q++, all->count++) {
            double *point = all->points[all->count];
            memcpy(point, piece->xi[0], sizeof *piece->xi);
            for (int k = 0; k < 3 * composite->patch.dimension; k++)
                point[k % 3] +=
                    rule->points[q][k / 3] * (piece->xi[k / 3 + 1][k % 3] - piece->xi[0][k % 3]);
            all->weights[all->count] = share * rule->weights[q];
        }
    }
    return true;
}

/* A kernel that sums axis by axis needs a product rule, and of these points only a single one is.
 */
static int lot_size(const FgLaunch *general) {
    for (int i = 0; i < general->kernel->basis_count; i++)
        if (general->kernel->bases[i].axis >= 0) return 1;
    return general->tabulation.count;
}

static bool plan_launches(FgPool *pool, const FgComposite *composite, const FgRoughCell *cell,
                          FgLaunches *launches) {
    const bool affine = is_affine(composite, cell->cell);
    const int lot = lot_size(&composite->general[affine]);
    FgRule all;
    if (!join_rules(pool, composite, cell, &all)) return false;
    *launches = (FgLaunches){0, FG_NEW(pool, FgLaunch, all.count / lot + 1)};
    for (int first = 0; launches->items && first < all.count; first += lot) {
        const FgRule some = {all.count - first < lot ? all.count - first : lot, all.points + first,
                             all.weights + first};
        FgLaunch *launch = &launches->items[launches->count++];
        *launch = composite->general[affine];
        if (!fg_launch_on(pool, composite->context, composite->patch.block, affine, &some, launch))
            return false;
    }
    return launches->items != NULL;
}

static bool is_current(const FgComposite *composite) {
    const FgContext *context = composite->context;
    const FgTape *tape = composite->integral->tape;
    bool same = composite->parameters != NULL;
    for (const FgOperation *own = tape->operations; same && own < tape->operations + tape->count;
         own++)
        same = own->code == FG_OP_TIME
                   ? composite->t == context->t
                   : own->code != FG_OP_PARAMETER ||
                         composite->parameters[own->index] == context->parameters[own->index];
    return same;
}

/* Only what is assembled again and again gains from its tables. */
static bool keep_launches(FgComposite *composite) {
    const FgContext *context = composite->context;
    const FgRough *rough = &composite->rough;
    const int block = composite->patch.block;
    const bool again = (context->step->time_order > 0 && composite->integral->uses & FG_USES_TIME &&
                        !fg_tape_has(composite->integral->tape, FG_OP_TIME)) ||
                       composite->integral->uses & FG_USES_JETS || context->step->nonlinear;
    const int64_t points = composite->rules[composite->general[1].kernel != NULL].count;
    const int64_t each =
        4 * points *
        (context->space->local_count[block] + context->mesh->blocks[block].nodes_per_cell);
    composite->index_of = FG_NEW(composite->pool, int32_t, context->mesh->blocks[block].count);
    composite->launches = FG_NEW(composite->pool, FgLaunches, rough->count);
    if (!composite->index_of || !composite->launches) return false;
    for (int32_t i = 0; i < rough->count; i++) {
        composite->index_of[rough->cells[i].cell] = i + 1;
        if (again && rough->cells[i].end * each <= MOST_KEPT &&
            !plan_launches(composite->pool, composite, &rough->cells[i], &composite->launches[i]))
            return false;
    }
    return true;
}

bool fg_composite_update(FgContext *context, FgComposite *composite) {
    if (is_current(composite)) return true;
    fg_pool_free(composite->pool);
    composite->parameters = NULL;
    composite->t = context->t;
    bool done = fg_find_rough(composite->pool, context, composite->integral->tape,
                              &composite->patch, &composite->rough) &&
                (composite->rough.count == 0 || keep_launches(composite));
    if (done)
        composite->parameters = FG_NEW(composite->pool, double, context->problem->parameter_count);
    for (int i = 0; composite->parameters && i < context->problem->parameter_count; i++)
        composite->parameters[i] = context->parameters[i];
    return composite->parameters != NULL;
}

/* Without memory for the tables, the cell's tensor is not a number. */
void fg_composite_mend(const FgComposite *composite, const FgBatch *batch, FgMask wanted,
                       FgCell *cell, size_t size, real *work, real *tensor) {
    for (int lane = 0; composite->rough.count && lane < batch->count; lane++) {
        const int32_t index = composite->index_of[batch->cells[lane]] - 1;
        if (index < 0 || !wanted[lane]) continue;
        FgError error = {0};
        FG_SCRATCH(scratch, &error);
        FgLaunches launches = composite->launches[index];
        const bool planned =
            launches.items ||
            plan_launches(&scratch, composite, &composite->rough.cells[index], &launches);
        for (size_t k = 0; k < size; k++) tensor[k][lane] = planned ? 0 : NAN;
        for (int i = 0; planned && i < launches.count; i++) {
            fg_launch(&launches.items[i], cell, work + size, work);
            for (size_t k = 0; k < size; k++) tensor[k][lane] += work[k][lane];
        }
    }
}
