#include "textbook/integral.h"

#include <string.h>

Problem *problem_of_element(Algebra *algebra, const Element *element) {
    Problem *problem = NEW(algebra_pool(algebra), Problem, 1);
    problem->algebra = algebra;
    problem->dimension = problem->space_dimension = fg_shape(element->shape)->dimension;
    problem->field_count = problem->component_count = 1;
    problem->fields = NEW(algebra_pool(algebra), Field, 1);
    problem->fields[0] = (Field){.name = "u", .components = 1};
    problem->fields[0].elements[element->shape] = element;
    return problem;
}

static void add_term(FgPool *pool, Form *form, Term term) {
    if (expr_is_zero(term.coefficient)) return;
    for (Term *other = form->terms; other < form->terms + form->count; other++)
        if (other->test.component == term.test.component &&
            other->trial.component == term.trial.component &&
            memcmp(other->test.derivative, term.test.derivative, 3) == 0 &&
            memcmp(other->trial.derivative, term.trial.derivative, 3) == 0) {
            other->coefficient = expr_add(other->coefficient, term.coefficient);
            return;
        }
    *APPEND(pool, form->terms, form->count) = term;
}

static Form localised(FgPool *pool, const Cell *cell, const Form *form) {
    Form local = {.matrix = form->matrix};
    for (int i = 0; i < form->count; i++) {
        Term term = form->terms[i];
        term.coefficient = cell_localise(cell, term.coefficient);
        add_term(pool, &local, term);
    }
    return local;
}

/* A derivative in x as a sum of derivatives in xi, which stand in the terms' `test`. */
static Form along_xi(FgPool *pool, const Cell *cell, FgJet jet) {
    Algebra *algebra = cell->determinant->algebra;
    Form sum = {0};
    add_term(pool, &sum, (Term){{.component = jet.component}, {0}, expr_integer(algebra, 1)});
    for (int axis = 0; axis < 3; axis++)
        for (int times = 0; times < jet.derivative[axis]; times++) {
            Form next = {0};
            for (int i = 0; i < sum.count; i++)
                for (int r = 0; r < 3; r++) {
                    const Expr rate = cell->geometry.inverse[r][axis];
                    Term kept = sum.terms[i], raised = kept;
                    kept.coefficient =
                        expr_mul(rate, expr_diff(kept.coefficient, expr_atom(algebra, EXPR_XI, r)));
                    raised.coefficient = expr_mul(rate, raised.coefficient);
                    raised.test.derivative[r]++;
                    add_term(pool, &next, kept);
                    add_term(pool, &next, raised);
                }
            sum = next;
        }
    return sum;
}

/* Carries a form from a cell that is not affine to the reference cell, where it often is a
 * polynomial all the same, and makes `geometry` that cell's. */
static Form pulled_back(FgPool *pool, const Cell *cell, const Form *form, Geometry *geometry) {
    Algebra *algebra = cell->determinant->algebra;
    Form pulled = {.matrix = form->matrix};
    Expr xi[3];
    reference_coordinates(algebra, xi);
    for (const Term *term = form->terms; term < form->terms + form->count; term++) {
        const Expr weight = expr_mul(cell_at(cell, term->coefficient, xi), geometry->measure);
        const Form tests = along_xi(pool, cell, term->test);
        const Form trials = along_xi(pool, cell, term->trial);
        for (const Term *a = tests.terms; a < tests.terms + tests.count; a++)
            for (const Term *b = trials.terms; b < trials.terms + trials.count; b++)
                add_term(pool, &pulled,
                         (Term){a->test, b->test,
                                expr_mul(weight, expr_mul(a->coefficient, b->coefficient))});
    }
    for (int i = 0; i < pulled.count; i++)
        pulled.terms[i].coefficient = simplified(cell->ring, pulled.terms[i].coefficient);
    geometry->measure = expr_integer(algebra, 1);
    for (int r = 0; r < 3; r++)
        for (int axis = 0; axis < 3; axis++)
            geometry->inverse[r][axis] = expr_integer(algebra, r == axis);
    return pulled;
}

/* What tensor_of will cost, in a ring's units. */
static long tensor_work(const Problem *problem, const Form *form, FgShape shape) {
    long work = 200;
    for (const Term *term = form->terms; term < form->terms + form->count; term++) {
        const Field *field = field_of(problem, term->test.component);
        const long rows = field->elements[shape]->dof_count;
        const long columns = form->matrix ? rows : 1;
        const int degree = degree_in(term->coefficient, HAS(EXPR_X) | HAS(EXPR_XI));
        long weights = 1, derivatives = 1;
        for (int axis = 1; axis <= problem->dimension; axis++)
            weights = weights * (degree + axis) / axis;
        for (int k = 0; k < jet_order(term->test) + jet_order(term->trial); k++)
            derivatives *= problem->dimension;
        work += weights * derivatives * (10 + weights + rows * columns / field->components);
    }
    return work;
}

static Table stripped(const Cell *cell, Table table) {
    for (int i = 0; cell->unit && table.entries && i < table.rows * table.columns; i++)
        table.entries[i] = exact_on_sphere(table.entries[i], cell->unit);
    return table_checked(table);
}

