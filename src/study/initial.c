#include "study/initial.h"

#include "assembly/evaluate.h"
#include "model/engine.h"
#include "model/where.h"

static bool set_field(FgModel *model, int rate, int index) {
    FG_SCRATCH(scratch, model->error);
    const FgFunction *function = &model->step->initial[rate];
    const FgFieldSpace *field = model->space.fields + index;
    const FgNumbering *numbering = &field->numbering;
    const size_t outputs = (size_t)function->output_count;
    const FgSite *sites = fg_node_sites(&scratch, &model->mesh, numbering);
    double *values = FG_NEW(&scratch, double, (size_t)numbering->node_count *outputs);
    if (!sites || !values) return false;
    const FgEvaluator *evaluator =
        fg_evaluator_at_dofs(&scratch, &model->context, function, numbering);
    if (!evaluator) return false;
    fg_evaluate_sites(evaluator, sites, numbering->node_count, values);
    const int first = model->step->space->fields[index].first_component;
    for (int32_t node = 0; node < numbering->node_count; node++, values += outputs) {
        const FgDof *dof = fg_site_dof(numbering, sites[node]);
        for (int c = 0; c < field->components; c++) {
            const double value = values[2 * (first + c) + dof->derivative];
            if (!isfinite(value))
                return fg_blame_site(model, numbering, sites[node], function,
                                     rate ? "the initial rate" : "the initial value");
            model->state[rate][fg_unknown_of(field, node, c)] = value;
        }
    }
    return true;
}

bool fg_set_initial_state(FgModel *model) {
    const FgStep *step = model->step;
    for (int rate = 0; rate < (step->time_order == 2 ? 2 : 1); rate++) {
        if (!step->initial[rate].evaluate) continue;
        for (int field = 0; field < step->space->field_count; field++)
            if (!set_field(model, rate, field)) return false;
        /* Processes may see a shared node from different regions. */
        if (model->engine->merge) model->engine->merge(model, FG_MAXIMUM, model->state[rate]);
    }
    return true;
}
