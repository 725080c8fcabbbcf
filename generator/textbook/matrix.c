/* femgen matrix and femgen elements. */
#include "command/command.h"
#include "spec/catalog.h"
#include "textbook/display.h"
#include "textbook/standard.h"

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

static void write_page(Page *page, const StandardForm *form, const Element *element,
                       const Cell *cell, Table table) {
    ring_allow(cell->ring, 10000000);
    const Table nodes = element_nodes(cell->ring, element), vertices = cell_vertices(cell);
    json_text(page, "form", form->name);
    json_text(page, "cell", fg_shape(element->shape)->name);
    json_text(page, "element", element->name);
    json_matrix(page, "vertices", table_checked(vertices));
    json_matrix(page, "nodes", nodes);
    json_open_list(page, "dofs", true);
    for (int i = 0; i < element->dof_count; i++)
        json_text(page, NULL, element->dofs[i].derivative ? "slope" : "value");
    json_close(page);
    json_matrix(page, "matrix", table);

    page_say(page, "%s of %s on the %s with vertices %p.", form->title, element->name,
             fg_shape(element->shape)->name, list_points(page, vertices, NULL));
    const char *integrand = form->integrands[cell->geometry.dimension > 1 && form->integrands[1]];
    if (integrand) {
        page_formula(page, form->trial_order < 0 ? "%s_i = ∫ %m~dx" : "%s_{i,j} = ∫ %m~dx",
                     form->letter, page_math(page, integrand));
        display_table(page, form->letter, table, DISPLAY_WHOLE);
    }
    for (int i = 0; !integrand && !page->json && i < table.rows; i++)
        page_formula(page, "%s = %m", text_of(&page->pool, "N_%d", i + 1),
                     write_spread(&page->notation, table.entries[i]));
    page_say(page, "Nodes, in reference coordinates: %p.", list_points(page, nodes, element));
    note_orientation(page, cell);
    if (form->test_order == 2 && element->smoothness < 1)
        page_note(page,
                  "The slope of %s jumps between cells, so these tables do not add up to a "
                  "beam's or a plate's matrix.",
                  element->name);
}

int command_matrix(int count, char **words) {
    const char *shape_name = "interval", *element_name = "P1", *vertices = NULL, *format = NULL;
    const Option options[] = {{"--cell", &shape_name, NULL},
                              {"--element", &element_name, NULL},
                              {"--vertices", &vertices, NULL},
                              {"--format", &format, NULL},
                              {0}};
    const StandardForm *form =
        standard_form(read_options(count, words, options,
                                   "a form: mass, stiffness, advection, bending, load or shape"),
                      NULL);
    const FgShape shape = standard_shape(shape_name, NULL);
    Page *page = page_open(format);
    Algebra *algebra = algebra_create();
    Catalog *catalog = catalog_open(algebra);
    Ring *ring = ring_create(algebra, NULL, NULL);
    const Element *element = catalog_element(catalog, element_name, shape, NULL);
    Cell cell = standard_cell(algebra, ring, element);
    standard_prepare(&cell, vertices, "--vertices");
    write_page(page, form, element, &cell, standard_table(form, &cell, NULL));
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
