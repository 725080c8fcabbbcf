/* The plain forms are sums of derivatives. Those of structures are read from the equations that
 * specs use, through a spec of one cell, and copied with their parameters as symbols. */
#include "textbook/standard.h"

#include "space/quadrature.h"
#include "textbook/assembly.h"

enum {
    TABLE_WORK = 80000000,
    RULE_WORK = 15000000,
    MOST_GAUSS_POINTS = 6,
    MOST_SOLID_UNKNOWNS = 200
};

static const StandardForm forms[] = {
    {"mass", "Mass matrix", "M", {"N_i~N_j"}, 0, 0, .element = "P1"},
    {"stiffness", "Stiffness matrix", "K", {"N_i'~N_j'", "∇N_i · ∇N_j"}, 1, 1, .element = "P1"},
    {"advection", "Advection matrix", "C", {"N_i~N_j'", "N_i~∂N_j/∂x"}, 0, 1, .element = "P1"},
    {"bending", "Bending matrix", "B", {"N_i''~N_j''", "∇∇N_i : ∇∇N_j"}, 2, 2, .element = "P1"},
    {"load", "Load vector", "f", {"N_i"}, 0, -1, .element = "P1"},
    {"shape", "Shape functions", "N", {NULL}, 0, -1, .element = "P1"},
    {"elasticity", .equation = "elasticity { young = E, poisson = nu", "P1"},
    {"truss", .equation = "truss { young = E, area = A", "P1", true},
    {"beam", .equation = "beam { rigidity = E * I", "Hermite3"},
    {"frame", .equation = "frame { young = E, area = A, inertia = I", "P1", true}};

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

/* The request */

typedef struct {
    Algebra *algebra;
    const StandardRequest *request;
} Copying;

static Expr copied_atom(Expr atom, void *context) {
    const Copying *to = context;
    if (atom->kind == EXPR_NUMBER) return expr_number(to->algebra, &atom->number);
    if (atom->kind != EXPR_PARAMETER) return expr_atom(to->algebra, atom->kind, atom->index);
    const Expr symbol = expr_named(to->algebra, EXPR_SYMBOL, 0, atom->name);
    for (int i = 0; i < to->request->symbols.count; i++)
        if (to->request->symbols.items[i] == symbol) return to->request->values.items[i];
    return symbol;
}

static Expr copied(Expr e, void *context) { return expr_replace(e, ~0u, copied_atom, context); }

static Expr times(Expr e, void *factor) { return expr_mul(e, factor); }

static void read_structure(Standard *standard, Problem *own, const StandardRequest *request) {
    FgPool *pool = algebra_pool(own->algebra);
    Problem *spec = standard_problem(standard, own->space_dimension, false);
    const Equation equation = equation_of(spec);
    const Form *form =
        &equation.integrals->forms[standard->part == PART_MASS ? FG_MASS : FG_STIFFNESS];
    const Copying to = {own->algebra, request};
    standard->form = form_with(pool, form, copied, &to);
    standard->strains = strains_with(pool, strains_of(spec, form), copied, &to);
    own->field_count = spec->field_count;
    own->component_count = spec->component_count;
    own->fields = NEW(pool, Field, spec->field_count);
    for (int f = 0; f < spec->field_count; f++) {
        own->fields[f] = spec->fields[f];
        own->fields[f].name = text_of(pool, "%s", spec->fields[f].name);
        own->fields[f].elements[standard->element->shape] = standard->element;
    }
    problem_free(spec);
    if (!request->thickness) return;
    standard->form = form_with(pool, &standard->form, times, request->thickness);
    standard->strains.factor = expr_mul(standard->strains.factor, request->thickness);
}

static FgShape shape_named(const char *name, const char *origin) {
    const char *names[FG_SHAPE_COUNT];
    for (FgShape shape = FG_INTERVAL; shape < FG_SHAPE_COUNT; shape++)
        names[shape - FG_INTERVAL] = fg_shape(shape)->name;
    return FG_INTERVAL + (FgShape)ONE_OF(origin, "cell", name, names, FG_SHAPE_COUNT - FG_INTERVAL);
}

/* The cell of an element that has only one, such as Quad4; else an interval. */
static FgShape only_shape(Catalog *catalog, const char *name) {
    const Value *list = name ? catalog_list(catalog) : NULL;
    for (int i = 0; list && i < list->count; i++)
        for (FgShape shape = FG_INTERVAL; shape < FG_SHAPE_COUNT; shape++)
            if (strcmp(value_string(&list->items[i], "name"), name) == 0 &&
                strcmp(value_string(&list->items[i], "cells"), fg_shape(shape)->name) == 0)
                return shape;
    return FG_INTERVAL;
}

