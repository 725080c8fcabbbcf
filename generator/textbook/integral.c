/* The form is pulled back to the reference cell. Where its coefficients are polynomials there, the
 * tensors of form/tensor.h give the integral. Where they are not, the solver takes a rule, and its
 * sum can be had exactly too. */
#include "textbook/integral.h"

#include "form/degree.h"
#include "form/rough.h"

#include <string.h>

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

Table cell_values_at(const Cell *cell, const Form *form, Point xi) {
    Table sum = table_zero(cell->ring, local_size(cell->problem, cell->geometry.shape), 1);
    for (const Term *term = form->terms; term < form->terms + form->count; term++) {
        const Expr factor = cell_localise(cell, cell_at(cell, term->coefficient, xi));
        sum = table_add(sum,
                        table_scale(values_at(cell, term->test, xi), exact_of(cell->ring, factor)));
    }
    return sum;
}

/* Sums of doubles stay short, where those of quotients would not. */
static Exact kept_short(Ring *ring, Exact a, bool rounded) {
    return rounded && exact_is_constant(a) ? exact_double(ring, exact_approximate(a)) : a;
}

typedef struct {
    FgJet jet;
    Table values, partner; /* the second is the sum of what multiplies a test function's */
} AtPoint;

/* Where a jet's values at one point stand among those that are known, to which they are added. */
static int jet_index(const Cell *cell, AtPoint *known, int *count, FgJet jet, Point xi,
                     bool rounded) {
    for (int i = 0; i < *count; i++)
        if (known[i].jet.component == jet.component &&
            memcmp(known[i].jet.derivative, jet.derivative, 3) == 0)
            return i;
    const Table values = values_at(cell, jet, xi);
    for (int i = 0; i < values.rows; i++)
        values.entries[i] = kept_short(cell->ring, values.entries[i], rounded);
    known[*count] = (AtPoint){.jet = jet, .values = values};
    return (*count)++;
}

static Table at_one_point(const Cell *cell, const Form *form, Point xi, Expr weight, bool rounded) {
    Ring *ring = cell->ring;
    const int size = local_size(cell->problem, cell->geometry.shape);
    AtPoint *known = NEW(ring_pool(ring), AtPoint, 2 * form->count);
    int count = 0;
    for (const Term *term = form->terms; term < form->terms + form->count; term++) {
        const Expr value =
            cell_localise(cell, cell_at(cell, expr_mul(weight, term->coefficient), xi));
        Table row = table_of(ring, 1, 1, &value);
        if (row.entries) *row.entries = kept_short(ring, *row.entries, rounded);
        if (form->matrix) {
            const int trial = jet_index(cell, known, &count, term->trial, xi, rounded);
            row = table_mul(row, table_transpose(known[trial].values));
        }
        AtPoint *test = &known[jet_index(cell, known, &count, term->test, xi, rounded)];
        test->partner = test->partner.entries ? table_add(test->partner, row) : row;
        if (!test->partner.entries) return (Table){0};
    }
    Table sum = table_zero(ring, size, form->matrix ? size : 1);
    for (int i = 0; i < count; i++)
        if (known[i].partner.entries)
            sum = table_add(sum, table_mul(known[i].values, known[i].partner));
    return sum;
}

Table cell_sum(const Cell *cell, const Form *form, Rule rule) {
    const int size = local_size(cell->problem, cell->geometry.shape);
    Table sum = table_zero(cell->ring, size, form->matrix ? size : 1);
    for (int k = 0; k < rule.count && sum.entries; k++) {
        const Expr weight = expr_mul(rule.weights[k], cell->geometry.measure);
        sum = table_add(sum, at_one_point(cell, form, rule.points[k], weight, rule.rounded));
    }
    return cell_on_sphere(cell, sum);
}

int cell_rule_degree(const Cell *cell, const Form *form, const Measure *measure) {
    const FgShape shape = cell->geometry.shape;
    const FgCellKind kind = !cell->geometry.curved ? FG_AFFINE_CELL
                            : cell->second_order   ? FG_QUADRATIC_CELL
                                                   : FG_MULTILINEAR_CELL;
    return form_degree(cell->problem, form, measure, shape) +
           extra_degree(form, measure, shape, kind);
}

static Expr note_call(Expr call, void *found) {
    *(bool *)found |= (call->contains & (HAS(EXPR_X) | HAS(EXPR_XI))) != 0;
    return NULL;
}

bool is_rational_on_cell(const Cell *cell, const Form *form) {
    bool found = cell->obstacle != NULL;
    for (const Term *term = form->terms; term < form->terms + form->count && !found; term++) {
        const Expr own = cell_localise(cell, term->coefficient);
        expr_replace_calls(own, HAS(EXPR_X) | HAS(EXPR_XI), note_call, &found);
        found |= own->contains & HAS(EXPR_UNKNOWN) || may_be_rough(own, HAS(EXPR_X) | HAS(EXPR_XI));
    }
    return !found;
}

Table cell_integral(const Cell *cell, const Form *form, const Measure *measure) {
    if (cell->obstacle) return (Table){.obstacle = cell->obstacle};
    FG_SCRATCH(pool, ring_pool(cell->ring)->error);
    if (cell->geometry.part_dimension && measure->degree != 0 && measure->degree != 1)
        return cell_on_sphere(cell, by_tensor(&pool, cell, form, measure));
    Rule rule = rule_on_part(&pool, &cell->geometry, 1);
    if (cell->point.at[0]) *rule.points = cell->point;
    return cell_sum(cell, form, rule);
}
