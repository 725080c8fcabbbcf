#include "form/form.h"

#include "form/storage.h"

#include <string.h>

const Field *field_of(const Problem *problem, int component) {
    const Field *field = problem->fields;
    while (component >= field->first_component + field->components) field++;
    return field;
}

static int unknowns_before(const Problem *problem, FgShape shape, const Field *end) {
    int count = 0;
    for (const Field *field = problem->fields; field < end; field++)
        count += field->components * field->elements[shape]->dof_count;
    return count;
}

int local_size(const Problem *problem, FgShape shape) {
    return unknowns_before(problem, shape, problem->fields + problem->field_count);
}

int local_index(const Problem *problem, FgShape shape, int component, int dof) {
    const Field *field = field_of(problem, component);
    return unknowns_before(problem, shape, field) + dof * field->components + component -
           field->first_component;
}

bool has_slopes(const Problem *problem, FgShape shape) {
    for (int i = 0; i < problem->field_count; i++)
        if (problem->fields[i].elements[shape]->slopes) return true;
    return false;
}

static Expr to_zero(Expr atom, void *lowest_rate) {
    return atom->jet.rate >= *(int *)lowest_rate ? expr_integer(atom->algebra, 0) : NULL;
}

Expr without_unknowns(Expr e, int lowest_rate) {
    return expr_replace(e, HAS(EXPR_UNKNOWN), to_zero, &lowest_rate);
}

bool same_jet(FgJet a, FgJet b) {
    return a.component == b.component && memcmp(a.derivative, b.derivative, 3) == 0;
}

void form_add(FgPool *pool, Form *form, Term term) {
    if (expr_is_zero(term.coefficient)) return;
    for (Term *other = form->terms; other < form->terms + form->count; other++)
        if (same_jet(other->test, term.test) && same_jet(other->trial, term.trial)) {
            other->coefficient = expr_add(other->coefficient, term.coefficient);
            if (expr_is_zero(other->coefficient)) *other = form->terms[--form->count];
            return;
        }
    *APPEND(pool, form->terms, form->count) = term;
}

Form form_with(FgPool *pool, const Form *form, Replacer change, const void *context) {
    Form changed = {form->matrix, .along_member = form->along_member, .numbers = form->numbers};
    for (const Term *t = form->terms; t < form->terms + form->count; t++)
        form_add(pool, &changed,
                 (Term){t->test, t->trial, change(t->coefficient, (void *)context)});
    return changed;
}

/* FG_OPERATOR_COUNT for the damping of a modal problem, which is left out. */
static FgOperator operator_for(const Problem *problem, int rate) {
    if (rate == 0) return FG_STIFFNESS;
    if (problem->analysis == FG_MODES)
        return rate == problem->time_order ? FG_MASS : FG_OPERATOR_COUNT;
    return rate == 1 ? FG_DAMPING : FG_MASS;
}

