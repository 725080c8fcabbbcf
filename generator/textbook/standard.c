#include "textbook/standard.h"

#include "algebra/parse.h"

#include <string.h>

enum { TABLE_WORK = 80000000, FORM_COUNT = 6 };

static const StandardForm forms[FORM_COUNT] = {
    {"mass", "Mass matrix", "M", {"N_i~N_j"}, 0, 0},
    {"stiffness", "Stiffness matrix", "K", {"N_i'~N_j'", "∇N_i · ∇N_j"}, 1, 1},
    {"advection", "Advection matrix", "C", {"N_i~N_j'", "N_i~∂N_j/∂x"}, 0, 1},
    {"bending", "Bending matrix", "B", {"N_i''~N_j''", "∇∇N_i : ∇∇N_j"}, 2, 2},
    {"load", "Load vector", "f", {"N_i"}, 0, -1},
    {"shape", "Shape functions", "N", {NULL}, 0, -1}};

const StandardForm *standard_form(const char *name, const char *origin) {
    return &forms[ONE_OF(origin, "form", name, forms, FORM_COUNT)];
}

FgShape standard_shape(const char *name, const char *origin) {
    const char *names[FG_SHAPE_COUNT];
    for (FgShape shape = FG_INTERVAL; shape < FG_SHAPE_COUNT; shape++)
        names[shape - FG_INTERVAL] = fg_shape(shape)->name;
    return FG_INTERVAL + (FgShape)ONE_OF(origin, "cell", name, names, FG_SHAPE_COUNT - FG_INTERVAL);
}

/* The length of a coordinate: up to a comma, a semicolon or a blank outside brackets. */
static size_t coordinate_length(const char *text) {
    size_t length = 0;
    for (int depth = 0; text[length] && (depth > 0 || !strchr(",; \t\n", text[length])); length++)
        depth += (text[length] == '(') - (text[length] == ')');
    return length;
}

static void read_vertices(Cell *cell, const char *text, const char *origin) {
    Algebra *algebra = cell->problem->algebra;
    const FgShape shape = cell->geometry.shape;
    const int dimension = fg_shape(shape)->dimension, wanted = fg_vertex_count(shape);
    const char *at = text + strspn(text, "; \t\n");
    int vertex = 0, axis = 0;
    while (*at && vertex < wanted && axis < dimension) {
        const size_t length = coordinate_length(at);
        if (length == 0) break;
        const char *word = text_of(algebra_pool(algebra), "%.*s", (int)length, at);
        cell->vertices[vertex].at[axis++] = parse_expression(algebra, word, origin).value;
        at += length + strspn(at + length, " \t\n");
        if (*at == ',') {
            at += 1 + strspn(at + 1, " \t\n");
            continue;
        }
        if (axis < dimension) break;
        at += strspn(at, "; \t\n");
        vertex++;
        axis = 0;
    }
    static const char *const examples[FG_SHAPE_COUNT] = {
        "",
        "0 h",
        "0,0 h,0 h,l",
        "0,0 a,0 a,b 0,b",
        "0,0,0 a,0,0 0,b,0 0,0,c",
        "0,0,0 a,0,0 a,b,0 0,b,0 0,0,c a,0,c a,b,c 0,b,c"};
    if (*at || vertex != wanted)
        stop(FG_BAD_INPUT, origin,
             "'%s' is not %d vertices of %d coordinate%s each, as %s cells have: \"%s\"", text,
             wanted, dimension, dimension == 1 ? "" : "s", fg_shape(shape)->name, examples[shape]);
}

void standard_prepare(Cell *cell, const char *vertices, const char *origin) {
    const FgShape shape = cell->geometry.shape;
    const FgShapeInfo *info = fg_shape(shape);
    ring_allow(cell->ring, TABLE_WORK / 8);
    if (vertices) read_vertices(cell, vertices, origin);
    cell_prepare(cell, shape);
    if (expr_is_zero(cell->geometry.determinant))
        stop(FG_BAD_INPUT, origin, "these vertices make a flat %s, with no %s", info->name,
             (const char *[]){"length", "area", "volume"}[info->dimension - 1]);
    for (int v = 0; v < fg_vertex_count(shape); v++) {
        const Exact size = cell_value(cell, cell->geometry.measure, 0, v);
        if (exact_is_constant(size) ? exact_approximate(size) < 0 : exact_evident_sign(size) < 0)
            stop(FG_BAD_INPUT, origin,
                 "the %s is tangled or not convex at vertex %d; list the vertices in order around "
                 "it, as Gmsh does",
                 info->name, v + 1);
    }
}

Cell standard_cell(Algebra *algebra, Ring *ring, const Element *element) {
    const FgShape shape = element->shape;
    const Problem *problem = problem_of_element(algebra, element, fg_shape(shape)->dimension);
    Cell cell = {problem, ring, .geometry.shape = shape};
    for (int v = 0; v < fg_vertex_count(shape); v++)
        cell.vertices[v] = part_centre(algebra, shape, 0, v);
    if (shape == FG_INTERVAL) cell.vertices[1].at[0] = expr_named(algebra, EXPR_SYMBOL, 0, "h");
    return cell;
}

/* The sum, over all derivatives of the form's order, of the test's times the trial's. */
static Form terms_of(Algebra *algebra, const StandardForm *standard, int dimension) {
    Form form = {.matrix = standard->trial_order >= 0};
    const int order = standard->test_order;
    for (int a = 0; a < (order > 0 ? dimension : 1); a++)
        for (int b = 0; b < (order > 1 ? dimension : 1); b++) {
            Term *term = APPEND(algebra_pool(algebra), form.terms, form.count);
            term->coefficient = expr_integer(algebra, 1);
            if (order > 0) term->test.derivative[a]++;
            if (order > 1) term->test.derivative[b]++;
            term->trial = term->test;
            if (standard->trial_order > order) term->trial.derivative[0]++;
        }
    return form;
}

/* They are symbols, as those of a typed table are. */
static Point free_coordinates(Algebra *algebra, const Cell *cell, const char *origin) {
    Point x;
    for (int axis = 0; axis < 3; axis++) {
        x.at[axis] = expr_named(algebra, EXPR_SYMBOL, 0, (const char *[]){"x", "y", "z"}[axis]);
        for (int k = 0; k < 3 && axis < cell->geometry.dimension; k++)
            if (!expr_is_zero(expr_diff(cell->geometry.x[k], x.at[axis])))
                stop(FG_BAD_INPUT, origin,
                     "'%s' is a coordinate; call the vertices' symbol otherwise", x.at[axis]->name);
    }
    return x;
}

Table standard_table(const StandardForm *standard, const Cell *cell, const char *origin) {
    Algebra *algebra = cell->problem->algebra;
    const Form form = terms_of(algebra, standard, cell->geometry.dimension);
    ring_allow(cell->ring, TABLE_WORK);
    const Table table = standard->integrands[0]
                            ? cell_integral(cell, &form, &(Measure){.degree = -1})
                            : cell_shape_functions(cell, free_coordinates(algebra, cell, origin));
    if (table.obstacle)
        stop(FG_NO_ANSWER, origin,
             "there is no exact %s table: %s. Solvers integrate such cells by quadrature",
             standard->name, table.obstacle);
    if (!table.entries)
        stop(FG_NO_ANSWER, origin,
             "the %s table of %s on this cell is past the limit on exact work; put numbers for "
             "some symbols, or take a lower order",
             standard->name, cell->problem->fields[0].elements[cell->geometry.shape]->name);
    return table;
}
