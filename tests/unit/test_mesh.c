#include "mesh/project.h"
#include "mesh/topology.h"
#include "meshes.h"

START_TEST(shape_functions_belong_to_their_nodes_and_have_the_stated_slopes) {
    const FgShape shape = (FgShape)(FG_INTERVAL + _i / 2);
    const int order = 1 + _i % 2, count = fg_lattice_size(shape, order);
    double values[FG_MAX_CELL_NODES], ahead[FG_MAX_CELL_NODES], slopes[FG_MAX_CELL_NODES][3];
    for (int node = 0; node < count; node++) {
        double xi[3];
        fg_part_centre(shape, fg_shape_node_part(shape, node), xi);
        ck_assert_int_eq(fg_shape_functions(shape, order, xi, values, slopes), count);
        for (int i = 0; i < count; i++) ck_assert_double_eq(values[i], i == node);
    }
    for (int axis = 0; axis < 3; axis++) {
        double xi[3] = {0.2, 0.3, 0.1};
        xi[axis] += 1e-7;
        fg_shape_functions(shape, order, xi, ahead, slopes);
        xi[axis] -= 1e-7;
        fg_shape_functions(shape, order, xi, values, slopes);
        for (int i = 0; i < count; i++)
            ck_assert_double_eq_tol(slopes[i][axis], (ahead[i] - values[i]) / 1e-7, 1e-5);
    }
}

START_TEST(a_grid_has_its_volume_sides_and_neighbours) {
    FgMesh mesh = make_mesh(grid_of((FgShape)_i, 4, 3, 2));
    const int d = mesh.dimension;
    const double volume = d == 1 ? 1 : d == 2 ? 2 : 6;
    ck_assert_double_eq_tol(volume_of(&mesh), volume, 1e-12);
    ck_assert_double_eq_tol(measure_named(&mesh, "boundary"), d == 1 ? 2 : d == 2 ? 6 : 22, 1e-12);
    for (int side = 0; side < 2 * d; side++) {
        const int axis = side / 2;
        const FgEntities facets = mesh.groups[side].entities;
        ck_assert_double_eq_tol(total_of(&mesh, facets), volume / (axis + 1), 1e-12);
        for (int32_t i = 0; i < facets.count; i++) {
            int32_t nodes[FG_MAX_VERTICES];
            for (int j = fg_entity_vertices(&mesh, facets.items[i], nodes) - 1; j >= 0; j--)
                ck_assert_double_eq(fg_node_coordinate(&mesh, nodes[j], axis),
                                    side % 2 * (axis + 1));
        }
    }
    ck_assert_str_eq(mesh.groups[2 * d - 1].name, d == 1 ? "right" : "top");
    FgNeighbours neighbours;
    ck_assert(fg_find_neighbours(&mesh.pool, &mesh, &neighbours));
    int32_t open = 0;
    for (int32_t cell = 0; cell < mesh.blocks[0].count; cell++)
        for (int i = 0; i < neighbours.facets_per_cell[0]; i++) {
            const FgEntity other =
                *fg_across(&neighbours, (FgEntity){cell, 0, (uint8_t)(d - 1), (uint8_t)i});
            open += other.cell < 0;
            ck_assert(other.cell < 0 || (fg_across(&neighbours, other)->cell == cell &&
                                         fg_across(&neighbours, other)->index == i));
        }
    ck_assert_int_eq(open, mesh.boundary.count);
    fg_mesh_free(&mesh);
}

START_TEST(grids_that_cannot_be_are_refused) {
    expect_refusal(grid_of(FG_TETRAHEDRON, 100000, 100000, INT64_MAX), "past the limit");
    expect_refusal(grid_of(FG_TRIANGLE, 3, 0, 0), "at least 1 cell along y");
    expect_refusal((FgMeshSource){.shape = FG_INTERVAL, .from = {2}, .to = {1}, .cells = {1}},
                   "'to' (1) must lie past 'from' (2)");
    expect_refusal(
        (FgMeshSource){.shape = FG_INTERVAL, .from = {1e15}, .to = {1e15 + 1}, .cells = {9}},
        "flat");
    expect_refusal(
        (FgMeshSource){.shape = FG_INTERVAL, .node_count = 3, .coordinates = (double[]){0, 2, 1}},
        "cell 2, from 2 to 1");
}

static int locate(const FgMesh *mesh, double x, double y, double z, FgLocation *found) {
    return fg_locate(mesh, &(FgPlaceItem){.kind = FG_PLACE_POINT, .point = {x, y, z}}, found,
                     &mesh_error);
}