/* Where no cell is named, the element or the vertices may tell it. */
static const Element *element_for(Catalog *catalog, const StandardForm *kind,
                                  const StandardRequest *request) {
    FgShape shape = request->cell       ? shape_named(request->cell, request->origin)
                    : request->declared ? request->declared->shape
                    : kind->member      ? FG_INTERVAL
                                        : vertices_shape(&request->vertices);
    if (shape == FG_VERTEX) shape = only_shape(catalog, request->element);
    const Element *element = request->declared;
    if (!element)
        element = catalog_element(catalog, request->element ? request->element : kind->element,
                                  shape, request->origin);
    if (element->shape != shape)
        stop(FG_BAD_INPUT, request->origin, "element '%s' is for %s cells", element->name,
             fg_shape(element->shape)->name);
    return element;
}

static void refuse_unless(bool fits, const Standard *standard, const char *complaint) {
    if (!fits) stop(FG_BAD_INPUT, standard->origin, "%s", complaint);
}

static void check_request(const Standard *standard, const StandardRequest *request, int axes) {
    const StandardForm *kind = standard->kind;
    const Element *element = standard->element;
    const int dimension = fg_shape(element->shape)->dimension;
    const bool solid = is_form(kind, "elasticity");
    refuse_unless(!request->plane || (solid && dimension == 2), standard,
                  "`plane` is for elasticity on a triangle or a quadrilateral");
    refuse_unless(!request->thickness ||
                      (solid && dimension < 3 && standard->plane != AXISYMMETRIC),
                  standard, "`thickness` is for elasticity in a plane, or as a bar's area");
    refuse_unless(!request->part || kind->equation, standard,
                  "`part` is for elasticity, truss, beam and frame");
    refuse_unless(!request->lumped || is_form(kind, "mass") || standard->part == PART_MASS,
                  standard, "only a mass matrix can be lumped");
    refuse_unless(!request->dimension || kind->member, standard, "`dimension` is for a truss");
    refuse_unless(!kind->member || (dimension == 1 && element->dof_count == 2), standard,
                  "a member is an interval with the element P1");
    refuse_unless(!is_form(kind, "frame") || axes == 2, standard,
                  "a frame's member lies in a plane: give its ends as \"0,0 a,b\"");
    refuse_unless(!is_form(kind, "beam") || (dimension == 1 && element->smoothness > 0), standard,
                  "a beam needs an interval, and an element with slopes: Hermite3");
    if (solid && dimension * element->dof_count > MOST_SOLID_UNKNOWNS)
        stop(FG_NO_ANSWER, standard->origin,
             "%s has %d unknowns in elasticity, and the limit is %d", element->name,
             dimension * element->dof_count, MOST_SOLID_UNKNOWNS);
    refuse_unless(!solid || !element->slopes, standard, "elasticity takes no element with slopes");
    refuse_unless(request->gauss <= MOST_GAUSS_POINTS || !fg_shape(element->shape)->box, standard,
                  "`gauss` is the number of points along each axis, from 1 to 6");
    refuse_unless(!request->gauss || !is_form(kind, "shape"), standard,
                  "shape functions are not integrated, so they take no `gauss`");
}

/* Books count the points of a rule: along each axis of a box, and in all on a simplex. */
static int degree_of_rule(const Standard *standard, int points) {
    const FgShapeInfo *info = fg_shape(standard->element->shape);
    if (!points) return -1;
    if (info->box) return 2 * points - 1;
    FG_SCRATCH(pool, &(FgError){0});
    const char *counts = "";
    for (int degree = 1, last = 0; degree <= MOST_GAUSS_POINTS; degree++) {
        FgRule rule;
        if (!fg_rule_create(&pool, standard->element->shape, degree, &rule)) needed(NULL);
        if (rule.count == points) return degree;
        if (rule.count > last)
            counts = text_joined(&pool, counts, ", ", text_of(&pool, "%d", last = rule.count));
    }
    stop(FG_BAD_INPUT, standard->origin, "the rules on a %s have %s points", info->name, counts);
}

