/* One pass over the cells gives each thread the batches that touch its rows; the boundary and the
 * points follow on one thread. Each entry is so summed in the order of the cells. */
#include "assembly/assemble.h"

#include "assembly/scatter.h"

#include <assert.h>
#include <string.h>

typedef enum { WHOLE, ACTION, LUMPED, DIAGONAL } Use;

typedef struct {
    const FgForm *form;
    Use use;
    double *values;
} Target;

/* One pass over the cells, for a matrix, a vector or both. */
typedef struct {
    const FgSpace *space;
    const FgRows *rows;
    const FgPattern *pattern;
    int count;
    const Target *targets;
    const FgTensors *tensors[2];
} Pass;

/* The integrals over boundaries and at points, for one target. */
typedef struct {
    const Pass *pass;
    const Target *target;
    bool sound;
} OuterPass;

static bool is_matrix(const Target *target) {
    return target->form->rank == 2 && (target->use == WHOLE || target->use == LUMPED);
}

static void clear_rows(void *user, int32_t first, int32_t end) {
    const Pass *pass = user;
    const int64_t block = pass->space->block;
    for (const Target *target = pass->targets; target < pass->targets + pass->count; target++) {
        assert(pass->pattern || !is_matrix(target));
        const int64_t *start = is_matrix(target) ? pass->pattern->matrix.start : NULL;
        const int64_t from = start ? start[first] * block : first;
        const int64_t to = start ? start[end] * block : end;
        memset(target->values + from * block, 0, (size_t)((to - from) * block) * sizeof(double));
    }
}

static inline bool add_tensor(const Pass *pass, const Target *target, const FgBatch *batch,
                              uint64_t mine, real *tensor) {
    const FgScatter to = {pass->rows, is_matrix(target) ? pass->pattern : NULL, mine,
                          target->values};
    const size_t n = (size_t)pass->space->local_count[batch->block];
    const bool finite =
        target->use == WHOLE || target->use == ACTION || fg_all_finite(tensor, n * n);
    if (target->use == LUMPED) fg_lump(pass->space, batch->block, tensor);
    for (size_t i = 1; target->use == DIAGONAL && i < n; i++) tensor[i] = tensor[i * n + i];
    return (fg_scatter(pass->space, &to, batch, tensor) && finite) || target->use == ACTION;
}

static bool add_cells(void *user, const FgBatch *batch, uint64_t mine) {
    const Pass *pass = user;
    bool sound = true;
    real *tensors[2] = {NULL};
    fg_cell_tensors(pass->tensors, pass->count, batch, tensors);
    for (int i = 0; i < pass->count; i++)
        sound &= add_tensor(pass, &pass->targets[i], batch, mine, tensors[i]);
    return sound;
}

static void add_outer(void *user, const FgBatch *batch, real *tensor) {
    OuterPass *outer = user;
    outer->sound &= add_tensor(outer->pass, outer->target, batch, UINT64_MAX, tensor);
}

/* A vector on a chain of intervals, or one from the boundary alone, is not worth a table. */
static const FgRows *choose_rows(FgContext *context, bool matrix, bool over_cells) {
    static const FgRows no_table = {.threads = 1};
    const bool chain = !context->space->fields[0].numbering.nodes[0];
    return matrix || (over_cells && !chain) ? fg_rows(context) : &no_table;
}

/* A matrix, if there is one, is the first target. */
static bool assemble(FgContext *context, const Target *targets, int count) {
    Pass pass = {context->space, .count = count, .targets = targets};
    const bool matrix = is_matrix(targets);
    bool over_cells = false, sound = true;
    for (int i = 0; i < count; i++) {
        pass.tensors[i] = fg_tensors(context, targets[i].form);
        if (!pass.tensors[i]) return false;
        over_cells |= fg_has_cell_tensors(pass.tensors[i]);
    }
    pass.rows = choose_rows(context, matrix, over_cells);
    if (matrix) pass.pattern = fg_pattern(context);
    if (!pass.rows || (matrix && !pass.pattern)) return false;
    if (over_cells)
        sound = fg_share_rows(pass.space, pass.rows, &(FgRowWork){clear_rows, add_cells, &pass});
    else
        clear_rows(&pass, 0, pass.space->unknown_count / pass.space->block);
    for (int i = 0; i < count; i++) {
        OuterPass outer = {&pass, &targets[i], sound};
        fg_visit_outer_tensors(pass.tensors[i], add_outer, &outer);
        sound = outer.sound;
    }
    if (sound) return true;
    const bool second = count > 1 && fg_coefficients_are_finite(context, targets[0].form);
    return fg_blame_form(context, targets[second].form);
}

bool fg_matrix_create(FgPool *pool, FgContext *context, FgMatrix *matrix) {
    const FgPattern *pattern = fg_pattern(context);
    if (!pattern) return false;
    *matrix = pattern->matrix;
    matrix->value = FG_NEW(pool, double, fg_matrix_value_count(matrix));
    return matrix->value != NULL;
}

bool fg_assemble_matrix(FgContext *context, const FgForm *form, bool lumped, FgMatrix *matrix) {
    Target target = {form, lumped ? LUMPED : WHOLE, .values = matrix->value};
    return assemble(context, &target, 1);
}

bool fg_assemble_vector(FgContext *context, const FgForm *form, double *vector) {
    Target target = {form, .values = vector};
    return assemble(context, &target, 1);
}

bool fg_assemble_system(FgContext *context, const FgForm *bilinear, FgMatrix *matrix,
                        const FgForm *linear, double *vector) {
    Target targets[] = {{bilinear, .values = matrix->value}, {linear, .values = vector}};
    return assemble(context, targets, 2);
}

bool fg_assemble_diagonal(FgContext *context, const FgForm *form, double *diagonal) {
    Target target = {form, DIAGONAL, .values = diagonal};
    return assemble(context, &target, 1);
}

bool fg_assemble_product(FgContext *context, const FgForm *form, const double *x, double *y) {
    context->known[fg_operand(context->problem)] = x;
    assert(form->action);
    Target target = {form->action, ACTION, .values = y};
    const bool done = assemble(context, &target, 1);
    context->known[fg_operand(context->problem)] = NULL;
    return done;
}
