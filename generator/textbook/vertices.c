#include "textbook/vertices.h"

#include "algebra/parse.h"

#include <string.h>

#define BLANKS " \t\r\n"

enum { LENGTH_WORK = 1000000 };

/* The length of a coordinate: up to one of `ends` outside brackets. */
static size_t length_before(const char *text, const char *ends) {
    size_t length = 0;
    for (int depth = 0; text[length] && (depth > 0 || !strchr(ends, text[length])); length++)
        depth += (text[length] == '(' || text[length] == '{') -
                 (text[length] == ')' || text[length] == '}');
    return length;
}

void vertices_add(Vertices *vertices, const Expr *coordinates, int axes, const char *origin) {
    if (vertices->count == FG_MAX_CELL_NODES || axes > 3)
        stop(FG_BAD_INPUT, origin, "a cell has at most %d points, of at most 3 coordinates",
             FG_MAX_CELL_NODES);
    vertices->axes = !vertices->count || vertices->axes == axes ? axes : 0;
    memcpy(vertices->points[vertices->count++].at, coordinates, (size_t)axes * sizeof(Expr));
}

/* Adds the values that commas join, and steps to the next such group. */
static void read_group(Algebra *algebra, const char **text, Exprs *values, const char *origin) {
    const char *at = *text;
    const bool bracketed = *at == '(' && at[1 + length_before(at + 1, ",)")] == ',';
    for (at += bracketed;; at++) {
        at += strspn(at, BLANKS);
        const size_t length = length_before(at, bracketed ? ",)" : ",;" BLANKS);
        const char *word = text_of(algebra_pool(algebra), "%.*s", (int)length, at);
        *APPEND(algebra_pool(algebra), values->items, values->count) =
            parse_expression(algebra, word, origin).value;
        at += length + strspn(at + length, BLANKS);
        if (*at != ',') break;
    }
    *text = at + strspn(at, bracketed ? "),;" BLANKS : ";" BLANKS);
}

Exprs numbers_read(Algebra *algebra, const char *text, const char *origin) {
    Exprs values = {0};
    for (text += strspn(text, ";" BLANKS); *text;) read_group(algebra, &text, &values, origin);
    return values;
}

Vertices vertices_read(Algebra *algebra, const char *text, const char *origin) {
    Vertices vertices = {0};
    text += strspn(text, ";" BLANKS);
    do {
        Exprs point = {0};
        read_group(algebra, &text, &point, origin);
        vertices_add(&vertices, point.items, point.count, origin);
    } while (*text);
    return vertices;
}

FgShape vertices_shape(const Vertices *vertices) {
    for (FgShape shape = FG_INTERVAL; shape < FG_SHAPE_COUNT; shape++) {
        const FgShapeInfo *info = fg_shape(shape);
        const int count = vertices->count, corners = info->part_count[0];
        if (info->dimension == vertices->axes &&
            (count == corners || count == corners + info->part_count[1] ||
             count == fg_lattice_size(shape, 2)))
            return shape;
    }
    return FG_VERTEX;
}

static _Noreturn void refuse_count(FgShape shape, int axes, const char *origin) {
    static const char *const examples[FG_SHAPE_COUNT] = {
        "",
        "0 h",
        "0,0 h,0 h,l",
        "0,0 a,0 a,b 0,b",
        "0,0,0 a,0,0 0,b,0 0,0,c",
        "0,0,0 a,0,0 a,b,0 0,b,0 0,0,c a,0,c a,b,c 0,b,c"};
    const FgShapeInfo *info = fg_shape(shape);
    stop(FG_BAD_INPUT, origin,
         "these are not %d vertices, each a point in %dD, as %s cells have: \"%s\"",
         info->part_count[0], axes, info->name,
         axes > info->dimension ? "0,0 a,b" : examples[shape]);
}

/* Symbols count as positive, and later ones as larger. */
static double rising(Expr symbol, void *context) {
    (void)context;
    return 1 + symbol->id;
}

/* The root in a member's length needs signs. */
static void prepare_member(Cell *cell) {
    const Problem *problem = cell->problem;
    Ring *signs = ring_create(problem->algebra, rising, NULL);
    ring_allow(signs, LENGTH_WORK);
    const Expr length = simplified(signs, cell->geometry.length);
    ring_free(signs);
    Point direction;
    for (int axis = 0; axis < problem->space_dimension; axis++)
        direction.at[axis] = expr_div(cell->geometry.J[axis][0], length);
    *cell = cell_of_line(problem, cell->ring, *cell->vertices, length, direction);
    cell->unit = NULL;
}

Cell vertices_cell(const Problem *problem, Ring *ring, const Element *element,
                   const Vertices *vertices, const char *origin) {
    const FgShapeInfo *info = fg_shape(element->shape);
    const int corners = info->part_count[0];
    Cell cell = {.problem = problem, .ring = ring};
    cell.second_order = is_isoparametric(element) && vertices->count == element->dof_count;
    if ((vertices->count != corners && !cell.second_order) ||
        vertices->axes != problem->space_dimension)
        refuse_count(element->shape, problem->space_dimension, origin);
    memcpy(cell.vertices, vertices->points, (size_t)corners * sizeof(Point));
    if (cell.second_order) {
        Point *nodes = NEW(ring_pool(ring), Point, vertices->count);
        cell.nodes = memcpy(nodes, vertices->points, (size_t)vertices->count * sizeof(Point));
        for (int k = 0; k < element->dof_count; k++)
            if (!element->dofs[k].dimension) cell.vertices[element->dofs[k].index] = nodes[k];
    }
    cell_prepare(&cell, element->shape);
    if (expr_is_zero(cell.geometry.determinant))
        stop(FG_BAD_INPUT, origin, "these vertices make a flat %s, with no %s", info->name,
             (const char *[]){"length", "area", "volume"}[info->dimension - 1]);
    if (info->dimension < problem->space_dimension) prepare_member(&cell);
    for (int v = 0; v < corners; v++) {
        const Exact size = cell_value(&cell, cell.geometry.measure, 0, v);
        if (exact_is_constant(size) ? exact_approximate(size) < 0 : exact_evident_sign(size) < 0)
            stop(FG_BAD_INPUT, origin,
                 "the %s is tangled or not convex at vertex %d; list the vertices in order around "
                 "it, as Gmsh does",
                 info->name, v + 1);
    }
    return cell;
}
