/* Finding and naming what is not finite: fg_blame_form and fg_blame_point.
 *
 * With all its weights 0 a general kernel gives 0, unless a coefficient is not finite at one of its
 * points. So it finds the cell, and then, given one point at a time, the point. */
#include "assembly/evaluate.h"
#include "assembly/gather.h"
#include "assembly/launch.h"
#include "assembly/loops.h"
#include "assembly/tensors.h"
#include "base/number.h"

static bool is_finite_at(FgContext *context, const FgFunction *function,
                         const FgLocation *location) {
    FG_SCRATCH(scratch, context->pool.error);
    double *values = FG_NEW(&scratch, double, function->output_count);
    bool finite = true;
    if (values && fg_evaluate_at(context, function, location, values))
        for (int i = 0; i < function->output_count; i++) finite &= isfinite(values[i]) != 0;
    return finite;
}

/* One that fails whatever the state comes before one that reads it. */
static const FgNamedFunction *find_culprit(FgContext *context, const FgLocation *location) {
    const FgProblem *problem = context->problem;
    for (int reads_state = 0; reads_state < 2; reads_state++)
        for (int i = 0; i < problem->coefficient_count; i++) {
            const FgFunction *function = &problem->coefficients[i].function;
            if (function->evaluate && ((function->uses & FG_USES_JETS) != 0) == reads_state &&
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
    fg_error_set(error, function->uses & FG_USES_JETS ? FG_NO_ANSWER : FG_BAD_INPUT,
                 "%s: %s is not finite", function->origin, culprit ? culprit->name : what);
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

typedef struct {
    FgContext *context;
    const FgForm *form;
    FgPool *pool;
    size_t size;
    real *tensor; /* and behind it the kernel's room to work */
} Search;

/* The first of the wanted lanes whose tensor is not finite, or -1. */
static int faulty_lane(const Search *search, const FgLaunch *launch, const FgBatch *batch,
                       FgMask wanted) {
    FgCell *cell = fg_gather_cell(search->context, batch, launch->anchor, search->form->uses,
                                  search->form->reads);
    fg_launch(launch, cell, search->tensor + search->size, search->tensor);
    const FgMask faults = fg_faults_in(search->tensor, search->size) & INT64_MAX & wanted;
    for (int lane = 0; lane < batch->count; lane++)
        if (faults[lane]) return lane;
    return -1;
}

static bool find_in_patch(Search *search, const FgIntegral *integral, const FgPatch *patch,
                          bool affine, FgLocation *location) {
    FgContext *context = search->context;
    const size_t n = (size_t)context->space->local_count[patch->block];
    FgLaunch launch;
    if (!fg_launch_create(search->pool, context, integral, patch, affine, true, &launch))
        return false;
    const int points = launch.tabulation.count;
    double *zeros = FG_NEW(search->pool, double, points);
    search->size = search->form->rank == 2 ? n * n : n;
    search->tensor = FG_NEW(search->pool, real, search->size + launch.kernel->work);
    launch.tabulation.weights = zeros;
    for (int32_t first = 0; zeros && search->tensor && first < patch->count; first += FG_LANES) {
        const FgBatch batch = fg_patch_batch(patch, first);
        const FgMask straight = fg_affine_lanes(context, &batch);
        const int lane = faulty_lane(search, &launch, &batch, affine ? straight : ~straight);
        for (int point = 0; lane >= 0 && point < points; point++) {
            FgLaunch single = launch;
            *location = (FgLocation){patch->block, batch.cells[lane], {0}};
            memcpy(location->xi, launch.tabulation.points[point], sizeof location->xi);
            FgMask only = {0};
            only[lane] = -1;
            if (fg_launch_on(search->pool, context, patch->block, affine,
                             &(FgRule){1, &location->xi, zeros}, &single) &&
                faulty_lane(search, &single, &batch, only) >= 0)
                return true;
        }
    }
    return false;
}

static const FgIntegral *find_fault(FgContext *context, const FgForm *form, FgLocation *location) {
    for (int i = 0; i < form->integral_count; i++) {
        const FgIntegral *integral = &form->integrals[i];
        const FgRegion *region = fg_region(context, &integral->measure);
        for (int k = 0; region && k < 2 * region->count; k++) {
            const FgPatch *patch = &region->patches[k / 2];
            FG_SCRATCH(scratch, context->pool.error);
            if (fg_block_has(context, patch->block, k % 2) &&
                find_in_patch(&(Search){context, form, .pool = &scratch}, integral, patch, k % 2,
                              location))
                return integral;
        }
    }
    return NULL;
}

bool fg_coefficients_are_finite(FgContext *context, const FgForm *form) {
    FgLocation location;
    return !find_fault(context, form, &location);
}

bool fg_blame_form(FgContext *context, const FgForm *form) {
    FgLocation location;
    const FgIntegral *faulty = find_fault(context, form, &location);
    if (faulty)
        return fg_blame_point(
            context, &location, &(FgFunction){.uses = faulty->uses, .origin = faulty->origin},
            form->rank == 1 && !form->reads ? "a load" : "a coefficient of the equation");
    return fg_fail(context->pool.error, form->reads ? FG_NO_ANSWER : FG_BAD_INPUT,
                   "%s: the equation's integrals are not finite, though its coefficients are: "
                   "they overflow double precision",
                   context->problem->spec);
}
