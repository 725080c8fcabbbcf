/* Dofs as functionals, their transformations, and the numbering that reads those. */
#include "assembly/evaluate.h"
#include "element/element.h"
#include "element/runtime.h"
#include "shuffled.h"
#include "space/basis.h"

enum { MOST_DEGREE = 5, MOST_POINTS = 216 };

/* The Lagrange element, with its dofs in a random order. */
static Element *shuffled_lagrange(Algebra *algebra, FgShape shape, int degree, uint64_t seed) {
    const int count = fg_lattice_size(shape, degree);
    int points[MOST_POINTS][3];
    int32_t order[MOST_POINTS] = {0};
    fg_lattice(shape, degree, points);
    shuffle(order, count, &seed);
    DofTerm *dofs = NEW(algebra_pool(algebra), DofTerm, count);
    for (int i = 0; i < 3 * count; i++)
        dofs[i / 3].point[i % 3] = expr_ratio(algebra, points[order[i / 3]][i % 3], degree);
    const bool simplex = fg_shape(shape)->simplex;
    return element_create(
        algebra, &(ElementDeclaration){"shuffled", NULL, shape, simplex ? degree : -1,
                                       simplex ? -1 : degree, .dof_count = count, .dofs = dofs});
}

/* Checks that every cell finds a node at the same position, and returns the positions. */
static double *node_positions(FgMesh *mesh, const FgNumbering *numbering) {
    double *positions = FG_NEW(&mesh->pool, double, 3 * numbering->node_count), worst = 0;
    bool *met = FG_NEW(&mesh->pool, bool, numbering->node_count);
    for (int32_t i = 0; i < fg_cell_count(mesh); i++) {
        const FgEntity at = fg_cell_at(mesh, i);
        const FgElement *element = numbering->elements[at.block];
        for (int dof = 0; dof < element->dof_count; dof++) {
            const int32_t node = fg_node_of(numbering, at.block, at.cell, dof);
            double x[3], *known = positions + 3 * node;
            fg_cell_position(mesh, at.block, at.cell, element->dofs[dof].point, x);
            if (!met[node]) memcpy(known, x, sizeof x);
            met[node] = true;
            for (int j = 0; j < 3; j++) worst = fmax(worst, fabs(x[j] - known[j]));
        }
    }
    ck_assert_double_lt(worst, 1e-14);
    return positions;
}

/* Each block has its own order of dofs. The lattice's tables come another way, and must agree. */
START_TEST(neighbours_share_just_the_nodes_at_one_position) {
    const FgShape shape = (FgShape)(FG_TRIANGLE + _i / MOST_DEGREE);
    const int k = 1 + _i % MOST_DEGREE;
    FgMesh mesh = shuffled_mesh(shape, (uint64_t)_i);
    Algebra *algebra = algebra_create();
    Element *exact[BLOCKS];
    const FgElement *elements[BLOCKS];
    for (int b = 0; b < BLOCKS; b++) {
        exact[b] = shuffled_lagrange(algebra, shape, k, BLOCKS * (uint64_t)_i + (uint64_t)b);
        elements[b] = element_for_runtime(&mesh.pool, exact[b]);
    }
    FgNumbering own, lattice;
    ck_assert_msg(fg_number_dofs(&mesh.pool, &mesh, elements, FG_USER_ORDER, &own), "%s",
                  mesh_error.message);
    ck_assert(fg_number_lattice(&mesh.pool, &mesh, k, &lattice));
    ck_assert_int_eq(own.node_count,
                     (4 * k + 1) * (3 * k + 1) * (mesh.dimension == 3 ? 2 * k + 1 : 1));
    ck_assert_int_eq(lattice.node_count, own.node_count);
    const double *a = node_positions(&mesh, &own), *b = node_positions(&mesh, &lattice);
    const FgSite *sites = fg_node_sites(&mesh.pool, &mesh, &own);
    double worst = 0;
    for (int32_t i = 0; i < 3 * own.node_count; i++)
        if (fg_site_dof(&own, sites[i / 3])->dimension < 3) worst = fmax(worst, fabs(a[i] - b[i]));
    ck_assert_double_lt(worst, 1e-14);
    for (int i = 0; i < BLOCKS; i++) element_free(exact[i]);
    algebra_free(algebra);
    fg_mesh_free(&mesh);
}

/* The quadratic triangle with the values at the vertices and the means along the edges, which
 * Simpson's rule gives exactly. */
static Element *with_edge_means(Algebra *algebra) {
    DofTerm *terms = NEW(algebra_pool(algebra), DofTerm, 12);
    const FgShapeInfo *info = fg_shape(FG_TRIANGLE);
    for (int v = 0; v < 3; v++) {
        for (int j = 0; j < 2; j++) terms[v].point[j] = expr_integer(algebra, info->corners[v][j]);
        for (int k = 0; k < 3; k++) {
            DofTerm *term = &terms[3 + 3 * k + v];
            *term = (DofTerm){.weight = expr_ratio(algebra, k == 1 ? 4 : 1, 6),
                              .next = k < 2 ? term + 3 : NULL};
            for (int j = 0; j < 2; j++)
                term->point[j] = expr_ratio(
                    algebra, (2 - k) * info->corners[v][j] + k * info->corners[(v + 1) % 3][j], 2);
        }
    }
    return element_create(algebra, &(ElementDeclaration){"means", NULL, FG_TRIANGLE, 2, -1,
                                                         .dof_count = 6, .dofs = terms});
}

