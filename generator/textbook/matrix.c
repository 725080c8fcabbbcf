/* femgen matrix and femgen elements. */
#include "algebra/parse.h"
#include "command/command.h"
#include "textbook/explain.h"
#include "textbook/figures.h"
#include "textbook/standard.h"
#include "textbook/working.h"

#include <stdlib.h>

/* A structure's matrix with longer entries than this is listed, entry by entry. */
enum { PAGE_WORK = 10000000, LONGEST_IN_MATRIX = 60 };

/* "(0, 0), (1, 0)"; an element marks those that are slopes. */
static const char *list_points(Page *page, Table points, const Element *element) {
    Texts list = {0};
    for (int i = 0; i < points.rows; i++)
        page_add_prose(page, &list,
                       element && element->dofs[i].derivative ? "the slope at $%m$" : "$%m$",
                       display_point(page, table_row(points, i)));
    return texts_join(&page->pool, list, ", ");
}

static void note_orientation(Page *page, const Cell *cell) {
    const Exact size = cell_value(cell, cell->geometry.measure, cell->geometry.dimension, 0);
    if (size && !exact_is_constant(size) && exact_evident_sign(size) == 0)
        page_note(page, "The Jacobian's determinant, $%e$, is taken to be positive.", size);
}

static void put_facts(Page *page, const Standard *standard, Table table) {
    static const char *const planes[] = {"stress", "strain", "axisymmetric"};
    const Element *element = standard->element;
    json_text(page, "form", standard->kind->name);
    json_text(page, "cell", fg_shape(element->shape)->name);
    json_text(page, "element", element->name);
    if (is_form(standard->kind, "elasticity") && standard->problem->dimension == 2)
        json_text(page, "plane", planes[standard->plane]);
    json_matrix(page, "vertices", table_checked(cell_vertices(&standard->cell)));
    json_matrix(page, "nodes", element_nodes(standard->cell.ring, element));
    json_open_list(page, "dofs", true);
    for (int i = 0; i < element->dof_count; i++)
        json_text(page, NULL, element->dofs[i].derivative ? "slope" : "value");
    json_close(page);
    if (standard->rule.rounded)
        json_rounded(page, "matrix", table, true);
    else
        json_matrix(page, "matrix", table);
}

/* A mass matrix and a vector have no strains. */
static const Strains *law_of(const Standard *standard) {
    const bool none =
        standard->part == PART_MASS || is_form(standard->kind, "mass") || !standard->form.matrix;
    return none ? NULL : &standard->strains;
}

static void show_table(Page *page, const Standard *standard, const char *letter, Table table) {
    const Rule rule = standard->rule;
    if (rule.count) {
        show_rule(page, law_of(standard), &standard->cell, rule, standard->order);
        page_say(page, "The sum:");
    }
    if (standard->lumping)
        page_say(page, standard->lumping == BY_ROW_SUMS
                           ? "Lumped as point masses, with no rotary inertia:"
                           : "Lumped, as a solver lumps it:");
    const bool worked = rule.count || standard->kind->equation;
    const bool lengthy = worked && table_contains(table) & ~CONSTANT_KINDS &&
                         table_largest_size(table) > LONGEST_IN_MATRIX;
    if (rule.rounded)
        display_rounded(page, letter, table, TABLE_DIGITS);
    else
        display_table(page, letter, table,
                      lengthy ? 0 : DISPLAY_WHOLE | (worked ? DISPLAY_DECIMALS : 0));
    if (lengthy)
        page_say(page, "With numbers for its symbols, from --set and --vertices, it is one table.");
}

static void show_plain(Page *page, const Standard *standard, Table table) {
    const StandardForm *form = standard->kind;
    const Element *element = standard->element;
    page_say(page, "%s of %s on the %s with vertices %p.", form->title, element->name,
             fg_shape(element->shape)->name,
             list_points(page, cell_vertices(&standard->cell), NULL));
    const char *integrand =
        form->integrands[standard->problem->dimension > 1 && form->integrands[1]];
    if (integrand) {
        page_formula(page, form->trial_order < 0 ? "%s_i = ∫ %m~dx" : "%s_{i,j} = ∫ %m~dx",
                     form->letter, page_math(page, integrand));
        if (standard->rule.count && law_of(standard))
            show_law(page, &standard->strains, &standard->cell, form->letter);
        show_table(page, standard, form->letter, table);
    }
    for (int i = 0; !integrand && !page->json && i < table.rows; i++)
        page_formula(page, "%s = %m", text_of(&page->pool, "N_%d", i + 1),
                     write_spread(&page->notation, table.entries[i]));
    if (form->test_order == 2 && element->smoothness < 1)
        page_note(page,
                  "The slope of %s jumps between cells, so these tables do not add up to a "
                  "beam's or a plate's matrix.",
                  element->name);
}