START_TEST(a_long_interval_stays_implicit) {
    FgMesh mesh = make_mesh(grid_of(FG_INTERVAL, 100000000, 0, 0));
    FgLocation found[FG_MAX_LOCATIONS];
    ck_assert(!mesh.coordinates && !mesh.blocks[0].nodes);
    ck_assert_int_eq(locate(&mesh, 0.25, 0, 0, found), 2);
    ck_assert_int_eq(found[1].cell, 25000000);
    ck_assert_int_eq(locate(&mesh, 1.0000001, 0, 0, found), 0);
    EXPECT_TEXT(mesh_error, "(1.0000001) lies outside");
    fg_mesh_free(&mesh);
}

/* A grid, bent and shaken, as a list with its nodes in another order. */
static FgMesh scramble(FgShape shape, int64_t n, double scale) {
    FgMesh grid = make_mesh(grid_of(shape, n, n, n));
    const FgBlock *block = &grid.blocks[0];
    const int d = grid.dimension, count = grid.node_count, width = block->nodes_per_cell;
    double *x = FG_NEW(&grid.pool, double, count *d);
    int64_t *nodes = FG_NEW(&grid.pool, int64_t, block->count * width);
    uint64_t state = 5;
    for (int i = 0; i < count * d; i++)
        x[i / d * 7919 % count * d + i % d] = scale * (fg_node_coordinate(&grid, i / d, i % d) +
                                                       0.2 * next_random(&state) / (double)n + 50);
    for (int i = 0; i < block->count * width; i++) {
        const bool mirror = fg_shape(shape)->simplex && i / width % 3 == 0 && i % width < 2;
        nodes[i] =
            fg_cell_node(block, i / width, mirror ? 1 - i % width : i % width) * 7919 % count + 1;
    }
    const FgMesh mesh = make_mesh(listed(shape, d, count, x, width, block->count, nodes));
    ck_assert_int_eq(mesh.boundary.count, grid.boundary.count);
    fg_mesh_free(&grid);
    return mesh;
}

START_TEST(points_are_found_in_distorted_meshes_of_any_size) {
    const FgShape shape = (FgShape)(FG_INTERVAL + _i / 2);
    const int d = fg_shape(shape)->dimension;
    FgMesh mesh = scramble(shape, d == 1 ? 5000 : d == 2 ? 70 : 17, _i % 2 ? 1e-9 : 1e9);
    uint64_t state = 9;
    for (int trial = 0; trial < 50; trial++) {
        const int32_t cell = (int32_t)(next_random(&state) * mesh.blocks[0].count);
        double xi[3] = {0}, x[3];
        for (int axis = 0; axis < d; axis++) xi[axis] = 0.01 + 0.3 * next_random(&state);
        fg_cell_position(&mesh, 0, cell, xi, x);
        FgLocation found[FG_MAX_LOCATIONS];
        ck_assert_int_eq(locate(&mesh, x[0], x[1], x[2], found), 1);
        ck_assert(found->cell == cell && fg_distance(found->xi, xi) < 1e-9);
        const int32_t node = fg_cell_node(&mesh.blocks[0], cell, 1);
        fg_cell_position(&mesh, 0, cell, (double[]){1, 0, 0}, x);
        const FgPlaceItem item = {.kind = FG_PLACE_NODE, .number = fg_node_tag(&mesh, node)};
        const int sharing = fg_locate(&mesh, &item, found, &mesh_error);
        ck_assert(sharing > 0 && locate(&mesh, x[0], x[1], x[2], found) == sharing);
    }
    fg_mesh_free(&mesh);
}

/* A quarter of the unit disk, as a fan of four triangles. */
static FgMesh make_fan(int width) {
    double x[15][2] = {{0}};
    int64_t nodes[24];
    for (int i = 0; i < 9; i++) {
        x[1 + i][0] = cos(i * M_PI / 16);
        x[1 + i][1] = sin(i * M_PI / 16);
        for (int axis = 0; i % 2 == 0 && axis < 2; axis++) x[10 + i / 2][axis] = x[1 + i][axis] / 2;
    }
    for (int i = 0; i < 4; i++)
        memcpy(nodes + i * width, (int64_t[]){1, 2 + 2 * i, 4 + 2 * i, 11 + i, 3 + 2 * i, 12 + i},
               (size_t)width * sizeof *nodes);
    return make_mesh(listed(FG_TRIANGLE, 2, 15, *x, width, 4, nodes));
}

