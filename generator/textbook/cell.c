/* A cell's map is the multilinear one through its vertices, or its element's through its nodes.
 * The pull-back derives the rest from it. What needs a sign or a comparison is settled here, at the
 * symbols' typical values, so that no abs, min or max is left in the geometry. */
#include "textbook/cell.h"

#include "element/sharing.h"

#include <math.h>
#include <string.h>

Expr simplified(Ring *ring, Expr e) {
    const Expr normal = e->kind == EXPR_NUMBER ? e : exact_expr(exact_of(ring, e));
    return normal ? normal : e;
}

Point coordinates(Algebra *algebra, ExprKind kind) {
    return (Point){
        {expr_atom(algebra, kind, 0), expr_atom(algebra, kind, 1), expr_atom(algebra, kind, 2)}};
}

Point part_centre(Algebra *algebra, FgShape shape, int dimension, int index) {
    double centre[3];
    Point xi;
    fg_part_centre(shape, fg_part(shape, dimension, index), centre);
    for (int axis = 0; axis < 3; axis++) xi.at[axis] = expr_from_double(algebra, centre[axis]);
    return xi;
}

static Expr coordinate_from(Expr atom, void *point) { return ((const Expr *)point)[atom->index]; }

Expr cell_at(const Cell *cell, Expr e, Point xi) {
    e = expr_replace(e, HAS(EXPR_X), coordinate_from, (void *)cell->geometry.x);
    return expr_replace(e, HAS(EXPR_XI), coordinate_from, (void *)xi.at);
}

Exact cell_value(const Cell *cell, Expr e, int dimension, int index) {
    const Point xi = part_centre(e->algebra, cell->geometry.shape, dimension, index);
    return exact_of(cell->ring, cell_at(cell, e, xi));
}

static Expr at_centre(const Cell *cell, Expr e, int dimension, int index) {
    const Point xi = part_centre(e->algebra, cell->geometry.shape, dimension, index);
    return simplified(cell->ring, cell_at(cell, e, xi));
}

/* a . (b - c) */
static Expr along(const Cell *cell, const Expr a[3], Point b, Point c) {
    Expr sum = expr_integer(a[0]->algebra, 0);
    for (int axis = 0; axis < cell->geometry.space_dimension; axis++)
        sum = expr_add(sum, expr_mul(a[axis], expr_sub(b.at[axis], c.at[axis])));
    return sum;
}

static void map_cell(Cell *cell, FgShape shape, Namer name, const void *context) {
    Algebra *algebra = cell->problem->algebra;
    const Point xi = coordinates(algebra, EXPR_XI);
    const Element *element = cell->problem->fields[0].elements[shape];
    Geometry *map = &cell->geometry;
    *map = (Geometry){.orientation = expr_integer(algebra, 1), .name = name, (void *)context};
    map->space_dimension = cell->problem->space_dimension;
    for (int i = 0; i < map->space_dimension; i++) {
        Expr x = expr_integer(algebra, 0);
        for (int k = 0; cell->nodes && k < element->dof_count; k++)
            x = expr_add(x, expr_mul(cell->nodes[k].at[i], element_function(element, k, xi.at)));
        for (int v = 0; !cell->nodes && v < fg_vertex_count(shape); v++)
            x = expr_add(x, expr_mul(cell->vertices[v].at[i], vertex_share(shape, v, xi.at)));
        map->x[i] = x;
        for (int r = 0; r < 3; r++) {
            map->J[i][r] = simplified(cell->ring, expr_diff(x, expr_atom(algebra, EXPR_XI, r)));
            map->curved |= map->J[i][r]->contains & HAS(EXPR_XI);
        }
    }
    geometry_derive(map, shape);
}

static Expr simple_determinant(void *ring, const char *name, Expr atom, Expr value) {
    return !atom && (!strcmp(name, "detJ") || !strcmp(name, "h")) ? simplified(ring, value) : value;
}

void cell_prepare(Cell *cell, FgShape shape) {
    Geometry *geometry = &cell->geometry;
    map_cell(cell, shape, simple_determinant, cell->ring);
    const Exact middle = cell_value(cell, geometry->determinant, geometry->dimension, 0);
    const double value = exact_approximate(middle);
    if (!(isnan(value) ? exact_evident_sign(middle) < 0 : value < 0)) return;
    geometry->measure = expr_neg(geometry->measure);
    if (!geometry->length) return;
    geometry->length = geometry->measure; /* an interval that runs from right to left */
    geometry->tangent[0] = expr_neg(geometry->tangent[0]);
}