static void introduce_structure(Page *page, const Standard *standard, bool thick) {
    static const char *const planes[] = {
        "Plane stress", "Plane strain", "A body of revolution about the y axis, with x the radius"};
    const Cell *cell = &standard->cell;
    const Element *element = standard->element;
    const char *what = standard->part == PART_MASS ? "Mass matrix" : "Stiffness matrix";
    if (cell->unit)
        page_say(page,
                 "%s of a %s's member of length $%e$, with the direction cosines $%m$, whose "
                 "squares add up to 1.",
                 what, standard->kind->name, exact_of(cell->ring, cell->geometry.length),
                 display_point(page, table_of(cell->ring, 1, cell->geometry.space_dimension,
                                              cell->geometry.tangent)));
    else
        page_say(page, "%s for %s%s, by %s on the %s with vertices %p.", what,
                 is_form(standard->kind, "elasticity") ? "" : "a ", standard->kind->name,
                 element->name, fg_shape(element->shape)->name,
                 list_points(page, cell_vertices(cell), NULL));
    if (cell->geometry.dimension == 2)
        page_say(page, "%s%s.", planes[standard->plane],
                 thick || standard->plane == AXISYMMETRIC ? "" : ", at unit thickness");
    const Texts names = written_cell_unknowns(page, cell->problem, element->shape);
    const Texts ordered = texts_pick(page, names, names.count, standard->order);
    page_say(page, "Rows and columns stand for %l.", ordered);
    json_texts(page, "unknowns", ordered);
}

static void show_structure(Page *page, const Standard *standard, Table table) {
    const Strains *strains = law_of(standard);
    if (!strains) {
        page_say(page,
                 "With the density $ρ$, and $N$ for the displacement that the nodal values give:");
        page_formula(page, "M = ∫ ρ~N^T~N~dV");
        show_table(page, standard, "M", table);
        return;
    }
    show_law(page, strains, &standard->cell, "K");
    const Table B = standard_B(standard);
    if (standard->kind->member && table_contains(B) & HAS(EXPR_SYMBOL) && strains->count > 1)
        page_say(page, "With $x$ measured along the member from its first end:");
    display_table(page, "B", B, 0);
    json_matrix(page, "B", B);
    if (standard->part < PART_B) show_table(page, standard, "K", table);
    if (standard->plane == AXISYMMETRIC && standard->rule.count > 1)
        page_say(page, "Many books take the centre alone: --gauss 1.");
}

/* They are typed as vertices are, or as one list. */
static Table read_displacements(const Standard *standard, const char *text) {
    const Cell *cell = &standard->cell;
    const int size = local_size(cell->problem, standard->element->shape);
    const Exprs typed = numbers_read(cell->problem->algebra, text, "--displacements");
    if (typed.count != size)
        stop(FG_BAD_INPUT, "--displacements", "these are %d values, but the cell has %d unknowns",
             typed.count, size);
    const Table u = table_zero(cell->ring, size, 1);
    for (int i = 0; i < size; i++)
        u.entries[standard->order[i]] = exact_of(cell->ring, typed.items[i]);
    return table_checked(u);
}

static void read_setting(Algebra *algebra, StandardRequest *request, const char *setting) {
    FgPool *pool = algebra_pool(algebra);
    const char *equals = strchr(setting, '=');
    if (!equals) stop(FG_BAD_INPUT, NULL, "--set takes NAME=VALUE, not '%s'", setting);
    static const char *const names[] = {"E", "nu", "rho", "A", "I", "ν", "ρ"};
    const int chosen = ONE_OF("--set", "symbol",
                              text_of(pool, "%.*s", (int)(equals - setting), setting), names, 7);
    const Expr symbol =
        expr_named(algebra, EXPR_SYMBOL, 0, names[chosen < 5 ? chosen : chosen - 4]);
    const Expr value = parse_expression(algebra, equals + 1, "--set").value;
    const double number = value->contains & HAS(EXPR_SYMBOL) ? 0 : expr_evaluate(value, NULL, NULL);
    if (strcmp(symbol->name, "nu") == 0 && !(number > -1 && number < 0.5))
        stop(FG_BAD_INPUT, "--set", "the Poisson ratio must lie above -1 and below 1/2");
    const int index = exprs_index(pool, &request->symbols, symbol);
    if (index == request->values.count) APPEND(pool, request->values.items, request->values.count);
    request->values.items[index] = value;
}

static int count_in(const char *text, const char *option, int least, int most) {
    char *end;
    const long count = text ? strtol(text, &end, 10) : 0;
    if (text && (*end || count < least || count > most))
        stop(FG_BAD_INPUT, option, "'%s' is not a whole number from %d to %d", text, least, most);
    return (int)count;
}

