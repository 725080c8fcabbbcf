/* The shape functions, and how nodes and cells are numbered. */
#include "textbook/explain.h"

#include <string.h>

enum { MOST_SHAPES = 27, MOST_ROWS = 36, LONGEST_ALSO = 60 };

static const char *reference_names(int dimension) {
    return (const char *[]){"ξ", "(ξ, η)", "(ξ, η, ζ)"}[dimension - 1];
}

static void show_functions(Page *page, Lesson *lesson, const Field *field, FgShape shape) {
    const Problem *problem = lesson->problem;
    const Element *element = field->elements[shape];
    Ring *ring = lesson->symbolic.discrete.ring;
    const char *coordinates = page_math(page, reference_names(problem->dimension));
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
    const Table points = table_zero(ring, element->dof_count, problem->dimension);
    const Table functions = table_zero(ring, element->dof_count, 1);
    Expr xi[3];
    reference_coordinates(problem->algebra, xi);
    for (int dof = 0; dof < element->dof_count; dof++) {
        Expr function = element_function(element, dof, xi);
        if (element->dofs[dof].derivative) function = expr_mul(function, lesson_spacing(lesson, 0));
        functions.entries[dof] = exact_of(ring, function);
        for (int axis = 0; axis < problem->dimension; axis++)
            AT(points, dof, axis) = exact_number(ring, &element->dofs[dof].point[axis]);
        const char *factored = write_exact(&page->notation, functions.entries[dof]);
        const char *expanded = write_spread(&page->notation, functions.entries[dof]);
        if (strcmp(factored, expanded) != 0 && problem->dimension == 1 &&
            exact_size(functions.entries[dof]) < LONGEST_ALSO)
            factored = page_math(page, "%m = %m", factored, expanded);
        page_formula(page,
                     is_tex(page->notation.syntax) ? "%s = %m \\qquad \\text{%p at } %m"
                                                   : "%s = %m     (%p at %m)",
                     text_of(&page->pool, "N_%d", dof + 1), factored,
                     element->dofs[dof].derivative ? "slope" : "value",
                     display_point(page, problem->dimension, &AT(points, dof, 0)));
    }
    json_matrix(page, "nodes", points);
    json_vector(page, "functions", table_checked(functions));
    json_close_object(page);
}

/* As a book gives them for its first triangle: in x and y. */
static void show_first_cell(Page *page, Lesson *lesson) {
    const Problem *problem = lesson->problem;
    const Discrete *discrete = &lesson->symbolic.discrete;
    const Element *element = problem->fields[0].elements[lesson->mesh->blocks[0].shape];
    const Cell cell = discrete_cell(discrete, 0, 0);
    if (problem->dimension == 1 || !cell.affine || cell.curved || element->dof_count > 4) return;
    Expr x[3], xi[3];
    for (int axis = 0; axis < 3; axis++) x[axis] = expr_atom(problem->algebra, EXPR_X, axis);
    cell_reference_point(&cell, x, xi);
    const Table functions = table_zero(discrete->ring, element->dof_count, 1);
    for (int dof = 0; dof < element->dof_count; dof++)
        functions.entries[dof] = exact_of(discrete->ring, element_function(element, dof, xi));
    if (!table_checked(functions).entries || table_largest_size(functions) > 3 * LONGEST_ALSO)
        return;
    page_say(page, "On cell %d they are:", (int)fg_cell_tag(lesson->mesh, 0, 0));
    for (int dof = 0; dof < element->dof_count; dof++)
        page_formula(page, "%s = %f", text_of(&page->pool, "N_%d", dof + 1),
                     functions.entries[dof]);
}

static bool starts_node(const Discrete *discrete, int i) {
    const Unknown *unknown = &discrete->unknowns[i];
    for (int j = i - 1; j >= 0 && discrete->unknowns[j].field == unknown->field; j--)
        if (discrete->unknowns[j].node == unknown->node) return false;
    return true;
}

