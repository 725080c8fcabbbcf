/* The table of reference cells, held against its own vertices. */
#include "mesh/shape.h"
#include "unit.h"

#include <math.h>

enum { MOST_ORDER = 4, MOST_POINTS = 125 };

START_TEST(a_row_agrees_with_itself) {
    const FgShapeInfo *info = fg_shape((FgShape)_i);
    const int *count = info->part_count, d = info->dimension;
    ck_assert_int_eq(count[0] - count[1] + count[2] - count[3], 1); /* Euler */
    ck_assert_int_eq(info->facet_count, count[d - 1]);
    ck_assert(info->simplex == (count[0] == d + 1) && info->simplex == (info->simplex_axes == d));
    ck_assert(info->box == (count[0] == 1 << d) && info->box == (info->simplex_axes == 1));
    ck_assert_int_eq(fg_inverse_volume((FgShape)_i), ((int[]){0, 1, 2, 1, 6, 1})[_i]);
    for (int axis = 0; axis < d; axis++)
        for (int j = 0; j < 3; j++)
            ck_assert_int_eq(info->corners[info->axis_vertex[axis]][j], j == axis);
}

/* The normal is the cross product of the facet's axes, with z for the second one in a plane. */
START_TEST(a_plane_holds_its_facet_and_has_the_other_vertices_behind_it) {
    const FgShapeInfo *info = fg_shape((FgShape)_i);
    for (int facet = 0; facet < info->facet_count; facet++) {
        const FgPlane *plane = &info->planes[facet];
        const unsigned mask = fg_part_mask((FgShape)_i, info->dimension - 1, facet);
        for (int v = 0; v < info->part_count[0]; v++)
            ck_assert_int_eq(fg_steps_behind(plane, 1, info->corners[v]), !(mask >> v & 1));
        const FgEmbedding on = fg_part_embedding((FgShape)_i, info->dimension - 1, facet, 0);
        const int *a = on.axes[0], *b = info->dimension == 3 ? on.axes[1] : (int[3]){0, 0, 1};
        for (int j = 0; j < 3 && info->dimension > 1; j++)
            ck_assert_int_eq(plane->normal[j],
                             a[(j + 1) % 3] * b[(j + 2) % 3] - a[(j + 2) % 3] * b[(j + 1) % 3]);
    }
}

static void check_embedding(FgShape shape, int dimension, int index, int orientation) {
    const FgPart *part = fg_part(shape, dimension, index);
    const FgEmbedding embedding = fg_part_embedding(shape, dimension, index, orientation);
    const int n = fg_vertex_count(part->shape);
    for (int k = 0; k < n; k++) {
        const int *own = fg_shape(part->shape)->corners[k];
        const int *there =
            fg_shape(shape)->corners[part->vertices[fg_oriented_vertex(n, orientation, k)]];
        double xi[3] = {own[0], own[1], own[2]};
        int point[3];
        fg_embed(&embedding, xi, xi);
        fg_embed_lattice(&embedding, 1, own, point);
        for (int j = 0; j < 3; j++) ck_assert(xi[j] == there[j] && point[j] == there[j]);
    }
}

START_TEST(an_embedding_takes_vertices_to_vertices_in_every_orientation) {
    const FgShape shape = (FgShape)_i;
    const FgShapeInfo *info = fg_shape(shape);
    check_embedding(shape, info->dimension, 0, 0);
    for (int dimension = 0; dimension < info->dimension; dimension++)
        for (int index = 0; index < info->part_count[dimension]; index++) {
            const FgShape own = fg_part(shape, dimension, index)->shape;
            ck_assert_int_eq(fg_orientation_count(own), ((int[]){1, 2, 6, 8})[own]);
            for (int o = 0; o < fg_orientation_count(own); o++)
                check_embedding(shape, dimension, index, o);
        }
}

/* They interpolate (a . xi + 1)^order, whose derivatives are known. */
START_TEST(lagrange_functions_reproduce_a_polynomial_of_their_order) {
    const FgShape shape = (FgShape)(FG_INTERVAL + _i / MOST_ORDER);
    const int order = 1 + _i % MOST_ORDER;
    uint64_t seed = (uint64_t)_i;
    double a[3] = {0}, xi[3] = {0}, base = 1, value = 0, gradient[3] = {0}, hessian[9] = {0};
    for (int j = 0; j < fg_shape(shape)->dimension; j++) {
        a[j] = next_random(&seed);
        xi[j] = next_random(&seed) / 3;
        base += a[j] * xi[j];
    }
    int points[MOST_POINTS][3];
    fg_lattice(shape, order, points);
    for (int i = 0; i < fg_lattice_size(shape, order); i++) {
        const int *at = points[i];
        ck_assert_int_eq(fg_lattice_index(shape, order, at), i);
        const double weight = pow(1 + (a[0] * at[0] + a[1] * at[1] + a[2] * at[2]) / order, order);
        double first[3], second[3][3];
        value += weight * fg_lagrange_function(shape, order, at, xi, first, second);
        for (int j = 0; j < 3; j++) gradient[j] += weight * first[j];
        for (int j = 0; j < 9; j++) hessian[j] += weight * second[j / 3][j % 3];
    }
    ck_assert_double_eq_tol(value, pow(base, order), 1e-12);
    for (int j = 0; j < 3; j++)
        ck_assert_double_eq_tol(gradient[j], order * a[j] * pow(base, order - 1), 1e-11);
    for (int j = 0; j < 9; j++)
        ck_assert_double_eq_tol(
            hessian[j], order * (order - 1) * a[j / 3] * a[j % 3] * pow(base, order - 2), 1e-10);
}

void add_tests(TCase *tests) {
    tcase_add_loop_test(tests, a_row_agrees_with_itself, FG_INTERVAL, FG_SHAPE_COUNT);
    tcase_add_loop_test(tests, a_plane_holds_its_facet_and_has_the_other_vertices_behind_it,
                        FG_INTERVAL, FG_SHAPE_COUNT);
    tcase_add_loop_test(tests, an_embedding_takes_vertices_to_vertices_in_every_orientation,
                        FG_INTERVAL, FG_SHAPE_COUNT);
    tcase_add_loop_test(tests, lagrange_functions_reproduce_a_polynomial_of_their_order, 0,
                        (FG_SHAPE_COUNT - FG_INTERVAL) * MOST_ORDER);
}