bool is_isoparametric(const Element *element) {
    return element->complete_degree == 2 && element->smoothness == 0 &&
           element->dof_count <= fg_lattice_size(element->shape, 2);
}

static Expr given_length(void *length, const char *name, Expr atom, Expr value) {
    return !atom && !strcmp(name, "h") ? length : value;
}

Cell cell_of_line(const Problem *problem, Ring *ring, Point start, Expr length, Point direction) {
    Cell cell = {problem, ring, {start}, .unit = exact_integer(ring, 0)};
    for (int axis = 0; axis < problem->space_dimension; axis++) {
        cell.vertices[1].at[axis] = expr_add(start.at[axis], expr_mul(length, direction.at[axis]));
        cell.unit = exact_add(cell.unit, exact_of(ring, expr_raise(direction.at[axis], 2)));
    }
    map_cell(&cell, FG_INTERVAL, given_length, length);
    return cell;
}

Table cell_on_sphere(const Cell *cell, Table table) {
    for (int i = 0; cell->unit && table.entries && i < table.rows * table.columns; i++)
        table.entries[i] = exact_on_sphere(table.entries[i], cell->unit);
    return table.entries ? table_checked(table) : table;
}

static bool is_straight_edge(const Cell *cell, int dimension, int index) {
    const int *ends = fg_part(cell->geometry.shape, dimension, index)->vertices;
    for (int axis = 0; dimension == 1 && axis < cell->geometry.space_dimension; axis++) {
        const Expr middle = at_centre(cell, cell->geometry.x[axis], dimension, index);
        if (!expr_equal(expr_sub(middle, cell->vertices[ends[0]].at[axis]),
                        expr_sub(cell->vertices[ends[1]].at[axis], middle)))
            return false;
    }
    return dimension == 1;
}

/* The pull-back's measure and normal are roots of polynomials in xi. On a flat part the normal is
 * constant, and the measure is multilinear, so its values at the vertices give it. */
void cell_choose_part(Cell *cell, int dimension, int index) {
    Geometry *part = &cell->geometry;
    if (dimension == part->dimension) return;
    geometry_on_part(part, dimension, index);
    for (int axis = 0; axis < 3 && part->normal[axis]; axis++)
        part->normal[axis] = at_centre(cell, part->normal[axis], dimension, index);
    const Expr root = part->measure;
    if (cell->nodes && dimension > 0 && !is_straight_edge(cell, dimension, index))
        cell->obstacle = "a side is curved";
    const bool varies = part->curved && dimension == 2;
    part->measure =
        varies ? expr_integer(root->algebra, 0) : at_centre(cell, root, dimension, index);
    const FgPart *face = fg_part(part->shape, dimension, index);
    for (int k = 0; varies && k < fg_vertex_count(face->shape); k++) {
        const int v = face->vertices[k];
        const Expr weight = vertex_share(part->shape, v, coordinates(root->algebra, EXPR_XI).at);
        const Expr off =
            along(cell, part->normal, cell->vertices[v], cell->vertices[*face->vertices]);
        part->measure = expr_add(part->measure, expr_mul(at_centre(cell, root, 0, v), weight));
        if (!expr_is_zero(simplified(cell->ring, off))) cell->obstacle = "a face is not flat";
    }
}

static Expr cell_size(const Cell *cell) {
    if (cell->geometry.length && !cell->nodes) return cell->geometry.length;
    const Point *end = cell->vertices + fg_vertex_count(cell->geometry.shape);
    Expr longest = expr_integer(cell->problem->algebra, 0);
    for (const Point *a = cell->vertices; a < end; a++)
        for (const Point *b = cell->vertices; b < a; b++) {
            const Expr square = expr_sub(along(cell, a->at, *a, *b), along(cell, b->at, *a, *b));
            if (exact_approximate(exact_of(cell->ring, expr_sub(square, longest))) > 0)
                longest = square;
        }
    return simplified(cell->ring, expr_call1(FN_SQRT, longest));
}

