/* Edges, faces and their orientations, on shuffled and mirrored meshes of three blocks. */
#include "mesh/refine.h"
#include "mesh/topology.h"
#include "shuffled.h"

enum { SEEDS = 5, RUNS = SEEDS * (FG_SHAPE_COUNT - FG_TRIANGLE) };

static FgMesh mesh_of_run(int run) {
    return shuffled_mesh((FgShape)(FG_TRIANGLE + run / SEEDS), (uint64_t)run);
}

/* Checks too that every cell's orientation of a part lists its nodes in the same order. */
static int32_t count_parts(FgMesh *mesh, int dimension) {
    FgPartWalk walk;
    ck_assert(fg_walk_parts(&mesh->pool, mesh, dimension, NULL, &walk));
    int32_t *orders = FG_NEW(&mesh->pool, int32_t, 4 * walk.most), met = 0;
    size_t incidences = 0;
    bool agree = true;
    for (; fg_next_part(&walk); incidences++) {
        const FgPartId id = walk.id;
        int32_t nodes[FG_MAX_VERTICES], *order = orders + 4 * id.number;
        const int n = fg_entity_vertices(mesh, walk.entity, nodes);
        agree &= id.first ? id.number == met++ : id.number < met;
        agree &= fg_topology_find(&walk.topology, nodes, n).number == id.number;
        for (int k = 0; k < n; k++) {
            const int32_t node = nodes[fg_oriented_vertex(n, id.orientation, k)];
            if (id.first) order[k] = node;
            agree &= order[k] == node;
        }
    }
    ck_assert(agree && met == walk.topology.count[dimension] && incidences == walk.most);
    return met;
}

static int32_t euler_characteristic(FgMesh *mesh) {
    int32_t sum = fg_cell_count(mesh);
    for (int dimension = mesh->dimension - 1; dimension >= 0; dimension--)
        sum = count_parts(mesh, dimension) - sum;
    return sum;
}

START_TEST(parts_obey_eulers_formula_and_cells_agree_on_their_order) {
    FgMesh mesh = mesh_of_run(_i);
    ck_assert_int_eq(euler_characteristic(&mesh), 1);
    ck_assert_int_eq(2 * count_parts(&mesh, mesh.dimension - 1) - mesh.boundary.count,
                     (int64_t)fg_count_incidences(&mesh, mesh.dimension - 1));
    ck_assert_double_eq_tol(total_of(&mesh, mesh.boundary), mesh.dimension == 2 ? 6 : 22, 1e-12);
    fg_mesh_free(&mesh);
}

START_TEST(neighbours_name_each_other_across_blocks) {
    FgMesh mesh = mesh_of_run(_i);
    FgNeighbours neighbours;
    ck_assert(fg_find_neighbours(&mesh.pool, &mesh, &neighbours));
    int32_t open = 0;
    for (int32_t i = 0; i < fg_cell_count(&mesh); i++) {
        FgEntity facet = fg_cell_at(&mesh, i);
        ck_assert_int_eq(fg_first_cell(&mesh, facet.block) + facet.cell, i);
        for (facet.dimension--; facet.index < neighbours.facets_per_cell[0]; facet.index++) {
            const FgEntity other = *fg_across(&neighbours, facet);
            open += other.cell < 0;
            if (other.cell < 0) continue;
            const FgEntity back = *fg_across(&neighbours, other);
            ck_assert(back.cell == facet.cell && back.block == facet.block &&
                      back.index == facet.index);
            const FgPartKey a = fg_entity_key(&mesh, facet), b = fg_entity_key(&mesh, other);
            ck_assert(a.first == b.first && a.second == b.second && a.third == b.third);
        }
    }
    ck_assert_int_eq(open, mesh.boundary.count);
    fg_mesh_free(&mesh);
}

/* The finest tetrahedra and hexahedra are many enough to be sorted along a curve. */
START_TEST(refinement_keeps_three_blocks_conforming_with_their_groups_and_data) {
    FgMesh mesh = mesh_of_run(_i * SEEDS);
    const double volume = volume_of(&mesh), of_group = measure_named(&mesh, "last");
    for (int round = 0; round < 3 && fg_cell_count(&mesh) < 4096; round++) {
        FgMesh fine;
        ck_assert(fg_refine_uniformly(&mesh, &fine, &mesh_error));
        fg_mesh_free(&mesh);
        mesh = fine;
    }
    ck_assert_int_eq(euler_characteristic(&mesh), 1);
    ck_assert_double_eq_tol(measure_named(&mesh, "last"), of_group, 1e-10);
    ck_assert_double_eq_tol(of_group, volume / BLOCKS, 1e-12);
    bool inherited = true;
    for (int32_t i = 0; i < fg_cell_count(&mesh); i++) {
        const FgEntity cell = fg_cell_at(&mesh, i);
        double x[3];
        fg_cell_position(&mesh, cell.block, cell.cell, (double[3]){0.25, 0.25, 0.25}, x);
        inherited &= floor(4 * x[0]) == floor(4 * mesh.data->values[i]); /* the same bricks */
    }
    ck_assert(inherited);
    fg_mesh_free(&mesh);
}

/* Filed under the hub, its edges would take 10^11 steps, and the test would time out. */
START_TEST(a_vertex_that_all_cells_share_is_no_slower) {
    enum { SPOKES = 500000 };
    FgPool pool = fg_pool(&mesh_error);
    FgTopology topology = {0};
    ck_assert(fg_topology_reserve(&pool, &topology, SPOKES + 1, 1, SPOKES));
    const int32_t hub = _i * SPOKES;
    for (int32_t i = 0; i < 2 * SPOKES; i++)
        fg_topology_add(&topology, 1, fg_part(FG_INTERVAL, 1, 0),
                        (int32_t[]){hub, i % SPOKES + !hub});
    ck_assert_int_eq(topology.count[1], SPOKES);
    ck_assert_int_eq(fg_topology_find(&topology, (int32_t[]){1, 2}, 2).number, -1);
    fg_pool_free(&pool);
}

void add_tests(TCase *tests) {
    tcase_add_loop_test(tests, parts_obey_eulers_formula_and_cells_agree_on_their_order, 0, RUNS);
    tcase_add_loop_test(tests, neighbours_name_each_other_across_blocks, 0, RUNS);
    tcase_add_loop_test(tests, refinement_keeps_three_blocks_conforming_with_their_groups_and_data,
                        0, RUNS / SEEDS);
    tcase_add_loop_test(tests, a_vertex_that_all_cells_share_is_no_slower, 0, 2);
}
