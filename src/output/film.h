/* The frames of a run on one scene, in a fixed amount of memory. When that is full, every second
 * time is dropped; of modes, the higher ones are. The last time is always kept. */
#ifndef FG_OUTPUT_FILM_H
#define FG_OUTPUT_FILM_H

#include "output/scene.h"
#include "output/writer.h"

typedef struct {
    FgScene scene;
    FgSeries series;
    int64_t *node_tags; /* [scene.vertex_count] for a network, else NULL */
    int column_count;
    FgColumn *columns; /* without values */
    size_t *starts;    /* [column_count + 1], within a frame */
    int count, capacity;
    int64_t seen, stride;
    bool last_is_extra; /* off the stride, and to be replaced by the next */
    double *stamps, *values;
} FgFilm;

typedef struct {
    int32_t vertices;
    int frames;
    double bytes; /* of the scene and its frames, at four to a number */
} FgFilmLimits;

/* NULL on failure. Keeps no pointer into the view, whose values are still to be added. */
FgFilm *fg_film_create(FgPool *pool, const FgView *view, FgSeries series, FgFilmLimits limits);
void fg_film_add(FgFilm *film, const FgView *view, double stamp);

static inline int32_t fg_film_rows(const FgFilm *film, int column) {
    return film->columns[column].on_cells ? film->scene.piece_count : film->scene.vertex_count;
}

/* [fg_film_rows]; a column's components follow one another. */
static inline const double *fg_film_values(const FgFilm *film, int frame, int column,
                                           int component) {
    return film->values + (size_t)frame * film->starts[film->column_count] + film->starts[column] +
           (size_t)component * (size_t)fg_film_rows(film, column);
}

#endif
