#include "textbook/cell.h"

#include <math.h>

Expr simplified(Ring *ring, Expr e) {
    const Expr normal = e->kind == EXPR_NUMBER ? e : exact_expr(exact_of(ring, e));
    return normal ? normal : e;
}

void reference_coordinates(Algebra *algebra, Expr xi[3]) {
    for (int axis = 0; axis < 3; axis++) xi[axis] = expr_atom(algebra, EXPR_XI, axis);
}

void reference_centre(Algebra *algebra, FgShape shape, int dimension, int index, Expr xi[3]) {
    double centre[3];
    fg_part_centre(shape, &fg_shape(shape)->parts[dimension][index], centre);
    for (int axis = 0; axis < 3; axis++) xi[axis] = expr_from_double(algebra, centre[axis]);
}

void dof_point(Algebra *algebra, const Dof *dof, Expr xi[3]) {
    for (int axis = 0; axis < 3; axis++) xi[axis] = expr_number(algebra, &dof->point[axis]);
}

static Expr coordinate_from(Expr atom, void *point) { return ((const Expr *)point)[atom->index]; }

Expr cell_at(const Cell *cell, Expr e, const Expr xi[3]) {
    e = expr_replace(e, HAS(EXPR_X), coordinate_from, (void *)cell->map);
    return expr_replace(e, HAS(EXPR_XI), coordinate_from, (void *)xi);
}

static Expr dot(const Expr a[3], const Expr b[3]) {
    return expr_add(expr_mul(a[0], b[0]), expr_add(expr_mul(a[1], b[1]), expr_mul(a[2], b[2])));
}

static void cross(const Expr a[3], const Expr b[3], Expr c[3]) {
    for (int i = 0; i < 3; i++)
        c[i] = expr_sub(expr_mul(a[(i + 1) % 3], b[(i + 2) % 3]),
                        expr_mul(a[(i + 2) % 3], b[(i + 1) % 3]));
}

static double typical(const Cell *cell, Expr e) {
    return exact_approximate(exact_of(cell->ring, e));
}

static Expr norm(const Cell *cell, const Expr a[3]) {
    return simplified(cell->ring, expr_call1(FN_SQRT, dot(a, a)));
}

/* The linear or multilinear function that is 1 at one vertex. */
static Expr vertex_function(const FgShapeInfo *info, int vertex, const Expr xi[3]) {
    const Expr one = expr_integer(xi[0]->algebra, 1);
    Expr value = one;
    for (int axis = 0; axis < 3 && axis < info->dimension; axis++) {
        if (info->corners[vertex][axis])
            value = expr_mul(value, xi[axis]);
        else if (!info->simplex)
            value = expr_mul(value, expr_sub(one, xi[axis]));
        else if (vertex == 0)
            value = expr_sub(value, xi[axis]);
    }
    return value;
}

static void map_cell(Cell *cell, FgShape shape, Expr columns[3][3]) {
    Algebra *algebra = cell->vertices[0][0]->algebra;
    const Expr zero = expr_integer(algebra, 0);
    Expr xi[3];
    reference_coordinates(algebra, xi);
    cell->affine = true;
    for (int axis = 0; axis < 3; axis++) {
        cell->map[axis] = zero;
        for (int v = 0; v < fg_vertex_count(shape); v++) {
            if (!cell->vertices[v][axis]) cell->vertices[v][axis] = zero;
            cell->map[axis] =
                expr_add(cell->map[axis], expr_mul(cell->vertices[v][axis],
                                                   vertex_function(fg_shape(shape), v, xi)));
        }
        cell->geometry.x[axis] = cell->map[axis];
        for (int r = 0; r < 3; r++) {
            columns[r][axis] = simplified(cell->ring, expr_diff(cell->map[axis], xi[r]));
            cell->geometry.J[axis][r] = columns[r][axis];
            cell->geometry.inverse[r][axis] = zero;
            cell->affine &= !(columns[r][axis]->contains & HAS(EXPR_XI));
        }
    }
}