Standard standard_open(Algebra *algebra, Catalog *catalog, const StandardRequest *request) {
    static const char *const planes[] = {"stress", "strain", "axisymmetric"};
    static const char *const parts[] = {"stiffness", "mass", "B", "D"};
    const char *origin = request->origin;
    Standard standard = {
        origin, &forms[ONE_OF(origin, "form", request->form, forms, sizeof forms / sizeof *forms)],
        .declared = request->declared != NULL};
    const Element *element = standard.element = element_for(catalog, standard.kind, request);
    if (request->plane) standard.plane = (Plane)ONE_OF(origin, "plane", request->plane, planes, 3);
    if (request->part) standard.part = (Part)ONE_OF(origin, "part", request->part, parts, 4);
    if (!request->part && request->lumped && standard.kind->equation) standard.part = PART_MASS;
    if (request->lumped) standard.lumping = usual_lumping(&standard);
    const int dimension = fg_shape(element->shape)->dimension;
    const int axes = !standard.kind->member   ? dimension
                     : request->vertices.axes ? request->vertices.axes
                     : request->dimension     ? request->dimension
                                              : 2;
    check_request(&standard, request, axes);
    standard.measure =
        (Measure){FG_OVER_CELLS, -1, degree_of_rule(&standard, request->gauss), origin};
    Problem *problem = problem_of_element(algebra, element, axes);
    standard.problem = problem;
    if (standard.kind->equation) {
        read_structure(&standard, problem, request);
    } else {
        standard.form = terms_of(algebra, standard.kind, dimension);
        standard.strains = strains_of(problem, &standard.form);
    }
    standard.order = NEW(algebra_pool(algebra), int, local_size(problem, element->shape));
    for (int i = 0; i < local_size(problem, element->shape); i++)
        standard.order[i] = local_index(problem, element->shape, i % problem->component_count,
                                        i / problem->component_count);
    return standard;
}

/* The cell and its tables */

static Expr symbol(Algebra *algebra, const char *name) {
    return expr_named(algebra, EXPR_SYMBOL, 0, name);
}

void standard_place(Standard *standard, Ring *ring, const Vertices *vertices, const char *origin) {
    const Problem *problem = standard->problem;
    Algebra *algebra = problem->algebra;
    const FgShape shape = standard->element->shape;
    ring_allow(ring, TABLE_WORK / 8);
    Vertices own = {fg_vertex_count(shape), problem->space_dimension, {{{0}}}};
    for (int v = 0; v < own.count; v++) own.points[v] = part_centre(algebra, shape, 0, v);
    const Expr length = symbol(algebra, standard->kind->equation ? "L" : "h");
    if (shape == FG_INTERVAL) own.points[1].at[0] = length;
    if (vertices->count || problem->space_dimension == problem->dimension) {
        standard->cell = vertices_cell(problem, ring, standard->element,
                                       vertices->count ? vertices : &own, origin);
    } else {
        static const char *const cosines[][3] = {{"c", "s", "0"}, {"c_x", "c_y", "c_z"}};
        Point direction;
        for (int axis = 0; axis < 3; axis++)
            direction.at[axis] = symbol(algebra, cosines[own.axes - 2][axis]);
        standard->cell = cell_of_line(problem, ring, own.points[0], length, direction);
    }
    for (int v = 0; standard->plane == AXISYMMETRIC && v < own.count; v++) {
        const Exact radius = exact_of(ring, standard->cell.vertices[v].at[0]);
        if (exact_is_constant(radius) && exact_approximate(radius) < 0)
            stop(FG_BAD_INPUT, origin, "x is the radius, and is negative at vertex %d", v + 1);
    }
}

/* They are symbols, as those of a typed table are. */
static Point free_coordinates(const Standard *standard) {
    const Geometry *geometry = &standard->cell.geometry;
    Point x;
    for (int axis = 0; axis < 3; axis++) {
        x.at[axis] = symbol(standard->problem->algebra, (const char *[]){"x", "y", "z"}[axis]);
        for (int k = 0; k < 3 && axis < geometry->dimension; k++)
            if (!expr_is_zero(expr_diff(geometry->x[k], x.at[axis])))
                stop(FG_BAD_INPUT, standard->origin,
                     "'%s' is a coordinate; call the vertices' symbol otherwise", x.at[axis]->name);
    }
    return x;
}

Table standard_ordered(const Standard *standard, Table table, bool rows) {
    const bool columns = standard->form.matrix;
    return table_pick(table, table.rows, rows ? standard->order : NULL, table.columns,
                      columns ? standard->order : NULL);
}

/* Along a member, x runs from its first end. */
Table standard_B(const Standard *standard) {
    const Cell *cell = &standard->cell;
    if (cell->geometry.curved)
        return (Table){.obstacle = "the cell is not affine, so B is no polynomial in x and y"};
    const Point x = free_coordinates(standard);
    Point xi = cell_reference_point(cell, x);
    if (standard->kind->member) xi.at[0] = expr_div(x.at[0], cell->geometry.length);
    return standard_ordered(standard, strains_B(&standard->strains, cell, xi), false);
}

