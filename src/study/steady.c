/* K u = f. Where the equation sees only differences of u, it is solved for u less an offset: a few
 * millikelvin above 293 K keep their digits when they are solved for as such. */
#include "base/number.h"
#include "space/basis.h"
#include "study/run.h"
#include "system/system.h"

/* Not so for an element with slopes, or one whose space lacks the constants. */
static bool functions_sum_to_one(const FgElement *element, const double *values) {
    double sum = 0;
    for (int dof = 0; dof < element->dof_count; dof++) sum += values[dof];
    return !element->slopes && fabs(sum - 1) < 1e-12;
}

/* The fixed value nearest to zero, if all have one sign and the stiffness takes constants to zero;
 * else 0. */
static bool choose_offset(FgModel *model, double *offset) {
    static const double anywhere[1][3] = {{0.2718, 0.1414, 0.3141}};
    *offset = 0;
    if (model->step->space->component_count > 1 || !model->step->matrices[0]->ignores_constants)
        return true;
    bool unfit = false;
    for (int block = 0; block < model->mesh.block_count; block++) {
        const FgElement *element = model->space.fields[0].numbering.elements[block];
        double *values = fg_tabulate(&model->mesh_pool, element, 1, 1, anywhere);
        if (!values) return false;
        unfit |= !functions_sum_to_one(element, values);
        fg_pool_release(&model->mesh_pool, values);
    }
    double least, greatest;
    fg_fixed_range(model, &least, &greatest);
    if (!fg_anywhere(model, unfit) && isfinite(least)) *offset = fmax(least, fmin(greatest, 0));
    return true;
}

/* The solve has reached its tolerance, or else the floor that round-off sets. */
static bool record_residual(FgModel *model) {
    const double residual = model->findings.residual, asked = model->request.tolerance;
    if (asked > 0 && residual > asked)
        fg_model_warn(model,
                      "round-off stops the relative residual at %s, above the tolerance of %s",
                      fg_format_rounded(residual, 2).text, fg_format_number(model->tolerance).text);
    return model->findings.iterations == 0 ||
           fg_model_record(model, "residual", &residual, 1, false);
}

static bool advance(FgRun *run, int64_t count) {
    (void)count;
    FgModel *model = run->model;
    double offset, *u = model->state[0];
    if (!choose_offset(model, &offset)) return false;
    for (int32_t k = 0; k < model->constraints.count; k++)
        model->constraints.values[0][k] -= offset;
    if (!fg_system_solve_forms(model, model->step->matrices[0], model->step->load, u)) return false;
    if (offset != 0) {
        if (!fg_fix_values_at(model, model->context.t)) return false;
        for (size_t i = 0; i < model->size; i++) u[i] += offset;
        fg_impose_fixed(model, 0);
    }
    return record_residual(model);
}

const FgProcedure fg_steady_linear = {.advance = advance};
