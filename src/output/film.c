#include "output/film.h"

#include <math.h>
#include <string.h>

enum {
    NUMBER_BYTES = 4,
    PIECE_BYTES = 13,
    PIECES_PER_VERTEX = 3,
    LEAST_TIMES = 32,
    LEAST_MODES = 12
};

/* Leaves room for enough frames to show motion. */
static int32_t affordable_vertices(const FgView *view, FgSeries series, FgFilmLimits limits) {
    const int frames = series == FG_SERIES_TIME    ? LEAST_TIMES
                       : series == FG_SERIES_MODES ? LEAST_MODES
                                                   : 1;
    double numbers = view->coordinates ? 3 : 6;
    for (int c = 0; c < view->column_count; c++)
        numbers += frames * view->columns[c].components *
                   (view->columns[c].on_cells ? PIECES_PER_VERTEX : 1);
    const double cost = NUMBER_BYTES * numbers + PIECES_PER_VERTEX * PIECE_BYTES;
    return (int32_t)fmax(fmin(limits.bytes / cost, limits.vertices), 64);
}

static bool copy_columns(FgPool *pool, const FgView *view, FgFilm *film) {
    film->column_count = view->column_count;
    film->columns = FG_NEW(pool, FgColumn, view->column_count);
    film->starts = FG_NEW(pool, size_t, view->column_count + 1);
    if (!film->columns || !film->starts) return false;
    for (int c = 0; c < view->column_count; c++) {
        FgColumn *column = &film->columns[c];
        *column = view->columns[c];
        column->values = NULL;
        column->name = fg_pool_string(pool, column->name);
        if (!column->name) return false;
        film->starts[c + 1] =
            film->starts[c] + (size_t)column->components * (size_t)fg_film_rows(film, c);
    }
    return true;
}

/* A vertex inside a link gets 0. */
static bool copy_tags(FgPool *pool, const FgView *view, FgFilm *film) {
    film->node_tags = FG_NEW(pool, int64_t, film->scene.vertex_count);
    for (int32_t v = 0; film->node_tags && v < film->scene.vertex_count; v++) {
        const FgVertex *vertex = &film->scene.vertices[v];
        if (vertex->count == 0)
            film->node_tags[v] =
                view->node_tags ? view->node_tags[vertex->point] : vertex->point + 1;
    }
    return film->node_tags != NULL;
}

FgFilm *fg_film_create(FgPool *pool, const FgView *view, FgSeries series, FgFilmLimits limits) {
    FgFilm *film = FG_NEW(pool, FgFilm, 1);
    if (!film ||
        !fg_scene_build(pool, view, affordable_vertices(view, series, limits), &film->scene) ||
        !copy_columns(pool, view, film) || (!view->coordinates && !copy_tags(pool, view, film)))
        return NULL;
    const size_t frame_size = film->starts[film->column_count];
    const double room = limits.bytes - 3.0 * NUMBER_BYTES * film->scene.vertex_count -
                        (double)PIECE_BYTES * film->scene.piece_count;
    const double fitting = fmin(room / (NUMBER_BYTES * (double)frame_size), limits.frames);
    film->series = series;
    film->stride = 1;
    film->capacity = series == FG_SERIES_SINGLE ? 1 : (int)fmax(fitting, 3);
    film->stamps = FG_NEW(pool, double, film->capacity);
    film->values = FG_NEW(pool, double, (size_t)film->capacity *frame_size);
    return film->stamps && film->values ? film : NULL;
}

static void drop_every_second(FgFilm *film) {
    const size_t size = film->starts[film->column_count];
    film->count = (film->count + 1) / 2;
    film->stride *= 2;
    for (size_t frame = 1; frame < (size_t)film->count; frame++) {
        film->stamps[frame] = film->stamps[2 * frame];
        memcpy(film->values + frame * size, film->values + 2 * frame * size, size * sizeof(double));
    }
}

void fg_film_add(FgFilm *film, const FgView *view, double stamp) {
    const int64_t number = film->seen++;
    if (film->last_is_extra) film->count--;
    if (film->count == film->capacity) {
        if (film->series != FG_SERIES_TIME) return;
        drop_every_second(film);
    }
    film->last_is_extra = number % film->stride != 0;
    double *frame = film->values + (size_t)film->count * film->starts[film->column_count];
    for (int c = 0; c < film->column_count; c++)
        fg_scene_sample(&film->scene, view, &view->columns[c], frame + film->starts[c]);
    film->stamps[film->count++] = stamp;
}
