/* Every integral of a spec, as a form: the step's own in the order of FgOperator, and then those
 * that its procedure and its outputs need. */
#include "describe/describe.h"

#include "form/degree.h"
#include "form/member.h"
#include "form/rough.h"

#include <assert.h>
#include <string.h>

/* A spec with more integrals than this in one form, or more reported ones, is one of many small
 * loads or regions. They get the general kernel alone, lest the compiler take minutes. */
enum { MOST_SPECIALISED = 20 };

/* Besides the operators and the quantities: the action, the means, the content, two of errors
 * and two of estimates. */
enum { OTHER_FORMS = 7 };

FgMeasure describe_measure(const Measure *measure) {
    return (FgMeasure){measure->domain, measure->place};
}

static FgForm *add_form(Description *description, const char *name, const Form *form) {
    FgProblem *contract = &description->contract;
    assert(contract->form_count <
           FG_OPERATOR_COUNT + OTHER_FORMS + description->problem->quantity_count);
    FgForm *added = &description->forms[contract->form_count];
    *added = (FgForm){
        name,
        contract->form_count++,
        form_rank(form),
        form->numbers,
        contract->spaces,
        .origin = contract->spec,
        .tests = form->numbers ? NULL : NEW(description->pool, bool, contract->spaces->field_count),
        .symmetric = form->matrix && description->equation.symmetric,
        .ignores_constants = form->matrix};
    return added;
}

/* The integrand's degrees are those on an affine cell, to which each other kind adds as it does for
 * the form `like`. */
static void add_integral(Description *description, FgForm *form, Integrand given,
                         const Form *like) {
    const Problem *problem = description->problem;
    Integrand *integrand = NEW(description->pool, Integrand, 1);
    *integrand = given;
    integrand->problem = problem;
    algebra_locate_at(problem->algebra, given.origin);
    integrand->form = along_member(problem, &given.form);
    FgIntegral integral = {describe_measure(&given.measure), describe_origin(given.origin),
                           .uses = FG_USES_MAP};
    if (!given.sampled && given.measure.degree < 0 && given.measure.domain != FG_AT_POINTS)
        integral.tape = rough_in_space(description->pool, &given.form);
    for (FgShape shape = 0; shape < FG_SHAPE_COUNT; shape++) {
        if (!problem->has_shape[shape]) continue;
        FgKernels *kernels = NEW(description->pool, FgKernels, 1);
        for (FgCellKind kind = 0; kind < FG_CELL_KINDS; kind++)
            kernels->degree[kind] = integrand->degrees[shape][kind] =
                given.degrees[shape][0] + extra_degree(like, &given.measure, shape, kind);
        kernels->general = describe_kernel(description, integrand, shape);
        integral.kernels[shape] = kernels;
    }
    for (const Term *term = given.form.terms; term < given.form.terms + given.form.count; term++) {
        const Exprs known = expr_atoms(1, &term->coefficient, HAS(EXPR_UNKNOWN));
        for (int i = 0; i < known.count; i++) form->reads |= 1U << known.items[i]->jet.rate;
        integral.uses |= describe_uses(term->coefficient->contains);
        if (form->rank)
            ((bool *)form->tests)[field_of(problem, term->test.component) - problem->fields] = true;
        form->ignores_constants &= jet_order(term->trial) > 0;
    }
    if (form->integral_count == 0) form->origin = integral.origin;
    form->uses |= integral.uses;
    form->reduced |= given.measure.degree >= 0 && !given.at_vertices;
    form->at_vertices |= given.at_vertices;
    *(FgIntegral *)APPEND(description->pool, form->integrals, form->integral_count) = integral;
}

/* The trial functions give way to the operand. */
static Form action_of(Description *description, const Form *matrix) {
    Form action = {0};
    for (const Term *term = matrix->terms; term < matrix->terms + matrix->count; term++) {
        FgJet operand = term->trial;
        operand.rate = (uint8_t)fg_operand(&description->contract);
        const Expr value = expr_jet(description->problem->algebra, EXPR_UNKNOWN, operand);
        form_add(description->pool, &action,
                 (Term){term->test, {0}, expr_mul(term->coefficient, value)});
    }
    return action;
}