void cell_prepare(Cell *cell, FgShape shape) {
    Algebra *algebra = cell->vertices[0][0]->algebra;
    Geometry *geometry = &cell->geometry;
    const int dimension = fg_shape(shape)->dimension;
    *geometry = (Geometry){.shape = shape, .part_dimension = dimension};
    Expr columns[3][3], rows[3][3], centre[3];
    map_cell(cell, shape, columns);
    if (dimension < cell->space_dimension) {
        cell->determinant = geometry->measure = geometry->length = norm(cell, columns[0]);
        for (int axis = 0; axis < 3 && !expr_is_zero(cell->determinant); axis++)
            geometry->inverse[0][axis] = expr_div(columns[0][axis], dot(columns[0], columns[0]));
        return;
    }
    for (int r = dimension; r < 3; r++) columns[r][r] = expr_integer(algebra, 1);
    for (int r = 0; r < 3; r++) cross(columns[(r + 1) % 3], columns[(r + 2) % 3], rows[r]);
    cell->determinant = simplified(cell->ring, dot(columns[0], rows[0]));
    if (expr_is_zero(cell->determinant)) return;
    for (int r = 0; r < dimension; r++)
        for (int axis = 0; axis < dimension; axis++)
            geometry->inverse[r][axis] = expr_div(rows[r][axis], cell->determinant);
    reference_centre(algebra, shape, dimension, 0, centre);
    const Exact middle = exact_of(cell->ring, cell_at(cell, cell->determinant, centre));
    const double value = exact_approximate(middle);
    const bool mirrored = isnan(value) ? exact_evident_sign(middle) < 0 : value < 0;
    geometry->measure = mirrored ? expr_neg(cell->determinant) : cell->determinant;
    geometry->length = geometry->measure;
}

Cell cell_of_line(Ring *ring, int space_dimension, const Expr *start, Expr length,
                  const Expr *direction) {
    const Expr zero = expr_integer(length->algebra, 0);
    Cell cell = {.ring = ring, .space_dimension = space_dimension, .determinant = length};
    cell.geometry =
        (Geometry){.shape = FG_INTERVAL, .part_dimension = 1, .measure = length, .length = length};
    Expr cosines[3], columns[3][3];
    for (int axis = 0; axis < 3; axis++) {
        cosines[axis] = axis < space_dimension ? direction[axis] : zero;
        cell.vertices[0][axis] = axis < space_dimension ? start[axis] : zero;
        cell.vertices[1][axis] = expr_add(cell.vertices[0][axis], expr_mul(length, cosines[axis]));
    }
    map_cell(&cell, FG_INTERVAL, columns);
    for (int axis = 0; axis < 3; axis++)
        cell.geometry.inverse[0][axis] = expr_div(cosines[axis], length);
    cell.unit = exact_of(ring, dot(cosines, cosines));
    return cell;
}

/* d x / d t along the line from a part's first vertex to another, as a function of xi on the part.
 */
static void part_tangent(const Cell *cell, const FgPart *part, int towards, Expr tangent[3]) {
    const FgShapeInfo *info = fg_shape(cell->geometry.shape);
    Algebra *algebra = cell->determinant->algebra;
    const int *first = info->corners[part->vertices[0]];
    Expr step[3], xi[3];
    reference_coordinates(algebra, xi);
    for (int r = 0; r < 3; r++) {
        step[r] = expr_integer(algebra, info->corners[part->vertices[towards]][r] - first[r]);
        bool fixed = true;
        for (int v = 1; v < fg_vertex_count(part->shape); v++)
            fixed &= info->corners[part->vertices[v]][r] == first[r];
        if (fixed) xi[r] = expr_integer(algebra, first[r]);
    }
    for (int axis = 0; axis < 3; axis++)
        tangent[axis] = cell_at(cell, dot(cell->geometry.J[axis], step), xi);
}