static void show_nodes(Page *page, const Discrete *discrete, int field) {
    const char **cells = NEW(&page->pool, const char *, 3 * (discrete->unknown_count + 1));
    const char **names = written_unknowns(page, discrete, discrete->unknown_count, NULL);
    memcpy((void *)cells, (const void *)(const char *[]){"node", "at", "unknowns"},
           3 * sizeof *cells);
    int rows = 1;
    for (int i = 0; i < discrete->unknown_count; i++) {
        const Unknown *unknown = &discrete->unknowns[i];
        if (unknown->field != field) continue;
        if (!starts_node(discrete, i)) {
            cells[3 * rows - 1] = page_prose(page, "%p, $%m$", cells[3 * rows - 1], names[i]);
            continue;
        }
        Exact x[3];
        discrete_position(discrete, unknown, x);
        cells[3 * rows] = page_prose(page, "%d", unknown->node);
        cells[3 * rows + 1] =
            page_prose(page, "$%m$", display_point(page, discrete->problem->space_dimension, x));
        cells[3 * rows++ + 2] = page_prose(page, "$%m$", names[i]);
    }
    page_grid(page, rows, 3, cells);
}

static void show_cells(Page *page, const Discrete *discrete) {
    const FgMesh *mesh = discrete->mesh;
    const Problem *problem = discrete->problem;
    const int columns = 2 + problem->data_count;
    const char **cells = NEW(&page->pool, const char *, columns *(fg_cell_count(mesh) + 1));
    const char **row = cells;
    row[0] = mesh->network ? "link" : mesh->dimension < mesh->space_dimension ? "member" : "cell";
    row[1] = "its nodes, in the element's order";
    for (int d = 0; d < problem->data_count; d++)
        row[2 + d] = page_prose(page, "$%s$", data_name(&page->pool, problem, d));
    for (int block = 0; block < mesh->block_count; block++)
        for (int32_t index = 0; index < mesh->blocks[block].count; index++) {
            const FgShape shape = mesh->blocks[block].shape;
            const Element *element = problem->fields[0].elements[shape];
            const int *unknowns = discrete_cell_unknowns(discrete, block, index);
            row += columns;
            row[0] = page_prose(page, "%d", (int)fg_cell_tag(mesh, block, index));
            row[1] = "";
            for (int dof = 0; dof < element->dof_count; dof++)
                if (value_dof(element, dof) == dof)
                    row[1] = page_prose(
                        page, *row[1] ? "%p, %d" : "%p%d", row[1],
                        discrete->unknowns[unknowns[local_index(problem, shape, 0, dof)]].node);
            const Expr *data = discrete_cell(discrete, block, index).data;
            for (int d = 0; d < problem->data_count; d++)
                row[2 + d] = page_prose(page, "$%e$", exact_of(discrete->ring, data[d]));
        }
    page_grid(page, fg_cell_count(mesh) + 1, columns, cells);
}

void json_numbering(Page *page, const Lesson *lesson) {
    const Discrete *discrete = &lesson->numeric.discrete;
    if (!page->json || !lesson->small) return;
    ring_allow(discrete->ring, STEP_WORK);
    json_open_list(page, "nodes", false);
    for (int i = 0; i < discrete->unknown_count && discrete->unknowns[i].field == 0; i++) {
        Exact x[3];
        if (!starts_node(discrete, i)) continue;
        discrete_position(discrete, &discrete->unknowns[i], x);
        json_vector(page, NULL, (Table){discrete->ring, 1, discrete->problem->space_dimension, x});
    }
    json_close_list(page);
    json_open_list(page, "unknowns", true);
    for (int i = 0; i < discrete->unknown_count; i++)
        json_text(page, NULL, discrete->unknowns[i].name);
    json_close_list(page);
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
    json_close_list(page);
    if (!page_is_read(page)) return;
    if (problem->space_dimension == 1 && !mesh->network) {
        const char *h = lesson_spacing(lesson, 0)->name;
        page_say(page, "On a cell of length $%s$ that starts at $x_1$, $x = x_1 + %s~ξ$.", h, h);
    }
    show_first_cell(page, lesson);
    const Discrete *discrete = &lesson->symbolic.discrete;
    if (!lesson->small || lesson->cell_count > MOST_ROWS || mesh->node_count > MOST_ROWS ||
        lesson->unknown_count > 2L * MOST_ROWS) {
        page_say(page, "The lists of nodes and cells are left out, as too long.");
        return;
    }
    for (int f = 0; f < problem->field_count && !mesh->network; f++) show_nodes(page, discrete, f);
    show_cells(page, discrete);
}