/* The derivative of what is stored is the damping, so its rate adds nothing to the stiffness. */
static void differentiate(const Problem *problem, const Equation *equation, Integral *integral,
                          Expr stored) {
    FgPool *pool = algebra_pool(problem->algebra);
    Form *forms = integral->forms;
    forms[FG_STIFFNESS].matrix = forms[FG_DAMPING].matrix = forms[FG_MASS].matrix = true;
    const Exprs tests = expr_atoms(1, &integral->integrand, HAS(EXPR_TEST));
    for (int i = 0; i < tests.count; i++) {
        const FgJet test = tests.items[i]->jet;
        const Expr weight = expr_diff(integral->integrand, tests.items[i]);
        if (weight->contains & HAS(EXPR_TEST))
            stop(FG_BAD_INPUT, problem->residual_origin,
                 "the form is not linear in the test function");
        if (stored) {
            form_add(pool, &forms[FG_STORING], (Term){test, {0}, weight});
        } else if (problem->analysis != FG_MODES) {
            const Expr load = expr_neg(equation->nonlinear ? weight : without_unknowns(weight, 0));
            form_add(pool, &forms[FG_LOAD], (Term){test, {0}, load});
        }
        const Exprs unknowns = expr_atoms(1, &weight, HAS(EXPR_UNKNOWN));
        for (int j = 0; j < unknowns.count; j++) {
            FgJet trial = unknowns.items[j]->jet;
            const FgOperator target = operator_for(problem, trial.rate);
            if (target == FG_OPERATOR_COUNT || (stored && target == FG_STIFFNESS)) continue;
            const Expr coefficient = expr_diff(weight, unknowns.items[j]);
            trial.rate = 0;
            form_add(pool, &forms[target], (Term){test, trial, coefficient});
            if (equation->chain && jet_order(trial) == 0)
                form_add(pool, &forms[FG_ROW_SUMS], (Term){test, {0}, coefficient});
        }
    }
    const Exprs keeping = stored ? expr_atoms(1, &stored, HAS(EXPR_TEST)) : (Exprs){0};
    for (const Expr *test = keeping.items; test < keeping.items + keeping.count; test++)
        form_add(pool, &forms[FG_STORED], (Term){(*test)->jet, {0}, expr_diff(stored, *test)});
}

bool form_is_symmetric(const Form *form) {
    for (const Term *term = form->terms; term < form->terms + form->count; term++) {
        const Term *mirror = form->terms, *end = form->terms + form->count;
        while (mirror < end &&
               !(same_jet(mirror->test, term->trial) && same_jet(mirror->trial, term->test)))
            mirror++;
        if (mirror == end || !expr_equal(mirror->coefficient, term->coefficient)) return false;
    }
    return true;
}

static bool could_be_chain(const Problem *problem) {
    if (problem->analysis != FG_STEADY || problem->mesh_spec.source.kind != FG_MESH_GRID ||
        problem->space_dimension != 1 || problem->component_count != 1 || problem->adapt ||
        problem->periodic_count)
        return false;
    const Element *element = problem->fields[0].elements[FG_INTERVAL];
    return !element->slopes && element->inside[FG_VERTEX].count == 1;
}

/* Sorts the terms of a sum by their measures, into `parts`. Differentiating the whole residual by
 * each measure would take quadratic time in the number of loads. */
static void sort_by_measure(Expr e, Expr weight, Exprs *parts) {
    if (!(e->contains & HAS(EXPR_MEASURE))) return;
    if (e->kind == EXPR_SUM) {
        for (int i = 0; i < e->count; i++)
            sort_by_measure(e->operands[i], expr_scale(weight, e->weights + i), parts);
        return;
    }
    const Exprs measures = expr_atoms(1, &e, HAS(EXPR_MEASURE));
    for (int i = 0; i < measures.count; i++) {
        Exprs *part = &parts[measures.items[i]->index];
        *APPEND(algebra_pool(e->algebra), part->items, part->count) =
            expr_mul(weight, expr_diff(e, measures.items[i]));
    }
}

static Expr note_kink(Expr call, void *kinked) {
    const Function f = call->function;
    *(bool *)kinked |=
        (f >= FN_FLOOR && f <= FN_LOOKUP) || (f >= FN_MIN && f <= FN_LESS) || f == FN_BETWEEN;
    return NULL;
}

static void add_integral(const Problem *problem, Equation *equation, Measure measure,
                         Expr integrand, Expr stored) {
    Integral *integral =
        APPEND(algebra_pool(problem->algebra), equation->integrals, equation->count);
    *integral = (Integral){measure, .integrand = integrand};
    differentiate(problem, equation, integral, stored);
    for (int target = FG_STIFFNESS; target <= FG_MASS; target++)
        equation->symmetric &= form_is_symmetric(&integral->forms[target]);
}

