#include "study/datum.h"

#include "model/engine.h"
#include "space/basis.h"

static bool sees_only_differences(const FgProblem *problem) {
    for (int i = 0; i < problem->integral_count; i++) {
        const FgForm *form = &problem->integrals[i].forms[FG_STIFFNESS];
        for (int k = 0; k < form->term_count; k++) {
            const uint8_t *orders = form->terms[k].trial.derivative;
            if (orders[0] + orders[1] + orders[2] == 0) return false;
        }
    }
    return true;
}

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
    if (model->problem->component_count > 1 || !sees_only_differences(model->problem)) return true;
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