/* A table with no exact integral falls back on the solver's rule. If surds are too much work, the
 * sum is rounded. */
static Table integral_of(Standard *standard) {
    const Cell *cell = &standard->cell;
    const Form *form = &standard->form;
    if (standard->measure.degree < 0) {
        const Table exact = cell_integral(cell, form, &standard->measure);
        if (!exact.obstacle) return exact;
    }
    Rule *rule = &standard->rule;
    *rule = rule_on_part(ring_pool(cell->ring), &cell->geometry,
                         cell_rule_degree(cell, form, &standard->measure));
    ring_allow(cell->ring, RULE_WORK);
    Table sum = rule->rounded ? (Table){0} : cell_sum(cell, form, *rule);
    if (sum.entries) return sum;
    rule->rounded = true;
    unsigned kinds = 0;
    for (int axis = 0; axis < 3; axis++) kinds |= cell->geometry.x[axis]->contains;
    for (int i = 0; i < form->count; i++) kinds |= form->terms[i].coefficient->contains;
    if (kinds & HAS(EXPR_SYMBOL))
        stop(FG_NO_ANSWER, standard->origin,
             "the sum over %d points is too long in symbols; give numbers for them all, or take "
             "fewer points with `gauss`",
             rule->count);
    ring_allow(cell->ring, TABLE_WORK);
    return cell_sum(cell, form, *rule);
}

bool is_rotation(const Standard *standard, int row) {
    const int components = standard->problem->component_count;
    return standard->element->dofs[row / components].derivative ||
           field_of(standard->problem, row % components) != standard->problem->fields;
}

/* A rotation's diagonal entry, scaled as that of the deflection is. It is coupled to the
 * translations along the member's normal, which therefore picks the deflection out. */
static Exact rotary_inertia(Table mass, int row, Exact node_mass) {
    const int pair[] = {row - 2, row - 1};
    const Table normal = table_pick(mass, 2, pair, 1, &row), turned = table_transpose(normal);
    const Table deflection =
        table_mul(turned, table_mul(table_pick(mass, 2, pair, 2, pair), normal));
    const Table square = table_mul(turned, normal);
    if (!deflection.entries || !square.entries) return NULL;
    return exact_div(exact_mul(exact_mul(AT(mass, row, row), node_mass), *square.entries),
                     *deflection.entries);
}

Table lumped_by_rows(const Standard *standard, Table mass) {
    const int components = standard->problem->component_count;
    const Table lumped = table_zero(mass.ring, mass.rows, mass.columns);
    for (int i = 0; i < mass.rows; i++)
        for (int j = i % components; j < mass.columns; j += components)
            if (!is_rotation(standard, i) && !is_rotation(standard, j))
                AT(lumped, i, i) = exact_add(AT(lumped, i, i), AT(mass, i, j));
    for (int i = 2; standard->lumping == WITH_ROTARY_INERTIA && i < mass.rows; i += components)
        AT(lumped, i, i) = rotary_inertia(mass, i, AT(lumped, i - 1, i - 1));
    return cell_on_sphere(&standard->cell, lumped);
}

Table standard_table(Standard *standard) {
    const Cell *cell = &standard->cell;
    const char *name = standard->kind->name;
    ring_allow(cell->ring, TABLE_WORK);
    Table table;
    if (is_form(standard->kind, "shape"))
        table = cell_shape_functions(cell, free_coordinates(standard));
    else if (standard->part == PART_B)
        table = standard_B(standard);
    else if (standard->part == PART_D)
        table = strains_D(&standard->strains, cell, coordinates(cell->problem->algebra, EXPR_XI));
    else
        table = integral_of(standard);
    if (table.obstacle)
        stop(FG_NO_ANSWER, standard->origin, "there is no exact %s table: %s", name,
             table.obstacle);
    if (standard->lumping == AS_SOLVERS_LUMP)
        table = cell_on_sphere(cell, table_lumped(cell, table));
    if (!table.entries)
        stop(FG_NO_ANSWER, standard->origin,
             "the %s table of %s on this cell is past the limit on exact work; put numbers for "
             "some symbols, or take a lower order",
             name, standard->element->name);
    if (standard->part < PART_B) table = standard_ordered(standard, table, true);
    return standard->lumping >= BY_ROW_SUMS ? lumped_by_rows(standard, table) : table;
}