static FgForm *add_operator(Description *description, FgOperator target, bool action) {
    static const char *const names[] = {"load",     "stiffness", "damping", "mass",
                                        "row_sums", "stored",    "storing"};
    const Problem *problem = description->problem;
    const Equation *equation = &description->equation;
    const bool matrix = target >= FG_STIFFNESS && target <= FG_MASS && !action;
    FgForm *form =
        add_form(description, action ? "action" : names[target], &(Form){.matrix = matrix});
    for (int i = 0; i < equation->count; i++) {
        const Integral *integral = &equation->integrals[i];
        const Measure *measure = &integral->measure;
        const Form *terms = &integral->forms[target];
        const bool over_cells = measure->domain == FG_OVER_CELLS;
        if (terms->count == 0) continue;
        Integrand integrand = {
            .name = text_of(description->pool, "%s_%d", form->name, i),
            .origin = !over_cells && measure->origin ? measure->origin : problem->residual_origin,
            .title = action                  ? "stiffness times a vector u"
                     : target == FG_ROW_SUMS ? "row sums"
                     : target == FG_STORED   ? "stored amount"
                     : target == FG_STORING  ? "rate of storing"
                                             : form->name,
            .form = action ? action_of(description, terms) : *terms,
            .measure = *measure,
            .at_vertices = integral->at_vertices,
            .linearised = equation->nonlinear,
            .specialised = target != FG_STORING &&
                           (over_cells || equation->count <= MOST_SPECIALISED) &&
                           (!action || strcmp(problem->options.solver, "matrix-free") == 0)};
        for (FgShape shape = 0; shape < FG_SHAPE_COUNT; shape++)
            if (problem->has_shape[shape])
                integrand.degrees[shape][0] = integral->at_vertices ? FG_AT_VERTICES
                                              : equation->nonlinear
                                                  ? integral_degree(problem, integral, shape)
                                                  : form_degree(problem, terms, measure, shape);
        add_integral(description, form, integrand, terms);
    }
    return form;
}

static FgForm *add_numbers(Description *description, Integrand integrand, Exprs values) {
    integrand.form = (Form){.numbers = values.count};
    for (int k = 0; k < values.count; k++)
        form_add(description->pool, &integrand.form,
                 (Term){{.component = k}, {0}, values.items[k]});
    FgForm *form = add_form(description, integrand.name, &integrand.form);
    add_integral(description, form, integrand, &integrand.form);
    return form;
}

const FgForm *describe_numbers(Description *description, const char *name, const char *title,
                               const char *origin, Exprs values, int factor, int extra) {
    const Problem *problem = description->problem;
    Integrand integrand = {.name = name,
                           origin,
                           title,
                           .measure = {FG_OVER_CELLS, -1, -1, .origin = origin},
                           .sampled = true};
    for (FgShape shape = 0; shape < FG_SHAPE_COUNT; shape++)
        if (problem->has_shape[shape])
            integrand.degrees[shape][0] = factor * highest_degree(problem, shape) + extra;
    return add_numbers(description, integrand, values);
}

static FgQuantity describe_quantity(Description *description, int index, bool specialised) {
    const Problem *problem = description->problem;
    const Quantity *quantity = &problem->quantities[index];
    const Measure *measure = &quantity->measure;
    if (measure->domain == FG_AT_POINTS)
        return (FgQuantity){describe_measure(measure),
                            .probe =
                                describe_result(description, measure->origin, 1, &quantity->value)};
    algebra_locate_at(problem->algebra, measure->origin);
    Expr value = without_unknowns(quantity->value, fg_operand(&description->contract));
    Integrand integrand = {.name = text_of(description->pool, "quantity_%d", index),
                           measure->origin,
                           "share in a report",
                           .measure = *measure,
                           .specialised = specialised};
    for (FgShape shape = 0; shape < FG_SHAPE_COUNT; shape++)
        if (problem->has_shape[shape])
            integrand.degrees[shape][0] = quantity_degree(problem, quantity, shape);
    return (FgQuantity){describe_measure(measure),
                        add_numbers(description, integrand, (Exprs){1, &value}),
                        describe_function(description, measure->origin,
                                          measure->domain == FG_OVER_BOUNDARY, &value)};
}

static Expr at_start(Expr atom, void *context) {
    const Problem *problem = context;
    const Expr *initial = atom->jet.rate < 2 ? problem->initial[atom->jet.rate] : NULL;
    return initial && jet_order(atom->jet) == 0 ? initial[atom->jet.component]
                                                : expr_integer(atom->algebra, 0);
}

static Expr as_initial(Expr atom, void *problem) {
    return is_operand(problem, atom->jet) ? expr_integer(atom->algebra, 0)
                                          : at_start(atom, problem);
}

static Expr as_operand(Expr atom, void *context) {
    const Problem *problem = context;
    FgJet jet = atom->jet;
    jet.rate = (uint8_t)(problem->time_order + 1);
    return is_operand(problem, atom->jet) ? expr_integer(atom->algebra, 0)
                                          : expr_jet(atom->algebra, EXPR_UNKNOWN, jet);
}

