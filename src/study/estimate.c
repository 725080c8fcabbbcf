/* With k and r the sizes of the diffusion and the reaction, and p the degree, a cell of diameter h
 * has the reach a = min(h / (p sqrt k), 1 / sqrt r). Its squared error is about
 *
 *     a^2 |strong residual|^2  +  a / sqrt k |jump of flux|^2  +  sqrt k / a |miss of fixed
 * value|^2
 *
 * with the last two over its facets. */
#include "study/estimate.h"

#include "assembly/evaluate.h"
#include "mesh/project.h"
#include "model/engine.h"

/* Theory leaves a constant open. These, by dimension, bring the estimate a little above the error
 * of smooth problems on regular meshes. */
static const double SCALES[] = {0, 0.08, 0.09, 0.065};

/* A solution that varies by less than this share of its size is a constant. */
static const double NOISE = 1e-9;

/* A mesh of fewer cells can afford the finer rule. */
enum { COARSE_CELLS = 5000 };

bool fg_can_estimate(const FgModel *model) {
    const FgStep *step = model->step;
    const FgMesh *mesh = &model->mesh;
    const char *obstacle = NULL;
    if (model->engine->rank_count > 1) obstacle = "on several processes";
    if (mesh->dimension < mesh->space_dimension) obstacle = "on lines in space";
    if (mesh->block_count > 1 || !fg_shape(mesh->blocks[0].shape)->simplex)
        obstacle = "on quadrilaterals or hexahedra";
    for (int i = 0; !obstacle && i < step->space->field_count; i++) {
        if (step->space->fields[i].multiplier) obstacle = "with a constraint, such as a pressure";
        if (!step->space->fields[i].elements[mesh->blocks[0].shape]->continuous)
            obstacle = "with an element that is not continuous";
    }
    return !obstacle || fg_fail(model->error, FG_BAD_INPUT, "%s: `adapt` does not work %s",
                                model->problem->spec, obstacle);
}

static double diameter_of(const FgMesh *mesh, int32_t cell) {
    double corners[FG_MAX_VERTICES][3], mean[3];
    return fg_entity_corners(mesh, fg_cell_at(mesh, cell), corners, mean);
}

typedef struct {
    double reach, root; /* a and sqrt k */
} Weights;

/* Across a contrast, the stiffer side takes up a jump with little error. */
static void add_jump(const FgJump *jump, const Weights *weights, double *squares) {
    const int32_t first = jump->cells[0], second = jump->cells[jump->cells[1] >= 0];
    const Weights *stiffer = &weights[weights[second].root > weights[first].root ? second : first];
    const double reach = (weights[first].reach * weights[first].root +
                          weights[second].reach * weights[second].root) /
                         2 / stiffer->root;
    if (!(stiffer->root > 0)) return;
    const double square = jump->flux * reach / stiffer->root + jump->value * stiffer->root / reach;
    squares[first] += square / 2;
    squares[second] += square / 2;
}

/* A load inside a cell leaves an error there that its facets may not show. On a line this is that
 * error for P1; it vanishes at a vertex. */
static bool add_point_loads(FgPool *scratch, FgModel *model, const FgBoundaryResidual *residual,
                            const Weights *weights, double *squares) {
    const FgFunction *load = &residual->function;
    const FgPlace *place = &model->places[residual->measure.place];
    for (int i = 0; i < place->count; i++) {
        if (place->items[i].kind != FG_PLACE_POINT) continue;
        FgLocation at[FG_MAX_LOCATIONS];
        double *values = FG_NEW(scratch, double, load->output_count), square = 0;
        if (!values || !fg_locate(&model->mesh, &place->items[i], at, model->error) ||
            !fg_evaluate_at(&model->context, load, at, values))
            return false;
        for (int c = 0; c < load->output_count; c++) square += values[c] * values[c];
        const double *xi = at->xi;
        const double nearest = fmax(fmax(xi[0], xi[1]), fmax(xi[2], 1 - xi[0] - xi[1] - xi[2]));
        squares[at->cell] += square * nearest * (1 - nearest) * weights[at->cell].reach /
                             weights[at->cell].root *
                             pow(diameter_of(&model->mesh, at->cell), 1 - model->mesh.dimension);
    }
    return true;
}

/* The energy that round-off alone could give a constant as large as the solution. */
static double noise_energy(const FgModel *model, double total_diffusion) {
    double low[3], high[3], largest = 0;
    fg_mesh_bounds(&model->mesh, low, high);
    for (size_t i = 0; i < model->size; i++) largest = fmax(largest, fabs(model->state[0][i]));
    return NOISE * largest / fg_distance(low, high) * sqrt(total_diffusion);
}

bool fg_estimate_error(FgPool *pool, FgModel *model, FgEstimate *estimate) {
    FG_SCRATCH(scratch, model->error);
    const FgStep *step = model->step;
    const FgMesh *mesh = &model->mesh;
    const int32_t cells = fg_cell_count(mesh);
    int p = 1;
    for (int i = 0; i < step->space->field_count; i++)
        p = (int)fmax(p, step->space->fields[i].elements[mesh->blocks[0].shape]->degree);
    const bool coarse = cells < COARSE_CELLS;
    double sums[FG_ESTIMATE_COUNT],
        *scales = FG_NEW(&scratch, double, (int64_t)cells *FG_ESTIMATE_COUNT);
    Weights *weights = FG_NEW(&scratch, Weights, cells);

    *estimate = (FgEstimate){.squares = FG_NEW(pool, double, cells)};
    if (!estimate->squares || !scales || !weights ||
        !fg_integrate(&model->context, step->estimator->cells[coarse], sums, scales))
        return false;
    int32_t jump_count;
    const FgJump *jumps =
        fg_measure_jumps(&scratch, model, step->estimator->degrees[coarse], &jump_count);
    if (!jumps) return false;
    double square = 0;
    for (int32_t cell = 0; cell < cells; cell++, scales += FG_ESTIMATE_COUNT) {
        const double root = sqrt(scales[FG_CELL_DIFFUSION] / scales[FG_CELL_VOLUME]);
        const double reach = 1 / fmax(p * root / diameter_of(mesh, cell),
                                      sqrt(scales[FG_CELL_REACTION] / scales[FG_CELL_VOLUME]));
        weights[cell] = (Weights){reach, root};
        estimate->squares[cell] = reach * reach * scales[FG_CELL_RESIDUAL];
    }
    for (int32_t i = 0; i < jump_count; i++) add_jump(&jumps[i], weights, estimate->squares);
    for (int32_t cell = 0; cell < cells; cell++) estimate->squares[cell] *= SCALES[mesh->dimension];
    for (int i = 0; i < step->estimator->boundary_count; i++)
        if (step->estimator->boundary[i].measure.domain == FG_AT_POINTS &&
            !add_point_loads(&scratch, model, &step->estimator->boundary[i], weights,
                             estimate->squares))
            return false;
    for (int32_t cell = 0; cell < cells; cell++) square += estimate->squares[cell];
    if (!isfinite(square + sums[FG_CELL_ENERGY]))
        return fg_fail(
            model->error, FG_NO_ANSWER,
            "%s: the error estimate is not finite; `adapt` needs diffusion or reaction in "
            "every cell, and coefficients with finite derivatives",
            model->problem->spec);
    estimate->energy = sqrt(fabs(sums[FG_CELL_ENERGY]));
    estimate->error = sqrt(square);
    if (fmax(estimate->error, estimate->energy) <= noise_energy(model, sums[FG_CELL_DIFFUSION]))
        estimate->error = 0;
    return true;
}
