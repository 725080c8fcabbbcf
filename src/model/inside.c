/* A jump is seen from two points just inside, which also give the limit from that side.
 *
 * Where the Jacobian is small against that at the centre, the point retreats toward the centre. The
 * error of that is of first order, as is any element's on so distorted a cell. */
#include "model/inside.h"

#include "assembly/cache.h"

/* Of the way to the centre: far above the rounding of a mesh file, and its square is negligible. */
static const double STEP = 1e-6;
/* Times the change over the second step. It covers that over the first, for powers of the distance
 * down to 1/10. */
static const double SLACK = 16;
/* The least share of the centre's Jacobian that is sound. A ring of cells whose outer radius is
 * four times the inner has this much. */
static const double SOUND = 0.4;
/* Keeps a mean defined where no cell is sound. */
static const double LEAST_TRUST = 1e-3;

struct FgInside {
    FgContext *context;
    FgFunction function;
    int steps; /* evaluations for each point: itself, and any just inside */
    FgRule rules[FG_MAX_BLOCKS];
    FgEvaluator *evaluator, *jacobians; /* the second at the points and then the centre, or NULL */
    real *raw, *determinants;
    double *retreated;
    FgReadings readings;
};

static void determinant(const void *closure, const FgPoint *at, real *out) {
    const int dimension = ((const FgMesh *)closure)->dimension;
    const real *J = at->jets;
    if (dimension < 3)
        *out = dimension == 1 ? J[0] : J[0] * J[3] - J[1] * J[2];
    else
        *out = J[0] * (J[4] * J[8] - J[5] * J[7]) - J[1] * (J[3] * J[8] - J[5] * J[6]) +
               J[2] * (J[3] * J[7] - J[4] * J[6]);
}

/* `moved` gets the point that lies a share of the way to the centre. */
static void approach_centre(FgShape shape, const double xi[3], double share, double moved[3]) {
    double centre[3];
    fg_part_centre(shape, fg_part(shape, fg_shape(shape)->dimension, 0), centre);
    for (int r = 0; r < 3; r++) moved[r] = xi[r] + share * (centre[r] - xi[r]);
}

void fg_just_inside(FgShape shape, const double xi[3], double inside[3]) {
    approach_centre(shape, xi, STEP, inside);
}

static bool is_on_border(FgShape shape, const double xi[3]) {
    const FgShapeInfo *info = fg_shape(shape);
    for (const FgPlane *plane = info->planes; plane < info->planes + info->facet_count; plane++) {
        double behind = plane->offset;
        for (int r = 0; r < 3; r++) behind -= plane->normal[r] * xi[r];
        if (behind < STEP / 100) return true;
    }
    return false;
}

static bool prepare_values(FgPool *pool, FgInside *inside) {
    const FgMesh *mesh = inside->context->mesh;
    FgRule rules[FG_MAX_BLOCKS] = {0};
    for (int b = 0; b < mesh->block_count; b++) {
        const FgShape shape = mesh->blocks[b].shape;
        rules[b].count = inside->steps * inside->rules[b].count;
        if (!FG_RESERVE(pool, rules[b].points, rules[b].count + 1)) return false;
        for (int i = 0; i < rules[b].count; i++) {
            const double *xi = inside->rules[b].points[i / inside->steps];
            approach_centre(shape, xi, is_on_border(shape, xi) * (i % inside->steps) * STEP,
                            rules[b].points[i]);
        }
    }
    inside->evaluator = fg_evaluator_create(pool, inside->context, &inside->function, rules);
    return inside->evaluator != NULL;
}

static bool prepare_jacobians(FgPool *pool, FgInside *inside) {
    const FgMesh *mesh = inside->context->mesh;
    const int n = mesh->dimension;
    FgRule rules[FG_MAX_BLOCKS] = {0};
    bool distorted = false;
    for (int b = 0; b < mesh->block_count; b++)
        distorted |= fg_block_has(inside->context, b, false);
    if (!distorted || n < mesh->space_dimension || !(inside->function.uses & FG_USES_MAP))
        return true;
    for (int b = 0; b < mesh->block_count; b++) {
        const int count = inside->rules[b].count;
        if (!FG_RESERVE(pool, rules[b].points, rules[b].count = count + 1)) return false;
        for (int p = 0; p <= count; p++)
            approach_centre(mesh->blocks[b].shape,
                            p < count ? inside->rules[b].points[p] : (double[3]){0}, p == count,
                            rules[b].points[p]);
    }
    FgJet *jets = FG_NEW(pool, FgJet, n * n);
    if (!jets) return false;
    for (int i = 0; i < n * n; i++) {
        jets[i] = (FgJet){.component = i / n, .rate = FG_CELL_MAP};
        jets[i].derivative[i % n] = 1;
    }
    const FgFunction function = {determinant, mesh, 1, FG_USES_MAP, n * n, jets, NULL};
    inside->jacobians = fg_evaluator_create(pool, inside->context, &function, rules);
    return inside->jacobians != NULL;
}

