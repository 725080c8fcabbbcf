#include "mesh/project.h"
#include "mesh/refine.h"
#include "meshes.h"

#define SEEDS "tests/fuzz/seeds/gmsh/"

/* A hanging node would leave facets inside the mesh on its boundary. */
static void expect_same_body(const FgMesh *coarse, const FgMesh *fine, double tolerance) {
    ck_assert_double_eq_tol(volume_of(fine), volume_of(coarse), 1e-10);
    ck_assert_double_eq_tol(total_of(fine, fine->boundary), total_of(coarse, coarse->boundary),
                            tolerance);
    ck_assert_int_eq(fine->group_count, coarse->group_count);
    for (int i = 0; i < coarse->group_count; i++) {
        ck_assert_pstr_eq(fine->groups[i].name, coarse->groups[i].name);
        ck_assert_double_eq_tol(total_of(fine, fine->groups[i].entities),
                                total_of(coarse, coarse->groups[i].entities), tolerance);
    }
    for (int32_t node = 0; node < coarse->node_count; node++)
        for (int axis = 0; axis < coarse->space_dimension; axis++)
            ck_assert(fg_node_coordinate(fine, fg_find_node(fine, fg_node_tag(coarse, node)),
                                         axis) == fg_node_coordinate(coarse, node, axis));
}

/* The first SIMPLEX_MESHES can be bisected. */
enum { SIMPLEX_MESHES = 6, MESHES = 11 };

static FgMesh sample(int index) {
    static const double bulging[] = {0, 0, 1, 0, 0, 1, 0.5, -0.1, 0.6, 0.6, 0, 0.5};
    const FgMeshSource sources[MESHES] = {
        grid_of(FG_INTERVAL, 3, 0, 0),
        grid_of(FG_TRIANGLE, 2, 3, 0),
        grid_of(FG_TETRAHEDRON, 1, 2, 1),
        fg_mesh_file(SEEDS "brick_tet10.msh"),
        fg_mesh_file(SEEDS "truss.msh"),
        listed(FG_TRIANGLE, 2, 6, bulging, 6, 1, (int64_t[]){1, 2, 3, 4, 5, 6}),
        grid_of(FG_QUADRILATERAL, 2, 1, 0),
        grid_of(FG_HEXAHEDRON, 2, 1, 2),
        fg_mesh_file(SEEDS "brick_hex20.msh"),
        fg_mesh_file(SEEDS "plate_41.msh"),
        fg_mesh_file(SEEDS "plate_22_binary.msh")};
    return make_mesh(sources[index]);
}

static void replace(FgMesh *mesh, FgMesh fine) {
    fg_mesh_free(mesh);
    *mesh = fine;
}

START_TEST(uniform_refinement_keeps_the_body_its_groups_and_its_nodes) {
    FgMesh mesh = sample(_i), fine;
    for (int round = 0; round < 2; round++) {
        ck_assert_msg(fg_refine_uniformly(&mesh, &fine, &mesh_error), "%s", mesh_error.message);
        ck_assert_int_eq(fg_cell_count(&fine), fg_cell_count(&mesh) << mesh.dimension);
        expect_same_body(&mesh, &fine, _i == 5 ? 1e-4 : 1e-10);
        replace(&mesh, fine);
    }
    if (_i == 3) ck_assert_int_eq(mesh.node_count, 9 * 9 * 9);
    if (_i == 8) ck_assert_int_eq(mesh.node_count, 17 * 9 * 9);
    fg_mesh_free(&mesh);
}

START_TEST(bisection_keeps_them_too) {
    FgMesh mesh = sample(_i), fine;
    uint64_t state = 3;
    for (int round = 0; round < 5; round++) {
        uint8_t *times = FG_NEW(&mesh.pool, uint8_t, fg_cell_count(&mesh));
        int added = (1 << (times[0] = 1)) - 1;
        for (int32_t cell = 1; cell < fg_cell_count(&mesh); cell++)
            added += (1 << (times[cell] = (uint8_t)(3 * pow(next_random(&state), 8)))) - 1;
        ck_assert_msg(fg_bisect(&mesh, times, &fine, &mesh_error), "%s", mesh_error.message);
        ck_assert_int_ge(fg_cell_count(&fine), fg_cell_count(&mesh) + added);
        expect_same_body(&mesh, &fine, _i == 5 ? 1e-4 : 1e-10);
        replace(&mesh, fine);
    }
    fg_mesh_free(&mesh);
}

