/* Finding and naming what is not finite: fg_blame_form and fg_blame_point. */
#include "assembly/cache.h"
#include "assembly/region.h"
#include "assembly/tensors.h"
#include "base/number.h"

#include <string.h>

static bool is_finite_at(FgContext *context, const FgFunction *function,
                         const FgLocation *location) {
    FgPool scratch = fg_pool(context->pool.error);
    double *values = FG_NEW(&scratch, double, function->output_count);
    bool finite = true;
    if (values && fg_evaluate_at(context, function, location, values))
        for (int i = 0; i < function->output_count; i++) finite &= isfinite(values[i]) != 0;
    fg_pool_free(&scratch);
    return finite;
}

/* One that fails whatever the state comes before one that reads it. */
static const FgNamedFunction *find_culprit(FgContext *context, const FgLocation *location) {
    const FgProblem *problem = context->problem;
    for (int reads_state = 0; reads_state < 2; reads_state++)
        for (int i = 0; i < problem->coefficient_count; i++) {
            const FgFunction *function = &problem->coefficients[i].function;
            if (function->evaluate && (function->jet_count > 0) == reads_state &&
                !(function->uses & FG_USES_NORMAL) && !is_finite_at(context, function, location))
                return &problem->coefficients[i];
        }
    return NULL;
}

bool fg_blame_point(FgContext *context, const FgLocation *location, const FgFunction *function,
                    const char *what) {
    const FgNamedFunction *culprit = find_culprit(context, location);
    const FgMesh *mesh = context->mesh;
    FgError *error = context->pool.error;
    if (culprit) function = &culprit->function;
    fg_error_set(error, function->jet_count > 0 ? FG_NO_ANSWER : FG_BAD_INPUT,
                 "%s: %s is not finite",
                 function->origin ? function->origin : context->problem->spec,
                 culprit ? culprit->name : what);
    if (!mesh->network) {
        double x[3];
        fg_cell_position(mesh, location->block, location->cell, location->xi, x);
        fg_error_append(error, " at ");
        fg_append_point(error, x, mesh->space_dimension);
        fg_error_append(error, ",");
    }
    fg_error_append(error, " in %s %lld", mesh->network ? "link" : "cell",
                    (long long)fg_cell_tag(mesh, location->block, location->cell));
    if (function->uses & FG_USES_TIME)
        fg_error_append(error, ", at t = %s", fg_format_rounded(context->t, 6).text);
    return false;
}

static bool find_in_patch(const FgPatch *patch, const FgSampler *sampler, FgLocation *location) {
    const int outputs = sampler->plan.integrand.output_count;
    for (int32_t first = 0; first < patch->count; first += FG_LANES) {
        const FgBatch batch = fg_patch_batch(patch, first);
        const FgMask affine = fg_affine_lanes(sampler->context, &batch);
        const real *values = fg_sample_rule(sampler, &batch)->values;
        for (int lane = 0; lane < batch.count; lane++)
            for (int k = 0; k < sampler->plan.rule.count * outputs; k++) {
                if ((affine[lane] != 0) != sampler->plan.affine || isfinite(values[k][lane]))
                    continue;
                *location = (FgLocation){patch->block, batch.cells[lane], {0}};
                memcpy(location->xi, sampler->plan.rule.points[k / outputs], sizeof location->xi);
                return true;
            }
    }
    return false;
}

static bool find_in_integral(FgContext *context, const FgIntegral *integral, FgLocation *location) {
    const FgPatchWork work = fg_form_work(integral);
    const FgRegion *region = fg_region(context, &integral->measure);
    bool found = false;
    for (int i = 0; region && !found && i < 2 * region->count; i++) {
        const FgPatch *patch = &region->patches[i / 2];
        if (!fg_block_has(context, patch->block, i % 2)) continue;
        FgPool scratch = fg_pool(context->pool.error);
        const FgSampler *sampler = fg_patch_sampler(&scratch, context, patch, &work, i % 2);
        found = sampler && find_in_patch(patch, sampler, location);
        fg_pool_free(&scratch);
    }
    return found;
}

bool fg_coefficients_are_finite(FgContext *context, const FgForm *form) {
    FgLocation location;
    for (int i = 0; i < form->integral_count; i++)
        if (find_in_integral(context, &form->integrals[i], &location)) return false;
    return true;
}

bool fg_blame_form(FgContext *context, const FgForm *form) {
    const FgProblem *problem = context->problem;
    FgLocation location;
    for (int i = 0; i < form->integral_count; i++) {
        const FgIntegral *integral = &form->integrals[i];
        if (find_in_integral(context, integral, &location))
            return fg_blame_point(
                context, &location, &integral->coefficients,
                form->rank == 1 && !form->reads ? "a load" : "a coefficient of the equation");
    }
    return fg_fail(context->pool.error, form->reads ? FG_NO_ANSWER : FG_BAD_INPUT,
                   "%s: the equation's integrals are not finite, though its coefficients are: "
                   "they overflow double precision",
                   problem->spec);
}
