#include "textbook/results.h"

enum { LARGEST_PUT_IN = 3000 };

typedef struct {
    const System *system;
    const Cell *cell;
    const int *unknowns;
} OnCell;

static Expr interpolated(Expr atom, void *context) {
    const OnCell *on = context;
    const Problem *problem = on->system->discrete.problem;
    const FgShape shape = on->cell->geometry.shape;
    const Element *element = field_of(problem, atom->jet.component)->elements[shape];
    Expr sum = expr_integer(atom->algebra, 0);
    for (int dof = 0; dof < element->dof_count && !atom->jet.rate; dof++) {
        const int unknown = on->unknowns[local_index(problem, shape, atom->jet.component, dof)];
        const Exact value = on->system->solution.entries[unknown];
        if (exact_size(value) > LARGEST_PUT_IN ||
            !ring_spend(on->cell->ring, 30L * (element->monomial_count + 10) + exact_size(value)))
            return NULL;
        sum = expr_add(sum, expr_mul(exact_expr(value),
                                     cell_shape_function(on->cell, element, dof, atom->jet)));
    }
    return sum;
}

Expr result_on_cell(const System *system, int block, int32_t index, const Cell *cell, Expr e) {
    const Discrete *discrete = &system->discrete;
    OnCell on = {system, cell, discrete_cell_unknowns(discrete, block, index)};
    e = expr_replace(discrete_settle(discrete, e), HAS(EXPR_UNKNOWN), interpolated, &on);
    return e->contains & HAS(EXPR_UNKNOWN) ? NULL : e;
}

/* An integral of a known function is the load vector of the element that is 1 everywhere. */
static Element *constant_element(Algebra *algebra, FgShape shape) {
    DofDeclaration dof = {0};
    reference_centre(algebra, shape, fg_shape(shape)->dimension, 0, dof.point);
    return element_create(
        algebra,
        &(ElementDeclaration){
            .name = "constant", .shape = shape, .axis_degree = -1, .dof_count = 1, .dofs = &dof});
}

static Exact measured(const System *system, const Quantity *quantity) {
    const Discrete *discrete = &system->discrete;
    Algebra *algebra = discrete->problem->algebra;
    const Pieces pieces = pieces_of(discrete, &quantity->measure);
    Element *constants[FG_MAX_BLOCKS] = {0};
    const Problem *problems[FG_MAX_BLOCKS] = {0};
    for (int block = 0; block < discrete->mesh->block_count; block++) {
        constants[block] = constant_element(algebra, discrete->mesh->blocks[block].shape);
        problems[block] = problem_of_element(algebra, constants[block]);
    }
    Exact sum = pieces.obstacle ? NULL : exact_integer(discrete->ring, 0);
    for (const Piece *piece = pieces.items; sum && piece < pieces.items + pieces.count; piece++) {
        const FgEntity at = piece->entity;
        const Cell cell = discrete_cell(discrete, at.block, at.cell);
        Term term = {.coefficient =
                         result_on_cell(system, at.block, at.cell, &cell, quantity->value)};
        const Table value = !term.coefficient
                                ? (Table){0}
                                : piece_table(problems[at.block], &cell, piece,
                                              &(Form){false, 1, &term}, &quantity->measure)
                                      .table;
        sum = value.entries ? exact_add(sum, value.entries[0]) : NULL;
    }
    for (int block = 0; block < FG_MAX_BLOCKS; block++) element_free(constants[block]);
    return sum;
}

static Expr measured_value(Expr atom, void *context) {
    const System *system = context;
    const Exact value = measured(system, &system->discrete.problem->quantities[atom->index]);
    return exact_size(value) > LARGEST_PUT_IN ? NULL : exact_expr(value);
}

Exact result_reported(const System *system, Expr e) {
    e = expr_replace(discrete_settle(&system->discrete, e), HAS(EXPR_MEASURED), measured_value,
                     (void *)system);
    return e->contains & HAS(EXPR_MEASURED) ? NULL : exact_of(system->discrete.ring, e);
}