/* In barycentric coordinates it is l (3 l - 2) at a vertex, and 6 l m on an edge. */
START_TEST(means_along_edges_give_their_own_basis) {
    Algebra *algebra = algebra_create();
    Element *exact = with_edge_means(algebra);
    ck_assert(!exact->lagrange && exact->smoothness == 0 && exact->complete_degree == 2);
    const FgElement *element = element_for_runtime(algebra_pool(algebra), exact);
    const double points[2][3] = {{0.2, 0.3}, {0.5, 0}};
    const double *table = fg_tabulate(algebra_pool(algebra), element, 1, 2, points);
    for (int p = 0; p < 2; p++) {
        const double l[3] = {1 - points[p][0] - points[p][1], points[p][0], points[p][1]};
        for (int v = 0; v < 3; v++) {
            ck_assert(element->dofs[3 + v].dimension == 1 && element->dofs[3 + v].index == v);
            ck_assert_double_eq_tol(table[6 * p + v], l[v] * (3 * l[v] - 2), 1e-15);
            ck_assert_double_eq_tol(table[6 * p + 3 + v], 6 * l[v] * l[(v + 1) % 3], 1e-15);
        }
    }
    element_free(exact);
    algebra_free(algebra);
}

START_TEST(blocks_whose_functionals_differ_are_refused) {
    FgMesh mesh = shuffled_mesh(FG_TRIANGLE, 1);
    Algebra *algebra = algebra_create();
    Element *means = with_edge_means(algebra),
            *values = shuffled_lagrange(algebra, FG_TRIANGLE, 2, 1);
    const FgElement *same = element_for_runtime(&mesh.pool, means);
    const FgElement *elements[BLOCKS] = {same, same, element_for_runtime(&mesh.pool, values)};
    FgNumbering numbering;
    ck_assert(!fg_number_dofs(&mesh.pool, &mesh, elements, FG_FIRST_TOUCH, &numbering));
    EXPECT_TEXT(mesh_error, "cannot match between neighbours: every edge");
    element_free(means);
    element_free(values);
    algebra_free(algebra);
    fg_mesh_free(&mesh);
}

static void square_of_x(const void *closure, const FgPoint *at, real *out) {
    (void)closure;
    *out = at->x[0] * at->x[0];
}

/* The mean of x^2 from a to b is (a^2 + a b + b^2) / 3, which is not its value in the middle. */
START_TEST(interpolation_applies_the_functional) {
    FgMesh mesh = shuffled_mesh(FG_TRIANGLE, 2);
    Algebra *algebra = algebra_create();
    Element *exact = with_edge_means(algebra);
    FgField field = {"u", 0, 1, .elements[FG_TRIANGLE] = element_for_runtime(&mesh.pool, exact)};
    const FgFunctionSpace declared = {"V", 1, 1, .fields = &field};
    const FgProblem problem = {.dimension = 2, .space_dimension = 2};
    const FgStep step = {0};
    FgSpace space;
    FgContext context;
    ck_assert(fg_space_create(&space, &mesh, &declared, 0, NULL, NULL, &mesh_error));
    ck_assert(fg_context_create(&context, &problem, &step, &space, NULL, NULL, &mesh_error));

    const FgNumbering *numbering = &space.fields->numbering;
    const FgFunction function = {.evaluate = square_of_x, .output_count = 1, .uses = FG_USES_X};
    const FgSite *sites = fg_node_sites(&mesh.pool, &mesh, numbering);
    double *values = FG_NEW(&mesh.pool, double, numbering->node_count);
    fg_evaluate_sites(fg_evaluator_at_dofs(&mesh.pool, &context, &function, numbering), sites,
                      numbering->node_count, values);
    for (int32_t node = 0; node < numbering->node_count; node++) {
        const FgDof *dof = fg_site_dof(numbering, sites[node]);
        const FgEntity part = {sites[node].cell, sites[node].block, (uint8_t)dof->dimension,
                               (uint8_t)dof->index};
        int32_t ends[FG_MAX_VERTICES];
        const int last = fg_entity_vertices(&mesh, part, ends) - 1;
        const double a = fg_node_coordinate(&mesh, ends[0], 0),
                     b = fg_node_coordinate(&mesh, ends[last], 0);
        ck_assert_double_eq_tol(values[node], (a * a + a * b + b * b) / 3, 1e-15);
    }
    fg_context_free(&context);
    fg_space_free(&space);
    element_free(exact);
    algebra_free(algebra);
    fg_mesh_free(&mesh);
}

void add_tests(TCase *tests) {
    tcase_add_loop_test(tests, neighbours_share_just_the_nodes_at_one_position, 0,
                        (FG_SHAPE_COUNT - FG_TRIANGLE) * MOST_DEGREE);
    tcase_add_test(tests, means_along_edges_give_their_own_basis);
    tcase_add_test(tests, blocks_whose_functionals_differ_are_refused);
    tcase_add_test(tests, interpolation_applies_the_functional);
}
