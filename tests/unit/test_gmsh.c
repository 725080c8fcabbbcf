#include "mesh/project.h"
#include "meshes.h"

#include <stdio.h>
#include <unistd.h>

#define SEEDS "tests/fuzz/seeds/gmsh/"

static const char *const plates[] = {SEEDS "plate_41.msh", SEEDS "plate_22.msh",
                                     SEEDS "plate_41_binary.msh", SEEDS "plate_22_binary.msh"};

static FgMeshSource bytes_of(const char *bytes, size_t size) {
    return (FgMeshSource){.kind = FG_MESH_GMSH, .file = {"part.msh", bytes, size}};
}

static void expect_plate(FgMeshSource source) {
    FgMesh mesh = make_mesh(source);
    ck_assert(mesh.space_dimension == 2 && mesh.block_count == 2 && fg_cell_count(&mesh) == 3);
    ck_assert_double_eq_tol(volume_of(&mesh), 2, 1e-10);
    const char *const names[] = {"whole plate", "côté", "seam", "ends", "boundary"};
    for (int i = 0; i < 5; i++)
        ck_assert_double_eq_tol(measure_named(&mesh, names[i]), ((double[]){2, 1, 1, 2, 6})[i],
                                1e-10);
    const FgPlaceItem one = {.kind = FG_PLACE_NUMBER, .number = 1};
    ck_assert_double_eq_tol(measure_place(&mesh, FG_USE_CELLS, 1, &one), 2, 1e-10);
    ck_assert_double_eq_tol(measure_place(&mesh, FG_USE_ANY, 1, &one), 1, 1e-10);
    ck_assert(mesh.groups[0].tag == 9 && mesh.groups[0].entities.count == 1);
    /* The seam runs down, so its normal points left, out of the triangles. */
    ck_assert_int_eq(mesh.blocks[mesh.groups[1].entities.items->block].shape, FG_TRIANGLE);
    fg_mesh_free(&mesh);
}

START_TEST(every_format_gives_the_same_mesh) { expect_plate(fg_mesh_file(plates[_i])); }

/* A file with each `from` replaced. */
static FgMeshSource edited(const char *path, const char *from, const char *to) {
    static char result[8192];
    FgPool pool = fg_pool(&mesh_error);
    FgText file;
    ck_assert(fg_read_bytes(&pool, path, &file) && strstr(file.bytes, from));
    char *out = result;
    for (const char *at = file.bytes; *at;)
        if (strncmp(at, from, strlen(from)) == 0) {
            out = stpcpy(out, to);
            at += strlen(from);
        } else {
            *out++ = *at++;
        }
    fg_pool_free(&pool);
    return bytes_of(result, (size_t)(out - result));
}

START_TEST(what_editors_and_other_programs_add_is_harmless) {
    expect_plate(edited(plates[_i], "\n", " \t\r\n"));
    expect_plate(edited(plates[_i], "\n", "\r"));
    expect_plate(edited(plates[_i], "$MeshFormat", "\xEF\xBB\xBF$MeshFormat"));
    expect_plate(
        edited(plates[_i], "$MeshFormat", "$Comments\n$Nodes 3\n$EndComments\n$MeshFormat"));
    expect_plate(edited(plates[_i], "$EndElements\n", "$EndElements"));
    expect_plate(edited(plates[_i], "$Elements", "\n$Mine\n1 2\n$EndMine\n$Elements"));
    expect_plate(edited(plates[_i], "côté", "c\xF4t\xE9"));
}

START_TEST(every_truncation_is_refused) {
    FgPool pool = fg_pool(&mesh_error);
    FgText file;
    ck_assert(fg_read_bytes(&pool, plates[_i], &file));
    for (size_t size = 0; size + 1 < file.size; size++)
        expect_refusal(bytes_of(file.bytes, size), "part.msh");
    expect_refusal(bytes_of(file.bytes, file.size - 30), "truncated");
    fg_pool_free(&pool);
}