/* The operand's stored amount is taken by the rule with which the steps take it. */
static void add_stored_content(Description *description, FgForm *form, const Integral *integral,
                               Integrand *given) {
    const Problem *problem = description->problem;
    const Form *stored = &integral->forms[FG_STORED];
    Integrand held = {.name = text_of(description->pool, "held_%d", form->integral_count),
                      given->origin,
                      "stored amount of the operand, negated",
                      .measure = integral->measure,
                      .at_vertices = integral->at_vertices};
    for (const Term *term = stored->terms; term < stored->terms + stored->count; term++) {
        const Expr initial =
            expr_replace(term->coefficient, HAS(EXPR_UNKNOWN), as_initial, (void *)problem);
        const Expr present =
            expr_replace(term->coefficient, HAS(EXPR_UNKNOWN), as_operand, (void *)problem);
        form_add(description->pool, &given->form, (Term){term->test, {0}, initial});
        form_add(description->pool, &held.form, (Term){term->test, {0}, expr_neg(present)});
    }
    for (FgShape shape = 0; shape < FG_SHAPE_COUNT; shape++)
        if (problem->has_shape[shape])
            held.degrees[shape][0] =
                held.at_vertices ? FG_AT_VERTICES : integral_degree(problem, integral, shape);
    add_integral(description, form, held, stored);
}

/* Only for initial values that may jump or peak. */
static void describe_content(Description *description, FgStep *step) {
    const Problem *problem = description->problem;
    const Equation *equation = &description->equation;
    const Expr *initial = step->time_order > 0 ? problem->initial[step->time_order - 1] : NULL;
    Form values = {0};
    bool by_cell = false;
    if (!initial || (problem->dimension == 1 && has_slopes(problem, FG_INTERVAL))) return;
    for (int c = 0; c < problem->component_count; c++) {
        form_add(description->pool, &values, (Term){{.component = c}, {0}, initial[c]});
        by_cell |= (initial[c]->contains & HAS(EXPR_DATA)) != 0;
    }
    step->rough_start = rough_in_space(description->pool, &values);
    if (!by_cell && !step->rough_start) return;
    Integrand integrand = {.name = "content",
                           problem->initial_origin,
                           "initial content less the operand's",
                           .measure = {FG_OVER_CELLS, -1, -1, .origin = problem->initial_origin}};
    FgForm *form = add_form(description, integrand.name, &integrand.form);
    for (const Integral *own = equation->integrals; own < equation->integrals + equation->count;
         own++) {
        const Form *mass = &own->forms[FG_STIFFNESS + step->time_order];
        if (own->forms[FG_STORED].count && step->time_order == 1) {
            if (own->measure.domain == FG_OVER_CELLS)
                add_stored_content(description, form, own, &integrand);
            continue;
        }
        for (const Term *term = mass->terms; term < mass->terms + mass->count; term++) {
            if (own->measure.domain != FG_OVER_CELLS || jet_order(term->test) > 0 ||
                !same_jet(term->test, term->trial))
                continue;
            const FgJet operand = {term->test.component,
                                   .rate = (uint8_t)fg_operand(&description->contract)};
            const Expr capacity =
                expr_replace(term->coefficient, HAS(EXPR_UNKNOWN), at_start, (void *)problem);
            const Expr lack = expr_sub(initial[operand.component],
                                       expr_jet(problem->algebra, EXPR_UNKNOWN, operand));
            form_add(description->pool, &integrand.form,
                     (Term){term->test, {0}, expr_mul(capacity, lack)});
        }
    }
    for (FgShape shape = 0; shape < FG_SHAPE_COUNT; shape++)
        if (problem->has_shape[shape])
            integrand.degrees[shape][0] =
                form_degree(problem, &integrand.form, &integrand.measure, shape);
    if (integrand.form.count) add_integral(description, form, integrand, &integrand.form);
    if (form->integral_count) step->content = form;
}

void describe_forms(Description *description, FgStep *step) {
    const Problem *problem = description->problem;
    description->contract.forms = description->forms =
        NEW(description->pool, FgForm, FG_OPERATOR_COUNT + OTHER_FORMS + problem->quantity_count);
    step->load = add_operator(description, FG_LOAD, false);
    for (int rate = 0; rate < 3; rate++)
        step->matrices[rate] = add_operator(description, (FgOperator)(FG_STIFFNESS + rate), false);
    step->row_sums = add_operator(description, FG_ROW_SUMS, false);
    for (int i = 0; i < description->equation.count && !step->stored; i++)
        if (description->equation.integrals[i].forms[FG_STORED].count) {
            step->stored = add_operator(description, FG_STORED, false);
            step->storing = add_operator(description, FG_STORING, false);
        }
    describe_content(description, step);
    if (step->procedure == FG_STEADY || (step->procedure == FG_TRANSIENT && !step->nonlinear))
        description->forms[FG_STIFFNESS].action = add_operator(description, FG_STIFFNESS, true);
    FgQuantity *quantities = NEW(description->pool, FgQuantity, problem->quantity_count);
    for (int i = 0, integrals = 0; i < problem->quantity_count; i++) {
        quantities[i] = describe_quantity(description, i, integrals < MOST_SPECIALISED);
        integrals += quantities[i].form != NULL;
    }
    step->quantity_count = problem->quantity_count;
    step->quantities = quantities;
}
