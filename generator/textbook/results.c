/* The solution's polynomial on each cell is put for the unknown, which leaves a known function. Its
 * integral is the load vector of the element that is 1 everywhere. */
#include "textbook/results.h"

enum { LARGEST_PUT_IN = 3000 };

typedef struct {
    const System *system;
    const Cell *cell;
} OnCell;

static Expr interpolated(Expr atom, void *context) {
    const OnCell *on = context;
    const Problem *problem = on->system->problem;
    const FgShape shape = on->cell->geometry.shape;
    const Element *element = field_of(problem, atom->jet.component)->elements[shape];
    Expr sum = expr_integer(atom->algebra, 0);
    for (int dof = 0; dof < element->dof_count && !atom->jet.rate; dof++) {
        const int unknown =
            on->cell->unknowns[local_index(problem, shape, atom->jet.component, dof)];
        const Exact value = on->system->solution.entries[unknown];
        if (exact_size(value) > LARGEST_PUT_IN ||
            !ring_spend(on->cell->ring, 30L * (element->monomial_count + 10) + exact_size(value)))
            return NULL;
        const Expr function =
            shape_function(atom->algebra, element, dof, on->cell->geometry.length);
        sum = expr_add(sum, expr_mul(exact_expr(value), function));
    }
    return cell_derivative(on->cell, sum, atom->jet);
}

Expr result_on_cell(const System *system, const Cell *cell, Expr e) {
    e = system_settle(system, e);
    e = expr_replace(e, HAS(EXPR_UNKNOWN), interpolated, &(OnCell){system, cell});
    return e->contains & HAS(EXPR_UNKNOWN) ? NULL : e;
}

static Exact on_piece(const System *system, Cell cell, const Quantity *quantity) {
    Algebra *algebra = system->problem->algebra;
    Term term = {.coefficient = result_on_cell(system, &cell, quantity->value)};
    if (!term.coefficient) return NULL;
    DofTerm dof = {0};
    const Point centre = part_centre(algebra, cell.geometry.shape, cell.geometry.dimension, 0);
    for (int r = 0; r < 3; r++) dof.point[r] = centre.at[r];
    const ElementDeclaration constant = {"constant", .shape = cell.geometry.shape,
                                         .axis_degree = -1, .dof_count = 1, .dofs = &dof};
    Element *one = element_create(algebra, &constant);
    cell.problem = problem_of_element(algebra, one, cell.geometry.space_dimension);
    const Table value =
        cell_integral(&cell, &(Form){.count = 1, .terms = &term}, &quantity->measure);
    element_free(one);
    return value.entries ? value.entries[0] : NULL;
}

typedef struct {
    const System *system;
    int side;
} OnSide;

static Expr measured_value(Expr atom, void *context) {
    const OnSide *on = context;
    const System *system = on->system;
    const Quantity *quantity = &system->problem->quantities[atom->index];
    Exact sum = exact_integer(system->ring, 0);
    Cell cell;
    const bool one_side = on->side != MEAN_OF_SIDES && quantity->measure.domain == FG_AT_POINTS;
    for (int32_t i = 0; sum && cell_of_measure(system, &quantity->measure, i, &cell); i++) {
        if (one_side && i > on->side) break;
        if (one_side) cell.geometry.measure = expr_integer(atom->algebra, 1);
        const Exact piece = on_piece(system, cell, quantity);
        sum = one_side ? piece : exact_add(sum, piece);
    }
    return exact_size(sum) > LARGEST_PUT_IN ? NULL : exact_expr(sum);
}

Exact result_reported(const System *system, Expr e, int side) {
    e = expr_replace(system_settle(system, e), HAS(EXPR_MEASURED), measured_value,
                     &(OnSide){system, side});
    return e->contains & HAS(EXPR_MEASURED) ? NULL : exact_of(system->ring, e);
}