static Table table_from_tensor(const Problem *problem, const Cell *cell, const Form *form,
                               const Geometry *geometry) {
    if (!ring_spend(cell->ring, tensor_work(problem, form, geometry->shape))) return (Table){0};
    Geometry flat = *geometry;
    flat.dimension = problem->dimension;
    flat.space_dimension = cell->space_dimension;
    if (flat.dimension > 1) flat.length = NULL;
    for (int axis = 0; flat.length && axis < 3; axis++)
        flat.tangent[axis] = expr_mul(flat.inverse[0][axis], flat.length);
    const Form pulled = pull_back_form(ring_pool(cell->ring), &flat, form);
    Tensor tensor = tensor_of(problem, &pulled, &flat);
    const Table table = table_of(cell->ring, tensor.rows, tensor.columns,
                                 tensor_entries(problem, &tensor, geometry));
    tensor_free(&tensor);
    return stripped(cell, table);
}

/* The rule of degree 1: the value at the centre, times the size. */
static Outcome by_one_point(const Problem *problem, const Cell *cell, const Form *form) {
    const Geometry *geometry = &cell->geometry;
    const int dimension = geometry->part_dimension;
    Expr centre[3];
    reference_centre(problem->algebra, geometry->shape, dimension, geometry->part_index, centre);
    const long share = fg_shape(geometry->shape)->simplex && dimension > 1 ? 4 * dimension - 6 : 1;
    const Expr size =
        expr_div(cell_at(cell, geometry->measure, centre), expr_integer(problem->algebra, share));
    Outcome outcome = integral_at(problem, cell, form, centre);
    outcome.table = table_scale(outcome.table, exact_of(cell->ring, size));
    return outcome;
}

static Outcome integrate(FgPool *pool, const Problem *problem, const Cell *cell, const Form *form,
                         const Measure *measure) {
    const FgShape shape = cell->geometry.shape;
    Geometry geometry = cell->geometry;
    Form local = localised(pool, cell, form);
    const char *obstacle = tensor_obstacle(problem, &local, measure, shape);
    if (obstacle) return (Outcome){.obstacle = obstacle};
    if (!cell->affine && measure->degree >= 0)
        return (Outcome){.obstacle = "its measure names a rule, on a cell that is not affine"};
    if (!cell->affine) local = pulled_back(pool, cell, &local, &geometry);
    if (!ring_spend(cell->ring, 0)) return (Outcome){0};
    if (!cell->affine && tensor_obstacle(problem, &local, measure, shape))
        return (Outcome){.obstacle = "the cell is not affine (its opposite sides are not "
                                     "parallel), so the integrand is a quotient of polynomials"};
    return (Outcome){.table = table_from_tensor(problem, cell, &local, &geometry)};
}

Outcome integral_over(const Problem *problem, const Cell *cell, const Form *form,
                      const Measure *measure, int dimension, int index) {
    Cell part = *cell;
    if (cell->curved) return (Outcome){.obstacle = "a cell is curved"};
    if (!cell_choose_part(&part, dimension, index))
        return (Outcome){.obstacle = "a face is not flat"};
    if (dimension == 0 || measure->degree == 0 || measure->degree == 1)
        return by_one_point(problem, &part, form);
    FgPool pool = fg_pool(ring_pool(cell->ring)->error);
    const Outcome outcome = integrate(&pool, problem, &part, form, measure);
    fg_pool_free(&pool);
    return outcome;
}

/* A column with the derivative of each of a component's shape functions, in the cell's numbering.
 */
static Table values_at(const Problem *problem, const Cell *cell, FgJet jet, const Expr xi[3]) {
    const FgShape shape = cell->geometry.shape;
    const Element *element = field_of(problem, jet.component)->elements[shape];
    const Table values = table_zero(cell->ring, local_size(problem, shape), 1);
    if (!ring_spend(cell->ring, 20L * element->dof_count * (element->monomial_count + 10)))
        return (Table){0};
    for (int dof = 0; dof < element->dof_count; dof++)
        values.entries[local_index(problem, shape, jet.component, dof)] =
            exact_of(cell->ring, cell_at(cell, cell_shape_function(cell, element, dof, jet), xi));
    return table_checked(values);
}

Outcome integral_at(const Problem *problem, const Cell *cell, const Form *form, const Expr xi[3]) {
    const int size = local_size(problem, cell->geometry.shape);
    if (cell->curved) return (Outcome){.obstacle = "a cell is curved"};
    Table sum = table_zero(cell->ring, size, form->matrix ? size : 1);
    for (const Term *term = form->terms; term < form->terms + form->count; term++) {
        if (term->coefficient->contains & HAS(EXPR_UNKNOWN))
            return (Outcome){.obstacle = "a coefficient depends on the unknown"};
        const Expr value = cell_localise(cell, cell_at(cell, term->coefficient, xi));
        Table product = values_at(problem, cell, term->test, xi);
        if (form->matrix)
            product =
                table_mul(product, table_transpose(values_at(problem, cell, term->trial, xi)));
        sum = table_add(sum, exact_of(cell->ring, value), product);
    }
    return (Outcome){.table = stripped(cell, sum)};
}