START_TEST(a_point_on_a_curved_boundary_is_found_and_one_past_it_is_not) {
    FgMesh mesh = make_fan(3 + 3 * _i);
    FgLocation found[FG_MAX_LOCATIONS];
    ck_assert_int_eq(mesh.node_count, _i ? 15 : 6);
    for (int step = 0; step <= 100; step++) {
        const double x = cos(step * M_PI / 200), y = sin(step * M_PI / 200),
                     past = _i ? 1.01 : 1.06;
        ck_assert_msg(locate(&mesh, x, y, 0, found) > 0, "%s", mesh_error.message);
        ck_assert_int_eq(locate(&mesh, past * x, past * y, 0, found), 0);
    }
    ck_assert_int_eq(locate(&mesh, 0.5, -0.002, 0, found), 0);
    ck_assert_int_eq(locate(&mesh, 0, 0, 0, found), 4);
    fg_mesh_free(&mesh);
}

START_TEST(flat_and_tangled_cells_are_judged_by_their_own_size) {
    const double s = pow(10, 9 * _i - 9);
    const int64_t two[] = {1, 2, 3, 2, 4, 3}, in_turn[] = {1, 2, 3, 4, 5, 6};
    FgMesh thin =
        make_mesh(listed(FG_TRIANGLE, 2, 3, (double[]){0, 0, s, 0, s / 2, 1e-8 * s}, 3, 1, two));
    fg_mesh_free(&thin);
    expect_refusal(
        listed(FG_TRIANGLE, 2, 4, (double[]){0, 0, s, 0, 0, s, 0.3 * s, 0.7 * s}, 3, 2, two),
        "cell 2 (nodes 2 4 3) is flat");
    expect_refusal(
        listed(FG_TRIANGLE, 2, 4, (double[]){0, 0, s, 0, 0, s, 0.3 * s, 0.3 * s}, 3, 2, two),
        "cells 1 and 2 overlap");
    expect_refusal(
        listed(FG_QUADRILATERAL, 2, 4, (double[]){0, 0, s, 0, 0, s, s, s}, 4, 1, in_turn),
        "tangled");
    expect_refusal(listed(FG_TETRAHEDRON, 3, 4,
                          (double[]){s, 0, 0, 0, s, 0, 0, 0, s, s / 3, s / 3, s / 3}, 4, 1,
                          in_turn),
                   "no volume");
    expect_refusal(listed(FG_TETRAHEDRON, 3, 5,
                          (double[]){0, 0, 0, s, 0, 0, 0, s, 0, 0, 0, s, s, s, s}, 4, 2,
                          (int64_t[]){1, 2, 3, 4, 2, 1, 3, 5}),
                   "overlap");
    expect_refusal(listed(FG_TRIANGLE, 2, 6,
                          (double[]){0, 0, s, 0, 0, s, s / 2, 0.6 * s, s / 2, s / 2, 0, s / 2}, 6,
                          1, in_turn),
                   "tangled");
    expect_refusal(
        listed(FG_INTERVAL, 1, 3, (double[]){0, s, 2 * s}, 2, 2, (int64_t[]){1, 2, 3, 1}),
        "overlap");
    expect_refusal(listed(FG_TRIANGLE, 2, 3, (double[]){0, 0, s, 0, 0, s}, 3, 2, two),
                   "names node 4");
    expect_refusal(listed(FG_TRIANGLE, 2, 3, (double[]){0, 0, s, NAN, 0, s}, 3, 1, two),
                   "node 2 has");
}

