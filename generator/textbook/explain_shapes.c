/* The shape functions, and how nodes and cells are numbered. */
#include "textbook/explain.h"

#include "textbook/figures.h"

#include <string.h>

enum { MOST_SHAPES = 27, MOST_ROWS = 36, LONGEST_ALSO = 60 };

static const char *const reference_names[] = {"ξ", "(ξ, η)", "(ξ, η, ζ)"};

static void show_functions(Page *page, Lesson *lesson, const Field *field, FgShape shape) {
    const Problem *problem = lesson->problem;
    const Element *element = field->elements[shape];
    Ring *ring = lesson->ring;
    const char *coordinates = page_math(page, reference_names[problem->dimension - 1]);
    if (element->dof_count > MOST_SHAPES) {
        page_note(page,
                  "The %d shape functions of %s on the %s are left out; femgen matrix shape "
                  "lists them.",
                  element->dof_count, element->name, fg_shape(shape)->name);
        return;
    }
    page_say(page,
             "%s on the reference %s, in the coordinates $%m$. Each function gives 1 for "
             "the value or slope named beside it, and 0 for the others:",
             element->name, fg_shape(shape)->name, coordinates);
    json_open_object(page, NULL);
    json_text(page, "element", element->name);
    json_text(page, "cell", fg_shape(shape)->name);
    const Table points = element_nodes(ring, element);
    const Table functions = table_zero(ring, element->dof_count, 1);
    for (int dof = 0; dof < element->dof_count; dof++) {
        functions.entries[dof] =
            exact_of(ring, shape_function(problem->algebra, element, dof, lesson->spacing[0]));
        const char *factored = write_exact(&page->notation, functions.entries[dof]);
        const char *expanded = write_spread(&page->notation, functions.entries[dof]);
        if (strcmp(factored, expanded) != 0 && problem->dimension == 1 &&
            exact_size(functions.entries[dof]) < LONGEST_ALSO)
            factored = page_math(page, "%m = %m", factored, expanded);
        page_formula(page,
                     page->tex ? "%s = %m \\qquad \\text{%p at } %m" : "%s = %m     (%p at %m)",
                     text_of(&page->pool, "N_%d", dof + 1), factored,
                     element->dofs[dof].derivative ? "slope" : "value",
                     display_point(page, table_row(points, dof)));
    }
    draw_shape_functions(page, element, problem->algebra);
    json_matrix(page, "nodes", points);
    json_vector(page, "functions", table_checked(functions));
    json_close(page);
}

/* As a book gives them for its first triangle: in x and y. */
static void show_first_cell(Page *page, Lesson *lesson) {
    const Cell cell = system_cell(&lesson->symbolic, 0);
    if (cell.geometry.dimension == 1 ||
        cell.problem->fields[0].elements[lesson->shape]->dof_count > 4)
        return;
    const Table functions = cell_shape_functions(&cell, coordinates(cell.problem->algebra, EXPR_X));
    if (!functions.entries || table_largest_size(functions) > 3 * LONGEST_ALSO) return;
    page_say(page, "On cell %d they are:", cell.number);
    for (int dof = 0; dof < functions.rows; dof++)
        page_formula(page, "%s = %f", text_of(&page->pool, "N_%d", dof + 1),
                     functions.entries[dof]);
}

static void show_nodes(Page *page, const System *system, int field) {
    Texts cells = {0};
    page_add_prose(page, &cells, "node|at|unknowns");
    for (int i = 0; i < system->unknown_count; i++) {
        const Unknown *unknown = &system->unknowns[i];
        const char **last = &cells.items[cells.count - 1];
        if (unknown->field == field && unknown->leads)
            page_add_prose(page, &cells, "%d|$%m$|$%s$", unknown->node,
                           display_point(page, system_position(system, unknown)), unknown->name);
        else if (unknown->field == field)
            *last = page_prose(page, "%p, $%s$", *last, unknown->name);
    }
    page_grid(page, 3, cells);
}

static void show_cells(Page *page, const System *system) {
    const Problem *problem = system->problem;
    Texts cells = {0};
    page_add_prose(page, &cells, "%s|its nodes, in the element's order", cell_noun(system->mesh));
    for (int d = 0; d < problem->data_count; d++)
        page_add_prose(page, &cells, "$%s$", data_name(&page->pool, problem, d));
    for (int32_t index = 0; index < fg_cell_count(system->mesh); index++) {
        const Cell cell = system_cell(system, index);
        const Element *element = problem->fields[0].elements[cell.geometry.shape];
        Texts nodes = {0};
        for (int dof = 0; dof < element->dof_count; dof++) {
            const Unknown *unknown =
                &system->unknowns[cell.unknowns[dof * problem->fields[0].components]];
            if (value_dof(element, dof) == dof) page_add_prose(page, &nodes, "%d", unknown->node);
        }
        page_add_prose(page, &cells, "%d|%p", cell.number, texts_join(&page->pool, nodes, ", "));
        for (int d = 0; d < problem->data_count; d++)
            page_add_prose(page, &cells, "$%e$", exact_of(system->ring, cell.data[d]));
    }
    page_grid(page, 2 + problem->data_count, cells);
}

void json_numbering(Page *page, const Lesson *lesson) {
    const System *system = &lesson->numeric;
    if (!page->json || !lesson->small) return;
    ring_allow(system->ring, STEP_WORK);
    json_open_list(page, "nodes", false);
    for (int i = 0; i < system->unknown_count && system->unknowns[i].field == 0; i++)
        if (system->unknowns[i].leads)
            json_vector(page, NULL, system_position(system, &system->unknowns[i]));
    json_close(page);
    json_texts(page, "unknowns", written_unknowns(page, system));
}

void explain_shapes(Page *page, Lesson *lesson) {
    const Problem *problem = lesson->problem;
    const FgMesh *mesh = lesson->mesh;
    json_open_list(page, "shapes", false);
    for (int block = 0; block < mesh->block_count; block++)
        for (int f = 0; f < problem->field_count; f++) {
            const FgShape shape = mesh->blocks[block].shape;
            if (f == 0 ||
                problem->fields[f].elements[shape] != problem->fields[f - 1].elements[shape])
                show_functions(page, lesson, &problem->fields[f], shape);
        }
    json_close(page);
    if (page->json) return;
    if (problem->space_dimension == 1 && !mesh->network) {
        const char *h = lesson->spacing[0]->name;
        page_say(page, "On a cell of length $%s$ that starts at $x_1$, $x = x_1 + %s~ξ$.", h, h);
    }
    show_first_cell(page, lesson);
    const System *system = &lesson->symbolic;
    if (!lesson->small || lesson->cell_count > MOST_ROWS || mesh->node_count > MOST_ROWS ||
        system->unknown_count > 2 * MOST_ROWS) {
        page_say(page, "The lists of nodes and cells are left out, as too long.");
        return;
    }
    for (int f = 0; f < problem->field_count && !mesh->network; f++) show_nodes(page, system, f);
    show_cells(page, system);
}