FgInside *fg_inside_create(FgPool *pool, FgContext *context, const FgFunction *function,
                           const FgRule rules[FG_MAX_BLOCKS]) {
    FgInside *inside = FG_NEW(pool, FgInside, 1);
    if (!inside) return NULL;
    *inside = (FgInside){context, *function, .steps = function->uses & FG_USES_X ? 3 : 1};
    bool done = true;
    int most = 0;
    for (int b = 0; b < context->mesh->block_count; b++) {
        inside->rules[b] =
            (FgRule){rules[b].count, FG_COPY(pool, rules[b].points, rules[b].count, &done), NULL};
        if (rules[b].count > most) most = rules[b].count;
    }
    const int size = most * function->output_count;
    FgReadings *readings = &inside->readings;
    inside->raw = FG_NEW(pool, real, inside->steps * size);
    inside->determinants = FG_NEW(pool, real, most + 1);
    inside->retreated = FG_NEW(pool, double, function->output_count);
    *readings = (FgReadings){inside->steps > 1 ? FG_NEW(pool, real, size) : inside->raw,
                             FG_NEW(pool, real, size), FG_NEW(pool, real, most)};
    if (!done || !inside->raw || !inside->determinants || !inside->retreated || !readings->values ||
        !readings->slack || !readings->trust)
        return NULL;
    for (int p = 0; p < most; p++) readings->trust[p] = fg_all(1);
    return prepare_values(pool, inside) && prepare_jacobians(pool, inside) ? inside : NULL;
}

bool fg_rules_at(FgPool *pool, const FgMesh *mesh, const FgNumbering *numbering,
                 FgRule rules[FG_MAX_BLOCKS]) {
    for (int b = 0; b < mesh->block_count; b++) {
        rules[b] = (FgRule){.count = numbering ? numbering->elements[b]->dof_count : 1};
        if (!FG_RESERVE(pool, rules[b].points, rules[b].count)) return false;
        for (int p = 0; p < rules[b].count; p++)
            approach_centre(mesh->blocks[b].shape,
                            numbering ? numbering->elements[b]->dofs[p].point : (double[3]){0},
                            !numbering, rules[b].points[p]);
    }
    return true;
}

/* What is not finite on the border stays so. */
static void take_limits(FgInside *inside, const FgBatch *batch) {
    const int outputs = inside->function.output_count;
    for (int i = 0; i < inside->rules[batch->block].count * outputs; i++) {
        const real *raw = inside->raw + (i / outputs) * inside->steps * outputs + i % outputs;
        const real near = raw[outputs], limit = 2 * near - raw[2 * outputs];
        const real slack = inside->readings.slack[i] = SLACK * fg_abs(limit - near);
        inside->readings.values[i] = *raw;
        for (int lane = 0; lane < batch->count; lane++) {
            const double gap = fabs((*raw)[lane] - near[lane]);
            if (gap > slack[lane] && isfinite(gap)) inside->readings.values[i][lane] = limit[lane];
        }
    }
}

static bool retreat(FgInside *inside, const FgBatch *batch) {
    const FgRule *rule = &inside->rules[batch->block];
    const int outputs = inside->function.output_count;
    fg_evaluate_batch(inside->jacobians, batch, -1, inside->determinants);
    for (int p = 0; p < rule->count; p++) {
        const real soundness = inside->determinants[p] / inside->determinants[rule->count] / SOUND;
        inside->readings.trust[p] = fg_all(1);
        for (int lane = 0; lane < batch->count; lane++) {
            if (soundness[lane] >= 1) continue;
            const double kept = fmax(soundness[lane], 0);
            FgLocation at = {batch->block, batch->cells[lane], {0}};
            approach_centre(inside->context->mesh->blocks[at.block].shape, rule->points[p],
                            1 - kept, at.xi);
            if (!fg_evaluate_at(inside->context, &inside->function, &at, inside->retreated))
                return false;
            for (int k = 0; k < outputs; k++)
                inside->readings.values[p * outputs + k][lane] = inside->retreated[k];
            inside->readings.trust[p][lane] = fmax(kept * kept, LEAST_TRUST);
        }
    }
    return true;
}

const FgReadings *fg_read_inside(FgInside *inside, const FgBatch *batch, int facet) {
    fg_evaluate_batch(inside->evaluator, batch, facet, inside->raw);
    if (inside->steps > 1) take_limits(inside, batch);
    return !inside->jacobians || facet >= 0 || retreat(inside, batch) ? &inside->readings : NULL;
}
