#include "study/datum.h"

#include "model/engine.h"
#include "space/basis.h"

/* Not so for an element with slopes, or one whose space lacks the constants. */
static bool functions_sum_to_one(const FgElement *element, const double *values) {
    double sum = 0;
    for (int dof = 0; dof < element->dof_count; dof++) {
        if (element->dofs[dof].derivative) return false;
        sum += values[dof];
    }
    return fabs(sum - 1) < 1e-12;
}

bool fg_choose_datum(FgModel *model, double *datum) {
    static const double anywhere[1][3] = {{0.2718, 0.1414, 0.3141}};
    *datum = 0;
    if (model->step->space->component_count > 1 || !model->step->matrices[0]->ignores_constants)
        return true;
    /* The negative of the least fixed value, the greatest, and whether an element is unfit. */
    double most[3] = {-HUGE_VAL, -HUGE_VAL, 0};
    for (int32_t k = 0; k < model->held.count; k++) {
        most[0] = fmax(most[0], -model->held.values[0][k]);
        most[1] = fmax(most[1], model->held.values[0][k]);
    }
    for (int block = 0; block < model->mesh.block_count; block++) {
        const FgElement *element = model->space.fields[0].numbering.elements[block];
        double *values = fg_tabulate(&model->mesh_pool, element, 1, 1, anywhere);
        if (!values) return false;
        if (!functions_sum_to_one(element, values)) most[2] = 1;
        fg_pool_release(&model->mesh_pool, values);
    }
    fg_model_reduce(model, FG_MAXIMUM, most, 3);
    if (most[2] == 0 && isfinite(most[0])) *datum = fmax(-most[0], fmin(most[1], 0));
    return true;
}