static void turn_outward(Cell *cell, const Expr on_part[3]) {
    const FgShape shape = cell->geometry.shape;
    Expr centre[3], outward[3];
    reference_centre(on_part[0]->algebra, shape, fg_shape(shape)->dimension, 0, centre);
    for (int axis = 0; axis < 3; axis++)
        outward[axis] = expr_sub(cell_at(cell, cell->map[axis], on_part),
                                 cell_at(cell, cell->map[axis], centre));
    const Expr size = norm(cell, cell->normal);
    const Expr divisor = typical(cell, dot(outward, cell->normal)) < 0 ? expr_neg(size) : size;
    for (int axis = 0; axis < 3; axis++) cell->normal[axis] = expr_div(cell->normal[axis], divisor);
}

bool cell_choose_part(Cell *cell, int dimension, int index) {
    Geometry *geometry = &cell->geometry;
    Algebra *algebra = cell->determinant->algebra;
    const FgShapeInfo *info = fg_shape(geometry->shape);
    const FgPart *part = &info->parts[dimension][index];
    if (dimension == info->dimension) return true;
    geometry->part_dimension = dimension;
    geometry->part_index = index;
    const Expr zero = expr_integer(algebra, 0), one = expr_integer(algebra, 1);
    Expr centre[3], along[3] = {zero, zero, zero}, across[3] = {zero, zero, one}, area[3], twist[3];
    reference_centre(algebra, geometry->shape, dimension, index, centre);
    if (dimension > 0) part_tangent(cell, part, 1, along);
    if (dimension > 1) part_tangent(cell, part, fg_vertex_count(part->shape) - 1, across);
    cross(along, across, area);
    geometry->measure = dimension == 1 ? norm(cell, along) : one;
    if (dimension < info->dimension - 1) return true;
    for (int axis = 0; axis < 3 && dimension == 0; axis++)
        cell->normal[axis] =
            expr_div(geometry->J[axis][0], index ? geometry->length : expr_neg(geometry->length));
    if (dimension == 0) return true;
    for (int axis = 0; axis < 3; axis++) cell->normal[axis] = cell_at(cell, area[axis], centre);
    if (dimension == 2)
        geometry->measure = expr_div(dot(area, cell->normal), norm(cell, cell->normal));
    cross(area, cell->normal, twist);
    turn_outward(cell, centre);
    return expr_is_zero(twist[0]) && expr_is_zero(twist[1]) && expr_is_zero(twist[2]);
}

static Expr cell_size(const Cell *cell) {
    if (cell->geometry.shape == FG_INTERVAL) return cell->geometry.length;
    Expr longest = NULL;
    for (int a = 1; a < fg_vertex_count(cell->geometry.shape); a++)
        for (int b = 0; b < a; b++) {
            Expr side[3];
            for (int axis = 0; axis < 3; axis++)
                side[axis] = expr_sub(cell->vertices[a][axis], cell->vertices[b][axis]);
            if (!longest || typical(cell, expr_sub(dot(side, side), longest)) > 0)
                longest = dot(side, side);
        }
    return simplified(cell->ring, expr_call1(FN_SQRT, longest));
}

static Expr own_value(Expr atom, void *context) {
    const Cell *cell = context;
    switch (atom->kind) {
    case EXPR_DATA: return cell->data ? cell->data[atom->index] : NULL;
    case EXPR_NORMAL: return cell->normal[atom->index];
    case EXPR_TANGENT: return expr_div(cell->geometry.J[atom->index][0], cell->geometry.length);
    default: return cell_size(cell);
    }
}

/* 1 or -1 if a linear function keeps that sign inside the chosen part, else 0. */
static int side_of(const Cell *cell, Expr e) {
    const Geometry *geometry = &cell->geometry;
    const FgPart *part =
        &fg_shape(geometry->shape)->parts[geometry->part_dimension][geometry->part_index];
    const int degree = degree_in(e, HAS(EXPR_X));
    bool above = false, below = false;
    if (degree < 0 || degree > 1) return 0;
    for (int v = 0; v < fg_vertex_count(part->shape); v++) {
        const double value = typical(cell, expr_replace(e, HAS(EXPR_X), coordinate_from,
                                                        (void *)cell->vertices[part->vertices[v]]));
        above |= !(value <= 0);
        below |= !(value >= 0);
    }
    return above - below;
}

