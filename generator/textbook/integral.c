/* The form is pulled back to the reference cell. Where its coefficients are polynomials there, the
 * tensors of form/tensor.h give the integral; nothing is ever approximated. */
#include "textbook/integral.h"

Problem *problem_of_element(Algebra *algebra, const Element *element, int space_dimension) {
    Problem *problem = NEW(algebra_pool(algebra), Problem, 1);
    problem->algebra = algebra;
    problem->dimension = fg_shape(element->shape)->dimension;
    problem->space_dimension = space_dimension;
    problem->field_count = problem->component_count = 1;
    problem->fields = NEW(algebra_pool(algebra), Field, 1);
    problem->fields[0] = (Field){.name = "u", .components = 1};
    problem->fields[0].elements[element->shape] = element;
    return problem;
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

static Expr localised(Expr e, void *cell) { return cell_localise(cell, e); }

/* The measure may cancel the denominator of the inverse. */
static Expr times_measure(Expr e, void *context) {
    const Cell *cell = context;
    return simplified(cell->ring, expr_mul(e, cell->geometry.measure));
}

static Table by_tensor(FgPool *pool, const Cell *cell, const Form *form, const Measure *measure) {
    const Problem *problem = cell->problem;
    Geometry geometry = cell->geometry;
    const Form local = form_with(pool, form, localised, cell);
    const char *obstacle = tensor_obstacle(problem, &local, measure, geometry.shape);
    if (obstacle) return (Table){.obstacle = obstacle};
    if (geometry.curved && measure->degree >= 0)
        return (Table){.obstacle = "its measure names a rule, on a cell that is not affine"};
    Form pulled = pull_back_form(pool, &geometry, &local);
    if (geometry.curved) {
        pulled = form_with(pool, &pulled, times_measure, cell);
        geometry.measure = expr_integer(problem->algebra, 1);
        if (ring_spend(cell->ring, 0) && tensor_obstacle(problem, &pulled, measure, geometry.shape))
            return (Table){.obstacle = "the cell is not affine (its opposite sides are not "
                                       "parallel), so the integrand is a quotient of polynomials"};
    }
    const long work = tensor_work(problem, geometry.curved ? &pulled : &local, geometry.shape);
    if (!ring_spend(cell->ring, work)) return (Table){0};
    Tensor tensor = tensor_of(problem, &pulled, &geometry);
    const Expr *entries = tensor_entries(pool, problem, &tensor, &geometry);
    const Table table = table_of(cell->ring, tensor.rows, tensor.columns, entries);
    tensor_free(&tensor);
    return table;
}

/* A column with a derivative of each of a component's shape functions, in the cell's numbering. */
static Table values_at(const Cell *cell, FgJet jet, Point xi) {
    const Problem *problem = cell->problem;
    const FgShape shape = cell->geometry.shape;
    const Element *element = field_of(problem, jet.component)->elements[shape];
    const Table values = table_zero(cell->ring, local_size(problem, shape), 1);
    if (!ring_spend(cell->ring, 20L * element->dof_count * (element->monomial_count + 10)))
        return (Table){0};
    for (int dof = 0; dof < element->dof_count; dof++) {
        const Expr function = shape_function(problem->algebra, element, dof, cell->geometry.length);
        values.entries[local_index(problem, shape, jet.component, dof)] =
            exact_of(cell->ring, cell_at(cell, cell_derivative(cell, function, jet), xi));
    }
    return table_checked(values);
}

/* The value at the chosen point, or else at the part's centre, times the part's size. */
static Table by_one_point(const Cell *cell, const Form *form) {
    const Geometry *part = &cell->geometry;
    Algebra *algebra = cell->problem->algebra;
    const Point centre = part_centre(algebra, part->shape, part->part_dimension, part->part_index);
    const Point xi = cell->point.at[0] ? cell->point : centre;
    const FgShape own = fg_part(part->shape, part->part_dimension, part->part_index)->shape;
    const Expr weight = expr_div(part->measure, expr_integer(algebra, fg_inverse_volume(own)));
    const int size = local_size(cell->problem, part->shape);
    Table sum = table_zero(cell->ring, size, form->matrix ? size : 1);
    for (const Term *term = form->terms; term < form->terms + form->count; term++) {
        const Expr value =
            cell_localise(cell, cell_at(cell, expr_mul(weight, term->coefficient), xi));
        Table product = values_at(cell, term->test, xi);
        if (form->matrix)
            product = table_mul(product, table_transpose(values_at(cell, term->trial, xi)));
        sum = table_add(sum, table_scale(product, exact_of(cell->ring, value)));
    }
    return sum;
}

Table cell_integral(const Cell *cell, const Form *form, const Measure *measure) {
    if (cell->obstacle) return (Table){.obstacle = cell->obstacle};
    FG_SCRATCH(pool, ring_pool(cell->ring)->error);
    const bool once =
        !cell->geometry.part_dimension || measure->degree == 0 || measure->degree == 1;
    const Table table = once ? by_one_point(cell, form) : by_tensor(&pool, cell, form, measure);
    for (int i = 0; cell->unit && table.entries && i < table.rows * table.columns; i++)
        table.entries[i] = exact_on_sphere(table.entries[i], cell->unit);
    return table_checked(table);
}