int command_matrix(int count, char **words) {
    StandardRequest request = {0};
    const char *vertices = NULL, *format = NULL, *gauss = NULL, *dimension = NULL;
    const char *thickness = NULL, *displacements = NULL, *setting = NULL;
    bool axisymmetric = false;
    const Option options[] = {
        {"--cell", &request.cell, NULL},           {"--element", &request.element, NULL},
        {"--vertices", &vertices, NULL},           {"--format", &format, NULL},
        {"--plane", &request.plane, NULL},         {"--axisymmetric", NULL, &axisymmetric},
        {"--thickness", &thickness, NULL},         {"--part", &request.part, NULL},
        {"--lumped", NULL, &request.lumped},       {"--gauss", &gauss, NULL},
        {"--dimension", &dimension, NULL},         {"--set", &setting, NULL},
        {"--displacements", &displacements, NULL}, {0}};
    request.form = read_options(count, words, options, "a form, such as stiffness or elasticity");
    Page *page = page_open(format);
    Algebra *algebra = algebra_create();
    Catalog *catalog = catalog_open(algebra);
    if (axisymmetric && request.plane)
        stop(FG_BAD_INPUT, NULL, "give --plane or --axisymmetric, not both");
    if (axisymmetric) request.plane = "axisymmetric";
    if (vertices) request.vertices = vertices_read(algebra, vertices, "--vertices");
    if (thickness) request.thickness = parse_expression(algebra, thickness, "--thickness").value;
    request.gauss = count_in(gauss, "--gauss", 1, MOST_RULE_POINTS);
    request.dimension = count_in(dimension, "--dimension", 1, 3);
    for (int at = 0; (setting = next_value(count, words, "--set", &at));)
        read_setting(algebra, &request, setting);
    Standard standard = standard_open(algebra, catalog, &request);
    if ((displacements || request.symbols.count) && !standard.kind->equation)
        stop(FG_BAD_INPUT, NULL, "%s is for elasticity, truss, beam and frame",
             displacements ? "--displacements" : "--set");
    if (displacements && standard.part == PART_MASS)
        stop(FG_BAD_INPUT, NULL, "--displacements give stresses, which a mass matrix has not");
    Ring *ring = ring_create(algebra, NULL, NULL);
    standard_place(&standard, ring, &request.vertices, "--vertices");
    const Table u = displacements ? read_displacements(&standard, displacements) : (Table){0};
    const Table table = standard_table(&standard);

    ring_allow(ring, PAGE_WORK);
    page_open_piece(
        page, text_of(&page->pool, "Element table: %s, %s", request.form, standard.element->name));
    put_facts(page, &standard, table);
    if (standard.kind->equation) introduce_structure(page, &standard, thickness != NULL);
    (standard.kind->equation ? show_structure : show_plain)(page, &standard, table);
    if (displacements) {
        page_say(page, "For the given nodal values $u$, at the centre:");
        show_stresses(page, &standard.strains, &standard.cell, u, false);
    }
    ring_allow(ring, PAGE_WORK);
    if (!standard.kind->member)
        page_say(page, "Nodes, in reference coordinates: %p.",
                 list_points(page, element_nodes(ring, standard.element), standard.element));
    note_orientation(page, &standard.cell);
    draw_shape_functions(page, standard.element, algebra);
    page_close(page);
    ring_free(ring);
    catalog_close(catalog);
    algebra_free(algebra);
    return FG_OK;
}

int command_elements(int count, char **words) {
    static const char *const keys[] = {"name", "cells", "description"};
    const char *format = NULL;
    read_options(count, words, (Option[]){{"--format", &format, NULL}, {0}}, NULL);
    Page *page = page_open(format);
    Algebra *algebra = algebra_create();
    Catalog *catalog = catalog_open(algebra);
    const Value *list = catalog_list(catalog);
    page_open_piece(page, "Elements");
    Texts cells = {0};
    for (int k = 0; k < 3; k++) page_add_prose(page, &cells, keys[k]);
    json_open_list(page, "elements", false);
    for (int i = 0; i < list->count; i++) {
        json_open_object(page, NULL);
        for (int k = 0; k < 3; k++) {
            const Value *member = value_member(&list->items[i], keys[k]);
            json_text(page, keys[k], member ? member->string : "");
            page_add_prose(page, &cells, "%s", member ? member->string : "");
        }
        json_close(page);
    }
    json_close(page);
    page_grid(page, 3, cells);
    page_note(page, "The degree is at most %d on intervals, %d in 2D and %d in 3D.",
              element_degree_limit(FG_INTERVAL), element_degree_limit(FG_TRIANGLE),
              element_degree_limit(FG_TETRAHEDRON));
    page_close(page);
    catalog_close(catalog);
    algebra_free(algebra);
    return FG_OK;
}