static Expr piece_of_lookup(const Cell *cell, Expr call) {
    Algebra *algebra = call->algebra;
    const LookupTable table = algebra_table(algebra, call->index);
    const Expr a = call->operands[0];
    int low = -1, high = table.count; /* the rows on either side of the part */
    while (high - low > 1) {
        const int middle = (low + high) / 2;
        const int side = side_of(cell, expr_sub(a, expr_number(algebra, table.rows + 2 * middle)));
        if (!side) return NULL;
        *(side > 0 ? &low : &high) = middle;
    }
    const Expr from = expr_number(algebra, table.rows + 2 * FLINT_MAX(low, 0));
    const Expr slope =
        low < 0 ? expr_integer(algebra, 0) : expr_lookup(FN_LOOKUP_SLOPE, call->index, from);
    if (call->function == FN_LOOKUP_SLOPE) return slope;
    return expr_add(expr_lookup(FN_LOOKUP, call->index, from), expr_mul(slope, expr_sub(a, from)));
}

static Expr one_piece(Expr call, void *context) {
    const Cell *cell = context;
    const Function function = call->function;
    const Expr *operands = call->operands;
    if (function == FN_LOOKUP || function == FN_LOOKUP_SLOPE) return piece_of_lookup(cell, call);
    const bool signed_call = function == FN_ABS || function == FN_SIGN;
    if (!signed_call && (function < FN_MIN || function == FN_WHEN)) return NULL;
    const int side = side_of(cell, signed_call ? operands[0] : expr_sub(operands[0], operands[1]));
    if (!side) return NULL;
    if (function == FN_SIGN) return expr_integer(call->algebra, side);
    if (function == FN_ABS) return side < 0 ? expr_neg(operands[0]) : operands[0];
    if (function == FN_LESS) return expr_integer(call->algebra, side < 0);
    if (function != FN_BETWEEN) return operands[(side < 0) == (function == FN_MAX)];
    const int other = side < 0 ? -1 : side_of(cell, expr_sub(operands[2], operands[0]));
    return other ? expr_integer(call->algebra, other > 0) : NULL;
}

Expr cell_localise(const Cell *cell, Expr e) {
    const unsigned own =
        HAS(EXPR_DATA) | HAS(EXPR_NORMAL) | HAS(EXPR_TANGENT) | HAS(EXPR_CELL_SIZE);
    e = expr_replace(e, own, own_value, (void *)cell);
    if (!(e->contains & HAS(EXPR_CALL))) return e;
    return expr_replace_calls(e, HAS(EXPR_X), one_piece, (void *)cell);
}

Expr cell_shape_function(const Cell *cell, const Element *element, int dof, FgJet jet) {
    Expr xi[3];
    reference_coordinates(cell->determinant->algebra, xi);
    Expr function = element_function(element, dof, xi);
    if (element->dofs[dof].derivative) function = expr_mul(function, cell->geometry.length);
    for (int axis = 0; axis < 3; axis++)
        for (int times = 0; times < jet.derivative[axis]; times++) {
            Expr slopes[3], column[3];
            for (int r = 0; r < 3; r++) {
                slopes[r] = expr_diff(function, xi[r]);
                column[r] = cell->geometry.inverse[r][axis];
            }
            function = dot(slopes, column);
        }
    return function;
}

void cell_reference_point(const Cell *cell, const Expr x[3], Expr xi[3]) {
    Expr offset[3];
    for (int axis = 0; axis < 3; axis++)
        offset[axis] = expr_sub(x[axis], cell->vertices[0][axis]);
    for (int r = 0; r < 3; r++) xi[r] = dot(cell->geometry.inverse[r], offset);
}
