/* The part of a plane scene where a value lies within a band, as closed loops. */
#ifndef FG_OUTPUT_CONTOUR_H
#define FG_OUTPUT_CONTOUR_H

#include "output/scale.h"
#include "output/scene.h"

#include <stdio.h>

/* A position on a drawing, in its whole units. */
typedef struct {
    int32_t x, y;
} FgSpot;

typedef struct {
    const FgScene *scene;
    const FgSpot *spots;  /* [vertex_count] */
    const double *values; /* [vertex_count], or [piece_count] */
    bool on_cells;
} FgRelief;

/* Writes the data of an SVG path. The band holds its lower end, but not its upper. */
bool fg_put_contour(FILE *stream, const FgRelief *relief, FgRange band, FgError *error);

#endif