/* The least of volume / diameter^dimension. */
static double worst_shape(const FgMesh *mesh) {
    double worst = INFINITY;
    for (int32_t cell = 0; cell < fg_cell_count(mesh); cell++) {
        const FgBox box = fg_cell_box(mesh, 0, cell);
        const FgEntity whole = {cell, 0, (uint8_t)mesh->dimension, 0};
        worst = fmin(worst, density(mesh, whole, (double[3]){0}) /
                                pow(fg_distance(box.low, box.high), mesh->dimension));
    }
    return worst;
}

/* Random simplices meet every way in which a tetrahedron can be marked at first. */
START_TEST(shapes_stop_getting_worse_and_refinement_stays_local) {
    const int d = _i < 3 ? 2 : 3;
    uint64_t state = (uint64_t)_i + 1;
    double x[12], early = INFINITY;
    for (int i = 0; i < 12; i++) x[i] = next_random(&state) + 0.5 * (i / d == i % d + 1);
    FgMesh mesh = make_mesh(listed(d == 2 ? FG_TRIANGLE : FG_TETRAHEDRON, d, d + 1, x, d + 1, 1,
                                   (int64_t[]){1, 2, 3, 4}));
    FgPlaceItem target = {.kind = FG_PLACE_POINT};
    fg_cell_position(&mesh, 0, 0, (double[]){0.21, 0.32, d == 3 ? 0.17 : 0}, target.point);
    for (int round = 0; round < 12 * d; round++) {
        FgLocation found[FG_MAX_LOCATIONS];
        FgMesh fine;
        uint8_t *times = FG_NEW(&mesh.pool, uint8_t, fg_cell_count(&mesh));
        ck_assert(fg_locate(&mesh, &target, found, &mesh_error) > 0);
        memset(times, round < 8, (size_t)fg_cell_count(&mesh));
        times[found->cell] = 1;
        ck_assert_msg(fg_bisect(&mesh, times, &fine, &mesh_error), "%s", mesh_error.message);
        replace(&mesh, fine);
        if (round < 8) early = fmin(early, worst_shape(&mesh));
    }
    ck_assert(early > 0 && isfinite(early));
    ck_assert_double_ge(worst_shape(&mesh), early * (1 - 1e-6));
    ck_assert_int_lt(fg_cell_count(&mesh), 10000);
    fg_mesh_free(&mesh);
}

START_TEST(data_stay_with_their_cells_through_reordering_and_refinement) {
    enum { CELLS = 5000 };
    static double x[CELLS + 1], starts[CELLS];
    static int64_t nodes[CELLS][2];
    for (int i = 0; i <= CELLS; i++) x[i] = i;
    for (int i = 0; i < CELLS; i++) {
        nodes[i][1] = (nodes[i][0] = i * 7919 % CELLS + 1) + 1;
        starts[i] = (double)nodes[i][0] - 1;
    }
    FgMeshSource source = listed(FG_INTERVAL, 1, CELLS + 1, x, 2, CELLS, *nodes);
    source.data_count = 1;
    source.data = &(FgLinkData){"start", starts};
    source.refinements = 1;
    FgMesh mesh = make_mesh(source);
    ck_assert_int_eq(fg_cell_count(&mesh), 2 * CELLS);
    for (int32_t cell = 0; cell < 2 * CELLS; cell++)
        ck_assert(mesh.data->values[cell] == floor(fg_cell_box(&mesh, 0, cell).low[0]));
    fg_mesh_free(&mesh);
}

START_TEST(quadrilaterals_cannot_be_bisected) {
    FgMesh mesh = sample(SIMPLEX_MESHES), fine;
    ck_assert(!fg_bisect(&mesh, (uint8_t[]){1, 0}, &fine, &mesh_error));
    EXPECT_TEXT(mesh_error, "has quadrilaterals");
    fg_mesh_free(&fine);
    fg_mesh_free(&mesh);
}

void add_tests(TCase *tests) {
    tcase_add_loop_test(tests, uniform_refinement_keeps_the_body_its_groups_and_its_nodes, 0,
                        MESHES);
    tcase_add_loop_test(tests, bisection_keeps_them_too, 0, SIMPLEX_MESHES);
    tcase_add_loop_test(tests, shapes_stop_getting_worse_and_refinement_stays_local, 0, 30);
    tcase_add_test(tests, data_stay_with_their_cells_through_reordering_and_refinement);
    tcase_add_test(tests, quadrilaterals_cannot_be_bisected);
}
