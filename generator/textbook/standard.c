#include "textbook/standard.h"

#include "algebra/parse.h"

#include <math.h>
#include <string.h>

enum { TABLE_WORK = 80000000, FORM_COUNT = 6 };

static const StandardForm forms[FORM_COUNT] = {
    {"mass", "Mass matrix", "M", {"M_{i,j} = ∫ N_i~N_j~dx", "M_{i,j} = ∫ N_i~N_j~dx"}, 0, 0, true},
    {"stiffness",
     "Stiffness matrix",
     "K",
     {"K_{i,j} = ∫ N_i'~N_j'~dx", "K_{i,j} = ∫ ∇N_i · ∇N_j~dx"},
     1,
     1,
     true},
    {"advection",
     "Advection matrix",
     "C",
     {"C_{i,j} = ∫ N_i~N_j'~dx", "C_{i,j} = ∫ N_i~∂N_j/∂x~dx"},
     0,
     1,
     true},
    {"bending",
     "Bending matrix",
     "B",
     {"B_{i,j} = ∫ N_i''~N_j''~dx", "B_{i,j} = ∫ ∇∇N_i : ∇∇N_j~dx"},
     2,
     2,
     true},
    {"load", "Load vector", "f", {"f_i = ∫ N_i~dx", "f_i = ∫ N_i~dx"}, 0, 0, false},
    {"shape", "Shape functions", "N", {NULL, NULL}, 0, 0, false}};

double no_sample(Expr atom, void *context) {
    (void)atom;
    (void)context;
    return NAN;
}

const StandardForm *standard_form(const char *name, const char *origin) {
    const char *names[FORM_COUNT];
    for (int i = 0; i < FORM_COUNT; i++) {
        if (strcmp(name, forms[i].name) == 0) return &forms[i];
        names[i] = forms[i].name;
    }
    stop_unknown(origin, "form", name, names, FORM_COUNT);
}

FgShape standard_shape(const char *name, const char *origin) {
    const char *names[FG_SHAPE_COUNT];
    for (FgShape shape = FG_INTERVAL; shape < FG_SHAPE_COUNT; shape++) {
        names[shape] = fg_shape(shape)->name;
        if (strcmp(name, names[shape]) == 0) return shape;
    }
    stop_unknown(origin, "cell", name, names + FG_INTERVAL, FG_SHAPE_COUNT - FG_INTERVAL);
}

/* The length of a coordinate: up to a comma, a semicolon or a blank outside brackets. */
static size_t coordinate_length(const char *text) {
    size_t length = 0;
    for (int depth = 0; text[length] && (depth > 0 || !strchr(",; \t\n", text[length])); length++)
        depth += (text[length] == '(') - (text[length] == ')');
    return length;
}

static void read_vertices(Algebra *algebra, Cell *cell, FgShape shape, const char *text,
                          const char *origin) {
    const int dimension = cell->space_dimension, wanted = fg_vertex_count(shape);
    const char *at = text + strspn(text, "; \t\n");
    int vertex = 0, axis = 0;
    while (*at && vertex < wanted && axis < dimension) {
        const size_t length = coordinate_length(at);
        if (length == 0) break;
        const char *word = text_of(algebra_pool(algebra), "%.*s", (int)length, at);
        cell->vertices[vertex][axis++] = parse_expression(algebra, word, origin).value;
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

static void check_not_tangled(const Cell *cell, const char *origin) {
    const FgShape shape = cell->geometry.shape;
    if (expr_is_zero(cell->determinant))
        stop(FG_BAD_INPUT, origin, "these vertices make a flat %s, with no %s",
             fg_shape(shape)->name,
             (const char *[]){"length", "area", "volume"}[cell->space_dimension - 1]);
    for (int v = 0; v < fg_vertex_count(shape); v++) {
        Expr xi[3];
        reference_centre(cell->determinant->algebra, shape, 0, v, xi);
        const Exact size = exact_of(cell->ring, cell_at(cell, cell->geometry.measure, xi));
        if (exact_is_constant(size) ? exact_approximate(size) < 0 : exact_evident_sign(size) < 0)
            stop(FG_BAD_INPUT, origin,
                 "the %s is tangled or not convex at vertex %d; list the vertices in order around "
                 "it, as Gmsh does",
                 fg_shape(shape)->name, v + 1);
    }
}

void standard_prepare(Cell *cell, FgShape shape, const char *origin) {
    ring_allow(cell->ring, TABLE_WORK / 8);
    cell_prepare(cell, shape);
    check_not_tangled(cell, origin);
}

Cell standard_cell(Algebra *algebra, Ring *ring, FgShape shape, const char *vertices,
                   const char *origin) {
    Cell cell = {.ring = ring, .space_dimension = fg_shape(shape)->dimension};
    if (vertices || shape == FG_INTERVAL)
        read_vertices(algebra, &cell, shape, vertices ? vertices : "0 h", origin);
    else
        for (int v = 0; v < fg_vertex_count(shape); v++)
            reference_centre(algebra, shape, 0, v, cell.vertices[v]);
    standard_prepare(&cell, shape, origin);
    return cell;
}

/* The sum, over all derivatives of the form's order, of the test's times the trial's. */
static Form terms_of(Algebra *algebra, const StandardForm *standard, int dimension) {
    Form form = {.matrix = standard->matrix};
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

static Outcome shape_functions(const Element *element, const Cell *cell, const char *origin) {
    Algebra *algebra = cell->determinant->algebra;
    if (!cell->affine)
        return (Outcome){.obstacle = "the cell is not affine, so they are not polynomials in x"};
    Expr x[3], xi[3];
    for (int axis = 0; axis < 3; axis++) {
        x[axis] = expr_named(algebra, EXPR_SYMBOL, 0, (const char *[]){"x", "y", "z"}[axis]);
        for (int k = 0; k < 3 && axis < cell->space_dimension; k++)
            if (!expr_is_zero(expr_diff(cell->map[k], x[axis])))
                stop(FG_BAD_INPUT, origin,
                     "'%s' is a coordinate; call the vertices' symbol otherwise", x[axis]->name);
    }
    cell_reference_point(cell, x, xi);
    const Table table = table_zero(cell->ring, element->dof_count, 1);
    for (int dof = 0; dof < element->dof_count && ring_spend(cell->ring, 0); dof++)
        table.entries[dof] = exact_of(
            cell->ring, cell_at(cell, cell_shape_function(cell, element, dof, (FgJet){0}), xi));
    return (Outcome){.table = ring_spend(cell->ring, 0) ? table_checked(table) : (Table){0}};
}

Table standard_table(const StandardForm *standard, const Element *element, const Cell *cell,
                     const char *origin) {
    Algebra *algebra = cell->determinant->algebra;
    const Form form = terms_of(algebra, standard, cell->space_dimension);
    const Measure all = {FG_OVER_CELLS, -1, -1, origin};
    ring_allow(cell->ring, TABLE_WORK);
    const Outcome outcome = standard->definition[0]
                                ? integral_over(problem_of_element(algebra, element), cell, &form,
                                                &all, cell->space_dimension, 0)
                                : shape_functions(element, cell, origin);
    if (outcome.obstacle)
        stop(FG_NO_ANSWER, origin,
             "there is no exact %s table: %s. Solvers integrate such cells by quadrature",
             standard->name, outcome.obstacle);
    if (!outcome.table.entries)
        stop(FG_NO_ANSWER, origin,
             "the %s table of %s on this cell is past the limit on exact work; put numbers for "
             "some symbols, or take a lower order",
             standard->name, element->name);
    return outcome.table;
}
