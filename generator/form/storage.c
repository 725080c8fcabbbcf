#include "form/storage.h"

#include "algebra/integral.h"
#include "form/rough.h"

static Expr before_step(const Problem *problem, Expr atom) {
    FgJet jet = atom->jet;
    jet.rate = (uint8_t)(problem->time_order + 1);
    return expr_jet(problem->algebra, EXPR_UNKNOWN, jet);
}

/* Other unknowns count at their mean over the step, which keeps a scheme's second order. */
static Expr amid_step(Expr atom, void *problem) {
    return expr_div(expr_add(atom, before_step(problem, atom)), expr_integer(atom->algebra, 2));
}

/* The weight of one test function, without the capacities that it has. */
static Expr take_capacities(const Problem *problem, Expr test, Expr weight, Storage *storage) {
    Algebra *algebra = problem->algebra;
    const Exprs atoms = expr_atoms(1, &weight, HAS(EXPR_UNKNOWN));
    for (const Expr *rate = atoms.items; rate < atoms.items + atoms.count; rate++) {
        if ((*rate)->jet.rate != 1 || jet_order((*rate)->jet) > 0) continue;
        const Expr value =
            expr_jet(algebra, EXPR_UNKNOWN, (FgJet){.component = (*rate)->jet.component});
        const Expr capacity = expr_diff(weight, *rate);
        const Expr along = expr_substitute(capacity, value, expr_dummy(algebra));
        if (!may_be_rough(along, HAS(EXPR_DUMMY)) ||
            !expr_equal(capacity, without_unknowns(capacity, 1)) ||
            (capacity->contains & HAS(EXPR_TIME) && problem->options.scheme != FG_BACKWARD_EULER))
            continue;
        const Expr gained =
            expr_integral(expr_replace(along, HAS(EXPR_UNKNOWN), amid_step, (void *)problem),
                          before_step(problem, value), value);
        storage->stored = expr_add(storage->stored, expr_mul(gained, test));
        storage->rate = expr_add(storage->rate, expr_mul(expr_mul(capacity, *rate), test));
        weight = expr_substitute(weight, *rate, expr_integer(algebra, 0));
    }
    return weight;
}

Expr without_capacities(const Problem *problem, Expr integrand, Storage *storage) {
    const Exprs tests = expr_atoms(1, &integrand, HAS(EXPR_TEST));
    const Expr earlier = storage->rate;
    Expr rest = expr_integer(problem->algebra, 0);
    for (const Expr *test = tests.items; test < tests.items + tests.count; test++)
        rest = expr_add(
            rest,
            expr_mul(*test, take_capacities(problem, *test, expr_diff(integrand, *test), storage)));
    return storage->rate == earlier ? integrand : rest;
}

/* With a weight that varies, as a radius does, that rule would leave some vertices no share. */
bool is_stored_at_vertices(const Problem *problem, Expr stored) {
    bool fits =
        problem->options.lumped && problem->time_order == 1 && !(stored->contains & HAS(EXPR_X));
    const Exprs tests = expr_atoms(1, &stored, HAS(EXPR_TEST));
    for (int i = 0; i < tests.count; i++)
        for (FgShape shape = 0; shape < FG_SHAPE_COUNT; shape++) {
            const Element *element =
                field_of(problem, tests.items[i]->jet.component)->elements[shape];
            fits &= !problem->has_shape[shape] || (element->lagrange && element->degree == 1);
        }
    return fits;
}