START_TEST(mistakes_are_named) {
    static const struct {
        int plate;
        const char *from, *to, *message;
    } cases[] = {{0, "4.1 0 8", "4 0 8", "part.msh:2: this is Gmsh's format 4.0"},
                 {0, "$Nodes", "$PartitionedEntities", "partitioned"},
                 {0, "\n2 2 2 2\n", "\n3 2 6 1\n", "prisms"},
                 {0, "\n2 2 2 2\n", "\n3 2 7 1\n", "pyramids"},
                 {0, "\n2 2 2 2\n", "\n2 2 21 2\n", "-order 2"},
                 {0, " 6 1 6\n", " 7 1 7\n", "promises 7 nodes, but its blocks hold 6"},
                 {1, "$Nodes\n6", "$Nodes\n5", "counts disagree"},
                 {1, "$Nodes\n6", "$Nodes\n7", "$EndNodes comes early"},
                 {1, "$Nodes\n6", "$Nodes\n99999999999", "more than the file holds"},
                 {1, "\n6 0 1 3", "\n16 0 1 3", "names node 6"},
                 {1, "\n6 0 1 3", "\n5 0 1 3", "two nodes have the tag 5"},
                 {1, "\n6 0 1 3", "\n6 0 1,5 3", "part.msh:18: $Nodes needs a finite number"},
                 {1, "\n6 0 1 3", "\n6 0 1 3.5", "surface in space"},
                 {1, "\n6 0 1 3", "\n6 2 2 3", "(nodes 1 2 5 6)"},
                 {1, "\n1 15 2 9 4 4", "\n1 15 4 9 4 1 2 4", "partitioned"},
                 {1, "$MeshFormat", "solid", "not a Gmsh mesh"}};
    for (size_t i = 0; i < sizeof cases / sizeof *cases; i++)
        expect_refusal(edited(plates[cases[i].plate], cases[i].from, cases[i].to),
                       cases[i].message);
    expect_refusal(fg_mesh_file("tests/absent.msh"), "cannot read 'tests/absent.msh'");
    expect_refusal(fg_mesh_file("tests"), "cannot read 'tests'");
}

START_TEST(a_group_off_the_cells_is_refused_only_when_used) {
    FgMesh mesh = make_mesh(edited(plates[1], " 2 1 7 5 2\n", " 2 1 7 1 4\n"));
    ck_assert_double_eq(measure_named(&mesh, "seam"), -1);
    EXPECT_TEXT(mesh_error, "1 element that no cell touches");
    fg_mesh_free(&mesh);
}

START_TEST(each_node_of_a_straight_cell_lies_at_the_centre_of_its_part) {
    const char *const paths[] = {SEEDS "brick_tet10.msh", SEEDS "brick_hex20.msh",
                                 SEEDS "brick_hex8.msh"};
    FgMesh mesh = make_mesh(fg_mesh_file(paths[_i]));
    const FgBlock *block = &mesh.blocks[0];
    ck_assert_int_eq(mesh.node_count, ((int[]){27, 45, 12})[_i]);
    for (int i = 0; i < block->count * block->nodes_per_cell; i++) {
        const FgPart *part = fg_shape_node_part(block->shape, i % block->nodes_per_cell);
        const int count = fg_vertex_count(part->shape);
        double mean[3] = {0};
        for (int j = 0; j < 3 * count; j++)
            mean[j % 3] +=
                fg_node_coordinate(
                    &mesh, fg_cell_node(block, i / block->nodes_per_cell, part->vertices[j / 3]),
                    j % 3) /
                count;
        ck_assert(fg_distance(mean, mesh.coordinates + 3 * block->nodes[i]) < 1e-10);
    }
    const char *const names[] = {"body", "end", "edge", "corner", "boundary"};
    for (int i = 0; i < 5; i++)
        ck_assert_double_eq_tol(measure_named(&mesh, names[i]), ((double[]){2, 1, 1, 1, 10})[i],
                                1e-10);
    fg_mesh_free(&mesh);
}

