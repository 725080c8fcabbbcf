#include "system/leak.h"

#include "assembly/evaluate.h"
#include "assembly/region.h"

/* Shares of the flow through the boundary that the fixed values prescribe. Values typed to four
 * digits leave the first. The second is warned of whatever its cause. */
static const double LEAK_IGNORED = 1e-4, LEAK_WARNED = 0.01, LEAK_REFUSED = 0.25;

/* Gauss's two points lie near where a quadratic interpolant errs most. */
enum { MISFIT_DEGREE = 3 };

static void copy_jets(const void *closure, const FgPoint *at, real *out) {
    memcpy(out, at->jets, (size_t)((const FgFixed *)closure)->count * sizeof *out);
}

typedef struct {
    double error, size; /* the largest: by which the state misses a condition, and of its values */
    uint8_t *taken;     /* [cells][components], a bit for each facet that a later condition has */
} Misfit;

static bool measure_patch(FgContext *context, const FgFixed *fixed, const FgPatch *patch,
                          Misfit *misfit) {
    FG_SCRATCH(scratch, context->pool.error);
    FgRule rules[FG_MAX_BLOCKS] = {0};
    if (!fg_rule_on_part(&scratch, context->mesh->blocks[patch->block].shape, patch->dimension,
                         patch->index, MISFIT_DEGREE, &rules[patch->block]))
        return false;
    const int count = rules[patch->block].count * fixed->count;
    const FgFunction state = {copy_jets,    fixed,       fixed->count, FG_USES_JETS,
                              fixed->count, fixed->jets, NULL};
    const FgEvaluator *given = fg_evaluator_create(&scratch, context, &fixed->values, rules);
    const FgEvaluator *held = fg_evaluator_create(&scratch, context, &state, rules);
    real *values = FG_NEW(&scratch, real, 2 * count);
    if (!given || !held || !values) return false;
    for (int32_t first = 0; first < patch->count; first += FG_LANES) {
        const FgBatch batch = fg_patch_batch(patch, first);
        fg_evaluate_batch(given, &batch, patch->index, values);
        fg_evaluate_batch(held, &batch, patch->index, values + count);
        for (int lane = 0; lane < batch.count; lane++) {
            const int64_t cell = fg_first_cell(context->mesh, batch.block) + batch.cells[lane];
            uint8_t *taken = misfit->taken + cell * context->step->space->component_count;
            for (int i = 0; i < count; i++) {
                if (taken[fixed->jets[i % fixed->count].component] >> patch->index & 1) continue;
                misfit->error =
                    fmax(misfit->error, fabs(values[i][lane] - values[count + i][lane]));
                misfit->size = fmax(misfit->size, fabs(values[i][lane]));
            }
            for (int k = 0; k < fixed->count; k++)
                taken[fixed->jets[k].component] |= (uint8_t)(1 << patch->index);
        }
    }
    return true;
}

/* The relative error with which `g` interpolates the conditions between the nodes. A condition on
 * no side carries no flow. */
static bool find_misfit(FgModel *model, const double *g, double *share) {
    FgContext *context = &model->context;
    FG_SCRATCH(scratch, model->error);
    Misfit misfit = {.taken = fg_pool_allocate(&scratch, (size_t)fg_cell_count(&model->mesh),
                                               (size_t)model->step->space->component_count)};
    bool done = misfit.taken != NULL;
    context->known[0] = g;
    for (int i = model->step->fixed_count - 1; done && i >= 0; i--) {
        const FgFixed *fixed = &model->step->fixed[i];
        const FgRegion *region = fg_region(context, &(FgMeasure){FG_OVER_BOUNDARY, fixed->place});
        if (!region) *model->error = (FgError){0};
        for (int k = 0; done && region && k < region->count; k++)
            if (region->patches[k].dimension == model->mesh.dimension - 1)
                done = measure_patch(context, fixed, &region->patches[k], &misfit);
    }
    context->known[0] = model->state[0];
    if (!fg_model_agree(model, done, model->error)) return false;
    double largest[2] = {misfit.error, misfit.size};
    fg_model_reduce(model, FG_MAXIMUM, largest, 2);
    *share = largest[0] / largest[1];
    return true;
}

bool fg_check_net_flow(FgModel *model, const FgRemoved *removed, const FgFloating *floating) {
    FG_SCRATCH(scratch, model->error);
    double *g = FG_NEW(&scratch, double, model->size), sums[2] = {0};
    if (!g) return false;
    fg_constraints_put(&model->constraints, model->constraints.values[0], g);
    for (size_t k = 0; k < removed->count; k++) {
        const struct FgRemovedEntry entry = removed->entries[k];
        const double flow = floating->members[entry.row] ? entry.value * g[entry.column] : 0;
        sums[0] += flow;
        sums[1] += fabs(flow);
    }
    fg_model_reduce(model, FG_SUM, sums, 2);
    const char *origin = model->step->matrices[0]->origin;
    const char *name = model->step->space->fields[floating->field].name;
    if (fabs(sums[0]) > LEAK_REFUSED * sums[1])
        return fg_fail(model->error, FG_NO_ANSWER,
                       "%s: the equation of %s has no solution: the fixed values carry a net flow "
                       "through a closed boundary. Leave an outlet free, or balance them",
                       origin, name);
    if (fabs(sums[0]) <= LEAK_IGNORED * sums[1]) return true;
    double misfit;
    if (!find_misfit(model, g, &misfit)) return false;
    if (fabs(sums[0]) > fmin(LEAK_IGNORED + misfit, LEAK_WARNED) * sums[1])
        fg_model_warn(model,
                      "%s: the fixed values carry a small net flow through a closed boundary; it "
                      "is spread over the equations of %s, as if the fluid were compressible. "
                      "Leave an outlet free, or balance them",
                      origin, name);
    return true;
}