static Expr own_value(Expr atom, void *context) {
    const Cell *cell = context;
    switch (atom->kind) {
    case EXPR_DATA: return cell->data ? cell->data[atom->index] : NULL;
    case EXPR_CELL_SIZE: return cell_size(cell);
    default: return pull_back(&cell->geometry, atom);
    }
}

/* 1 or -1 if a linear function keeps that sign inside the chosen part, else UNKNOWN_SIGN. */
static int side_of(Expr e, void *context) {
    const Cell *cell = context;
    const Geometry *geometry = &cell->geometry;
    const FgPart *part = fg_part(geometry->shape, geometry->part_dimension, geometry->part_index);
    const int degree = degree_in(e, HAS(EXPR_X));
    bool above = false, below = false;
    if (degree < 0 || degree > 1 || cell->nodes) return UNKNOWN_SIGN;
    for (int v = 0; v < fg_vertex_count(part->shape); v++) {
        const double value = exact_approximate(cell_value(cell, e, 0, part->vertices[v]));
        above |= !(value <= 0);
        below |= !(value >= 0);
    }
    return above == below ? UNKNOWN_SIGN : above - below;
}

static Expr one_piece(Expr call, void *cell) {
    return is_lookup(call->function)
               ? expr_lookup_piece(call->function, call->index, call->operands[0], side_of, cell)
               : expr_branch(call->function, call->operands, side_of, cell);
}

Expr cell_localise(const Cell *cell, Expr e) {
    const unsigned own =
        HAS(EXPR_DATA) | HAS(EXPR_NORMAL) | HAS(EXPR_TANGENT) | HAS(EXPR_CELL_SIZE);
    e = expr_replace(e, own, own_value, (void *)cell);
    if (!(e->contains & HAS(EXPR_CALL))) return e;
    return expr_replace_calls(e, HAS(EXPR_X), one_piece, (void *)cell);
}

Expr shape_function(Algebra *algebra, const Element *element, int dof, Expr length) {
    const Expr function = element_function(element, dof, coordinates(algebra, EXPR_XI).at);
    return element->dofs[dof].derivative ? expr_mul(function, length) : function;
}

Expr cell_derivative(const Cell *cell, Expr function, FgJet jet) {
    const Form rule = chain_rule(ring_pool(cell->ring), &cell->geometry, jet);
    Expr sum = expr_integer(function->algebra, 0);
    for (const Term *term = rule.terms; term < rule.terms + rule.count; term++)
        sum = expr_add(sum,
                       expr_mul(term->coefficient, expr_diff_xi(function, term->test.derivative)));
    return sum;
}

Point cell_reference_point(const Cell *cell, Point x) {
    Point xi;
    for (int r = 0; r < 3; r++)
        xi.at[r] = along(cell, cell->geometry.inverse[r], x, cell->vertices[0]);
    return xi;
}

Table cell_shape_functions(const Cell *cell, Point x) {
    const Element *element = cell->problem->fields[0].elements[cell->geometry.shape];
    if (cell->geometry.curved || cell->obstacle)
        return (Table){.obstacle = "the cell is not affine, so they are not polynomials in x"};
    const Point xi = cell_reference_point(cell, x);
    const Table table = table_zero(cell->ring, element->dof_count, 1);
    for (int dof = 0; dof < element->dof_count; dof++) {
        if (!ring_spend(cell->ring, 0)) return (Table){0};
        const Expr function = shape_function(x.at[0]->algebra, element, dof, cell->geometry.length);
        table.entries[dof] = exact_of(cell->ring, cell_at(cell, function, xi));
    }
    return table_checked(table);
}

Table cell_vertices(const Cell *cell) {
    const Table table = table_zero(cell->ring, fg_vertex_count(cell->geometry.shape),
                                   cell->geometry.space_dimension);
    for (int v = 0; v < table.rows; v++)
        for (int i = 0; i < table.columns; i++)
            AT(table, v, i) = exact_of(cell->ring, cell->vertices[v].at[i]);
    return table;
}

Table element_nodes(Ring *ring, const Element *element) {
    const Table nodes = table_zero(ring, element->dof_count, fg_shape(element->shape)->dimension);
    for (int i = 0; i < nodes.rows; i++)
        for (int axis = 0; axis < nodes.columns; axis++)
            AT(nodes, i, axis) = exact_number(ring, &element->dofs[i].point[axis]);
    return nodes;
}
