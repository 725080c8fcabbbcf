/* What pictures are made from: scenes, films, contours and layouts. */
#include "output/contour.h"
#include "output/film.h"
#include "output/layout.h"
#include "unit.h"

#include <stdlib.h>

static FgError error;

static double cubic(const double x[3]) { return x[0] * x[0] * (x[0] - 2 * x[1]) + x[1] * x[2]; }

/* The unit square or cube, n cells along a side, with `cubic` on points that no cells share. */
static FgView grid_view(FgPool *pool, FgShape shape, int order, int n) {
    const int dimension = fg_shape(shape)->dimension, size = fg_lattice_size(shape, order);
    const int halves = shape == FG_TRIANGLE ? 2 : 1, count = halves * (int)pow(n, dimension);
    int lattice[64][3];
    fg_lattice(shape, order, lattice);
    int32_t *points = FG_NEW(pool, int32_t, count * size);
    double *coordinates = FG_NEW(pool, double, count *size *dimension);
    double *values = FG_NEW(pool, double, count *size);
    for (int i = 0; i < count * size; i++) {
        double x[3] = {0, 0, 0};
        for (int axis = 0, box = i / size / halves; axis < dimension; axis++, box /= n) {
            const double within = (double)lattice[i % size][axis] / order;
            x[axis] = (box % n + (i / size % halves ? 1 - within : within)) / n;
            coordinates[i * dimension + axis] = x[axis];
        }
        points[i] = i;
        values[i] = cubic(x);
    }
    FgColumn *column = FG_NEW(pool, FgColumn, 1);
    *column = (FgColumn){.name = "u", .components = 1, .values = values};
    return (FgView){.dimension = dimension,
                    .space_dimension = dimension,
                    .point_count = count * size,
                    .coordinates = coordinates,
                    .block_count = 1,
                    .blocks = {{shape, order, count, points}},
                    .column_count = 1,
                    .columns = column};
}

static double distance(const double *a, const double *b) {
    return hypot(hypot(a[0] - b[0], a[1] - b[1]), a[2] - b[2]);
}

typedef struct {
    double area, outline, section, cut_away;
} Measures;

static Measures measure(const FgScene *scene) {
    Measures sum = {0, 0, 0, 0};
    for (const FgPiece *piece = scene->pieces; piece < scene->pieces + scene->piece_count;
         piece++) {
        double sides[3];
        for (int i = 0; i < 3; i++) {
            sides[i] = distance(scene->vertices[piece->corners[i]].x,
                                scene->vertices[piece->corners[(i + 1) % 3]].x);
            if (piece->sides & FG_OUTLINE << i) sum.outline += sides[i];
        }
        const double s = (sides[0] + sides[1] + sides[2]) / 2;
        const double area = sqrt(fmax(s * (s - sides[0]) * (s - sides[1]) * (s - sides[2]), 0));
        *(piece->sides & FG_SECTION ? &sum.section : &sum.area) += area;
        if (piece->sides & FG_CUT_AWAY) sum.cut_away += area;
    }
    return sum;
}

START_TEST(cubic_cells_are_cut_finer_and_keep_their_values) {
    const FgShape shapes[] = {FG_INTERVAL, FG_TRIANGLE, FG_QUADRILATERAL, FG_HEXAHEDRON};
    FgPool pool = fg_pool(&error);
    const FgView view = grid_view(&pool, shapes[_i], 3, 3);
    FgScene scene;
    ck_assert(fg_scene_build(&pool, &view, 100000, &scene) && !scene.thinned);
    ck_assert_int_gt(scene.vertex_count, 4 * view.point_count);
    double *values = FG_NEW(&pool, double, scene.vertex_count);
    bool kept = true;
    fg_scene_sample(&scene, &view, view.columns, values);
    for (int32_t v = 0; v < scene.vertex_count; v++)
        kept &= fabs(values[v] - cubic(scene.vertices[v].x)) < 1e-13;
    ck_assert(kept);
    if (view.dimension > 1)
        ck_assert_double_eq_tol(measure(&scene).area, view.dimension == 2 ? 1 : 6, 1e-9);
    if (view.dimension > 1)
        ck_assert_double_eq_tol(measure(&scene).outline, view.dimension == 2 ? 4 : 24, 1e-9);
    fg_pool_free(&pool);
}

START_TEST(thinning_keeps_the_shape) {
    FgPool pool = fg_pool(&error);
    const FgView view =
        _i ? grid_view(&pool, FG_HEXAHEDRON, 1, 30) : grid_view(&pool, FG_TRIANGLE, 1, 100);
    FgScene scene;
    ck_assert(fg_scene_build(&pool, &view, 2000, &scene) && scene.thinned);
    ck_assert(scene.vertex_count <= 2000 && scene.vertex_count > 1000);
    const Measures measures = measure(&scene);
    ck_assert_double_eq_tol(measures.area / (_i ? 6 : 1), 1, 0.01);
    ck_assert_double_eq_tol(measures.section, _i, 0.1);
    ck_assert_double_eq_tol(measures.cut_away, 1.5 * _i, 0.15);
    fg_pool_free(&pool);
}

