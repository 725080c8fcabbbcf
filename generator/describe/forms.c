/* The forms of the step, in the order of FgOperator, and then its quantities. A form has an
 * FgIntegral for each integral of the equation that has terms in it, in the same order. */
#include "describe/describe.h"

#include "form/degree.h"

FgMeasure describe_measure(const Measure *measure) {
    return (FgMeasure){measure->domain, measure->place, measure->degree >= 0};
}

static FgIntegral describe_integral(Description *description, const Integral *integral,
                                    const Form *form) {
    const Problem *problem = description->problem;
    const Measure *measure = &integral->measure;
    FgTerm *terms = NEW(description->pool, FgTerm, form->count);
    Expr *outputs = NEW(description->pool, Expr, form->count);
    int count = 0;
    for (int i = 0; i < form->count; i++) {
        const Term *term = &form->terms[i];
        int output = 0;
        while (output < count && !expr_equal(outputs[output], term->coefficient)) output++;
        if (output == count) outputs[count++] = term->coefficient;
        terms[i] = (FgTerm){term->test, term->trial, output};
    }
    const char *origin = measure->domain != FG_OVER_CELLS && measure->origin
                             ? measure->origin
                             : problem->residual_origin;
    FgIntegral result = {describe_measure(measure), form->count, terms,
                         .coefficients = describe_function(description, origin, count, outputs)};
    for (FgShape shape = 0; shape < FG_SHAPE_COUNT; shape++)
        if (problem->has_shape[shape])
            result.degree[shape] = description->equation.nonlinear
                                       ? integral_degree(problem, integral, shape)
                                       : form_degree(problem, form, measure, shape);
    return result;
}

/* With the facts that follow from its integrals. */
static FgForm form_of(Description *description, const char *name, int index, int rank, int count,
                      const FgIntegral *integrals) {
    const Problem *problem = description->problem;
    bool *tests = rank ? NEW(description->pool, bool, problem->field_count) : NULL;
    FgForm form = {name,
                   index,
                   rank,
                   description->contract.spaces,
                   count,
                   integrals,
                   .origin = count ? integrals->coefficients.origin : description->contract.spec,
                   .tests = tests,
                   .symmetric = rank == 2 && description->equation.symmetric,
                   .ignores_constants = rank == 2};
    for (const FgIntegral *integral = integrals; count-- > 0; integral++) {
        form.uses |= integral->coefficients.uses;
        form.reduced |= integral->measure.reduced;
        for (int j = 0; j < integral->coefficients.jet_count; j++)
            form.reads |= 1U << integral->coefficients.jets[j].rate;
        for (int k = 0; tests && k < integral->term_count; k++) {
            tests[field_of(problem, integral->terms[k].test.component) - problem->fields] = true;
            form.ignores_constants &= jet_order(integral->terms[k].trial) > 0;
        }
    }
    return form;
}

static FgForm describe_operator(Description *description, FgOperator target) {
    static const char *const names[] = {"load", "stiffness", "damping", "mass", "row_sums"};
    const Equation *equation = &description->equation;
    FgIntegral *integrals = NULL;
    int count = 0;
    for (int i = 0; i < equation->count; i++) {
        const Integral *integral = &equation->integrals[i];
        if (integral->forms[target].count)
            *APPEND(description->pool, integrals, count) =
                describe_integral(description, integral, &integral->forms[target]);
    }
    const int rank = target == FG_LOAD || target == FG_ROW_SUMS ? 1 : 2;
    return form_of(description, names[target], (int)target, rank, count, integrals);
}

static FgForm describe_quantity(Description *description, int index) {
    const Problem *problem = description->problem;
    const Quantity *quantity = &problem->quantities[index];
    FgIntegral *integral = NEW(description->pool, FgIntegral, 1);
    integral->measure = describe_measure(&quantity->measure);
    integral->coefficients =
        describe_result(description, quantity->measure.origin, 1, &quantity->value);
    for (FgShape shape = 0; shape < FG_SHAPE_COUNT; shape++)
        if (problem->has_shape[shape])
            integral->degree[shape] = quantity_degree(problem, quantity, shape);
    return form_of(description, text_of(description->pool, "quantity_%d", index),
                   FG_OPERATOR_COUNT + index, 0, 1, integral);
}

void describe_forms(Description *description, FgStep *step) {
    step->quantity_count = description->problem->quantity_count;
    description->contract.form_count = FG_OPERATOR_COUNT + step->quantity_count;
    FgForm *forms = NEW(description->pool, FgForm, description->contract.form_count);
    for (FgOperator target = 0; target < FG_OPERATOR_COUNT; target++)
        forms[target] = describe_operator(description, target);
    for (int i = 0; i < step->quantity_count; i++)
        forms[FG_OPERATOR_COUNT + i] = describe_quantity(description, i);
    description->contract.forms = forms;
    step->load = forms + FG_LOAD;
    for (int rate = 0; rate < 3; rate++) step->matrices[rate] = forms + FG_STIFFNESS + rate;
    step->row_sums = forms + FG_ROW_SUMS;
    step->quantities = forms + FG_OPERATOR_COUNT;
}