START_TEST(sparse_tags_are_kept_and_lines_take_the_axes_that_they_need) {
    FgMesh mesh = make_mesh(fg_mesh_file(SEEDS "truss.msh"));
    ck_assert(mesh.dimension == 1 && mesh.space_dimension == 3);
    ck_assert_double_eq(fg_node_coordinate(&mesh, fg_find_node(&mesh, 2000), 0), 3);
    fg_mesh_free(&mesh);
    for (int least = 0; least <= 3; least++) {
        FgMeshSource source = edited(SEEDS "truss.msh", "30 0 4 1", "30 5 0 0");
        source.space_dimension = least;
        mesh = make_mesh(source);
        ck_assert_int_eq(mesh.space_dimension, least ? least : 1);
        ck_assert_double_eq_tol(volume_of(&mesh), 5, 1e-14);
        fg_mesh_free(&mesh);
    }
}

START_TEST(the_other_byte_order_is_read) {
    static const char file[] = "$MeshFormat\n2.2 1 8\n\0\0\0\1\n$EndMeshFormat\n$Nodes\n2\n"
                               "\0\0\0\1\x3F\xF0\0\0\0\0\0\0\0\0\0\0\0\0\0\0\0\0\0\0\0\0\0\0"
                               "\0\0\0\2\x40\x10\0\0\0\0\0\0\0\0\0\0\0\0\0\0\0\0\0\0\0\0\0\0"
                               "\n$EndNodes\n$Elements\n1\n"
                               "\0\0\0\1\0\0\0\1\0\0\0\0\0\0\0\7\0\0\0\2\0\0\0\1\n$EndElements\n";
    FgMesh mesh = make_mesh(bytes_of(file, sizeof file - 1));
    ck_assert_double_eq_tol(volume_of(&mesh), 3, 1e-14);
    ck_assert_int_eq(fg_cell_tag(&mesh, 0, 0), 7);
    fg_mesh_free(&mesh);
}

#define PUBLIC "../shared/meshes/public/"

START_TEST(public_meshes_have_the_measures_that_gmsh_gives) {
    static const struct {
        const char *name;
        int cells;
        double measure;
    } files[] = {{"skfem_beams", 851, 0.12},
                 {"skfem_cylinder_stokes", 293, 48.4504709},
                 {"skfem_internal", 274, 1},
                 {"skfem_mixedtriquad", 52, 0.386444077},
                 {"skfem_oriented_squares", 266, 1},
                 {"skfem_quadratic_sphere_tet", 722, 0.523518638},
                 {"skfem_quadratic_tri", 119, 0.785389071},
                 {"skfem_tagged_gmsh4", 80, 0.55},
                 {"mfem_compass", 12, 2.82842712},
                 {"mfem_periodic-square", 16, 1}};
    for (size_t i = 0; i < sizeof files / sizeof *files; i++) {
        char path[100];
        snprintf(path, sizeof path, PUBLIC "%s.msh", files[i].name);
        FgMesh mesh = make_mesh(fg_mesh_file(path));
        ck_assert_int_eq(fg_cell_count(&mesh), files[i].cells);
        ck_assert_double_eq_tol(volume_of(&mesh), files[i].measure, 2e-9 * files[i].measure);
        fg_mesh_free(&mesh);
    }
}

void add_tests(TCase *tests) {
    tcase_add_loop_test(tests, every_format_gives_the_same_mesh, 0, 4);
    tcase_add_loop_test(tests, what_editors_and_other_programs_add_is_harmless, 0, 2);
    tcase_add_loop_test(tests, every_truncation_is_refused, 0, 4);
    tcase_add_test(tests, mistakes_are_named);
    tcase_add_test(tests, a_group_off_the_cells_is_refused_only_when_used);
    tcase_add_loop_test(tests, each_node_of_a_straight_cell_lies_at_the_centre_of_its_part, 0, 3);
    tcase_add_test(tests, sparse_tags_are_kept_and_lines_take_the_axes_that_they_need);
    tcase_add_test(tests, the_other_byte_order_is_read);
    if (access(PUBLIC, F_OK) == 0)
        tcase_add_test(tests, public_meshes_have_the_measures_that_gmsh_gives);
    else
        puts("not run: the test of public meshes, which are not beside the project");
}