START_TEST(a_film_keeps_even_times_and_the_last) {
    FgPool pool = fg_pool(&error);
    const FgView view = grid_view(&pool, FG_INTERVAL, 1, 2);
    FgFilm *film = fg_film_create(&pool, &view, FG_SERIES_TIME, (FgFilmLimits){100, _i, 1e6});
    for (int frame = 0; frame < 300; frame++) {
        *(double *)view.columns->values = frame;
        fg_film_add(film, &view, frame);
        ck_assert(film->count <= _i && (film->count > _i / 2 || film->count == frame + 1));
        for (int i = 0; i < film->count; i++) {
            ck_assert_double_eq(film->stamps[i],
                                i < film->count - 1 ? (double)(i * film->stride) : frame);
            ck_assert_double_eq(*fg_film_values(film, i, 0, 0), film->stamps[i]);
        }
    }
    fg_pool_free(&pool);
}

static double path_area(char *path) {
    double area = 0, x = 0;
    while (*path == 'M') {
        x = strtod(path + 1, &path);
        strtod(path, &path);
        for (path++; *path != 'z'; path++) {
            const double dx = strtod(path, &path), dy = strtod(path, &path);
            area += (x + dx / 2) * dy;
            x += dx;
        }
        path++;
    }
    return area;
}

START_TEST(a_band_of_the_radius_is_a_ring) {
    FgPool pool = fg_pool(&error);
    const FgView view = grid_view(&pool, FG_TRIANGLE, 1, 60);
    FgScene scene;
    ck_assert(fg_scene_build(&pool, &view, 100000, &scene));
    FgSpot *spots = FG_NEW(&pool, FgSpot, scene.vertex_count);
    double *radii = FG_NEW(&pool, double, scene.vertex_count);
    for (int32_t v = 0; v < scene.vertex_count; v++) {
        const double *x = scene.vertices[v].x;
        spots[v] = (FgSpot){(int32_t)lround(6000 * x[0]), (int32_t)lround(6000 * x[1])};
        radii[v] = hypot(x[0] - 0.5, x[1] - 0.5);
    }
    static char path[8000]; /* room for the two circles, but not for the triangles between them */
    FILE *stream = fmemopen(path, sizeof path, "w");
    ck_assert(fg_put_contour(stream, &(FgRelief){&scene, spots, radii, false}, (FgRange){0.2, 0.4},
                             &error));
    ck_assert_int_eq(fclose(stream), 0);
    ck_assert_double_eq_tol(path_area(path) / 36e6, M_PI * (0.16 - 0.04), 1e-3);
    fg_pool_free(&pool);
}

START_TEST(a_tree_is_laid_out_with_even_links_and_its_nodes_apart) {
    enum { COUNT = 15 };
    int32_t links[2 * (COUNT - 1)];
    for (int i = 1; i < COUNT; i++) {
        links[2 * i - 2] = i;
        links[2 * i - 1] = (i - 1) / 2;
    }
    FgPool pool = fg_pool(&error);
    const FgView view = {.dimension = 1,
                         .point_count = COUNT,
                         .block_count = 1,
                         .blocks = {{FG_INTERVAL, 1, COUNT - 1, links}}};
    const double *at = fg_network_layout(&pool, &view);
    for (int i = 1; i < COUNT; i++)
        for (int j = 0; j < i; j++) {
            const double apart = hypot(at[2 * i] - at[2 * j], at[2 * i + 1] - at[2 * j + 1]);
            ck_assert_double_gt(apart, 0.5);
            if (j == (i - 1) / 2) ck_assert_double_lt(apart, 1.6);
        }
    fg_pool_free(&pool);
}

START_TEST(scales_cover_any_range_in_few_steps) {
    uint64_t state = 7;
    for (int trial = 0; trial < 1000; trial++) {
        const double unit = pow(10, 40 * next_random(&state) - 20),
                     low = unit * (next_random(&state) - 0.5);
        const FgRange range = {low, low + (trial % 10 ? unit * pow(next_random(&state), 4) : 0)};
        const FgScale scale = fg_scale(range, 10);
        ck_assert(scale.count >= 4 && scale.count <= 12);
        ck_assert(fg_scale_mark(scale, 0) <= range.low + 0.011 * scale.step);
        ck_assert(fg_scale_mark(scale, scale.count) >= range.high - 0.011 * scale.step);
    }
}

void add_tests(TCase *tests) {
    tcase_add_loop_test(tests, cubic_cells_are_cut_finer_and_keep_their_values, 0, 4);
    tcase_add_loop_test(tests, thinning_keeps_the_shape, 0, 2);
    tcase_add_loop_test(tests, a_film_keeps_even_times_and_the_last, 3, 9);
    tcase_add_test(tests, a_band_of_the_radius_is_a_ring);
    tcase_add_test(tests, a_tree_is_laid_out_with_even_links_and_its_nodes_apart);
    tcase_add_test(tests, scales_cover_any_range_in_few_steps);
}