START_TEST(a_place_counts_each_part_once_and_names_its_mistakes) {
    FgMesh mesh = make_mesh(grid_of(FG_TRIANGLE, 2, 2, 0));
    const FgPlaceItem items[] = {
        {.kind = FG_PLACE_NAME, .name = "left"},      {.kind = FG_PLACE_NAME, .name = "boundary"},
        {.kind = FG_PLACE_NODE, .number = 5},         {.kind = FG_PLACE_POINT, .point = {0.5, 1}},
        {.kind = FG_PLACE_POINT, .point = {0.45, 1}}, {.kind = FG_PLACE_NUMBER, .number = 2},
        {.kind = FG_PLACE_NODE, .number = 10}};
    ck_assert_double_eq_tol(measure_place(&mesh, FG_USE_BOUNDARY, 2, items), 6, 1e-12);
    ck_assert_double_eq(measure_place(&mesh, FG_USE_ANY, 2, items + 2), 1);
    const char *const messages[] = {"(0.45, 1) is not a vertex of a cell; a near one is node 5",
                                    "node(2)", "has node 10"};
    for (int i = 0; i < 3; i++) {
        ck_assert_double_eq(measure_place(&mesh, FG_USE_ANY, 1, items + 4 + i), -1);
        EXPECT_TEXT(mesh_error, messages[i]);
    }
    ck_assert_double_eq(measure_named(&mesh, "botom"), -1);
    EXPECT_TEXT(mesh_error,
                "spec.lua:3: there is no group 'botom' in the mesh; did you mean 'bottom'?");
    ck_assert_double_eq(measure_place(&mesh, FG_USE_CELLS, 1, items), -1);
    EXPECT_TEXT(mesh_error, "holds curves");
    fg_mesh_free(&mesh);
}

START_TEST(lines_in_space_may_branch) {
    FgMesh mesh =
        make_mesh(listed(FG_INTERVAL, 3, 4, (double[]){0, 0, 0, 3, 4, 0, 0, 0, 2, -1, 0, 0}, 2, 3,
                         (int64_t[]){1, 2, 3, 1, 1, 4}));
    FgLocation found[FG_MAX_LOCATIONS];
    ck_assert_double_eq_tol(volume_of(&mesh), 8, 1e-12);
    ck_assert_int_eq(mesh.boundary.count, 3);
    ck_assert_int_eq(locate(&mesh, 0, 0, 0.5, found), 1);
    ck_assert_double_eq_tol(found->xi[0], 0.75, 1e-14);
    ck_assert_int_eq(locate(&mesh, 1, 1, 0, found), 0);
    fg_mesh_free(&mesh);
}

static FgMeshSource table_of(const char *text) {
    return (FgMeshSource){.kind = FG_MESH_NETWORK_CSV, .file = {"pipes.csv", text, strlen(text)}};
}

START_TEST(a_network_keeps_its_numbers_directions_and_data) {
    FgMesh mesh = make_mesh(table_of("Name;To;From;k\nmain;7;900;2,5\nspur;0;7;4\n"));
    ck_assert(mesh.network && mesh.node_count == 3 && mesh.data_count == 1);
    ck_assert_int_eq(fg_node_tag(&mesh, fg_cell_node(&mesh.blocks[0], 0, 0)), 900);
    ck_assert(mesh.data->values[0] == 2.5 && strcmp(mesh.data->name, "k") == 0);
    FgLocation found[FG_MAX_LOCATIONS];
    ck_assert_int_eq(
        fg_locate(&mesh, &(FgPlaceItem){.kind = FG_PLACE_NODE, .number = 7}, found, &mesh_error),
        2);
    ck_assert_int_eq(locate(&mesh, 0, 0, 0, found), 0);
    fg_mesh_free(&mesh);
    expect_refusal(table_of("form,to\n1,2\n"), "did you mean 'form'");
    expect_refusal(table_of("from,to\n1,2\n\n2,2\n"), "pipes.csv:4: link 2");
    expect_refusal(table_of("from,to\n1,2.5\n"), "whole number");
    expect_refusal(table_of("from,to,k\n1,2,3\n2,3,\n"),
                   "pipes.csv:3: in the column 'k', a number is missing");
}

void add_tests(TCase *tests) {
    tcase_add_loop_test(tests, shape_functions_belong_to_their_nodes_and_have_the_stated_slopes, 0,
                        10);
    tcase_add_loop_test(tests, a_grid_has_its_volume_sides_and_neighbours, FG_INTERVAL,
                        FG_SHAPE_COUNT);
    tcase_add_test(tests, grids_that_cannot_be_are_refused);
    tcase_add_test(tests, a_long_interval_stays_implicit);
    tcase_add_loop_test(tests, points_are_found_in_distorted_meshes_of_any_size, 0, 10);
    tcase_add_loop_test(tests, a_point_on_a_curved_boundary_is_found_and_one_past_it_is_not, 0, 2);
    tcase_add_loop_test(tests, flat_and_tangled_cells_are_judged_by_their_own_size, 0, 3);
    tcase_add_test(tests, a_place_counts_each_part_once_and_names_its_mistakes);
    tcase_add_test(tests, lines_in_space_may_branch);
    tcase_add_test(tests, a_network_keeps_its_numbers_directions_and_data);
}