/* What is stored gets an integral to itself. */
static void add_measure(const Problem *problem, Equation *equation, int index, Expr integrand) {
    Measure measure = problem->measures[index];
    Storage storage = {expr_diff(problem->stored, expr_atom(problem->algebra, EXPR_MEASURE, index)),
                       NULL};
    storage.rate = expr_rate(storage.stored);
    if (equation->nonlinear && problem->analysis == FG_TRANSIENT)
        integrand = without_capacities(problem, integrand, &storage);
    if (!expr_is_zero(integrand)) add_integral(problem, equation, measure, integrand, NULL);
    if (expr_is_zero(storage.stored)) return;
    const bool lumped = is_stored_at_vertices(problem, storage.stored);
    if (lumped) measure.degree = 1;
    add_integral(problem, equation, measure, storage.rate, storage.stored);
    equation->integrals[equation->count - 1].at_vertices = lumped;
}

/* A vector meets a scalar through a direction or a derivative, and a row sum loses either. Fields
 * with different elements are not lumped with each other. */
static void check_lumping(const Problem *problem, const Equation *equation) {
    for (int i = 0; i < equation->count; i++) {
        const Form *mass = &equation->integrals[i].forms[FG_STIFFNESS + problem->time_order];
        for (const Term *term = mass->terms; term < mass->terms + mass->count; term++) {
            const Field *test = field_of(problem, term->test.component);
            const Field *trial = field_of(problem, term->trial.component);
            if (test->rank != trial->rank &&
                memcmp(test->elements, trial->elements, sizeof test->elements) == 0)
                stop(FG_BAD_INPUT, problem->analysis_origin,
                     "this mass cannot be lumped, since it couples a vector and a scalar, %s and "
                     "%s; leave out `lumped`",
                     test->name, trial->name);
        }
    }
}

Equation equation_of(const Problem *problem) {
    Algebra *algebra = problem->algebra;
    algebra_locate_at(algebra, problem->residual_origin);
    const Expr residual =
        problem->analysis == FG_STEADY ? without_unknowns(problem->residual, 1) : problem->residual;
    const int degree = degree_in(residual, HAS(EXPR_UNKNOWN));
    if (degree == 0)
        stop(FG_BAD_INPUT, problem->residual_origin,
             "the equation does not depend on its unknown%s",
             problem->residual->contains & HAS(EXPR_UNKNOWN)
                 ? " once its dt terms drop out; add `time` or `modes`"
                 : "");
    if (degree != 1 && problem->analysis == FG_MODES)
        stop(FG_BAD_INPUT, problem->analysis_origin, "`modes` needs an equation that is linear");
    Equation equation = {.nonlinear = degree != 1 || !expr_is_zero(problem->stored),
                         .symmetric = true};
    if (equation.nonlinear)
        expr_replace_calls(residual, HAS(EXPR_UNKNOWN), note_kink, &equation.kinked);
    equation.chain = !equation.nonlinear && could_be_chain(problem);

    const Exprs measures = expr_atoms(2, (Expr[]){residual, problem->stored}, HAS(EXPR_MEASURE));
    Exprs *parts = NEW(algebra_pool(algebra), Exprs, problem->measure_count);
    sort_by_measure(expr_is_zero(problem->stored) ? residual : problem->unstored,
                    expr_integer(algebra, 1), parts);
    for (int i = 0; i < measures.count; i++) {
        const Exprs part = parts[measures.items[i]->index];
        add_measure(problem, &equation, measures.items[i]->index,
                    part.count ? expr_sum(algebra, part.count, part.items, NULL)
                               : expr_integer(algebra, 0));
    }
    if (problem->options.lumped) check_lumping(problem, &equation);
    return equation;
}

bool is_multiplier(const Equation *equation, const Field *field) {
    if (field->rank != 0) return false;
    for (int i = 0; i < equation->count; i++)
        for (int target = FG_STIFFNESS; target <= FG_MASS; target++) {
            const Form *form = &equation->integrals[i].forms[target];
            for (int k = 0; k < form->count; k++)
                if (form->terms[k].test.component == field->first_component &&
                    form->terms[k].trial.component == field->first_component)
                    return false;
        }
    return true;
}
