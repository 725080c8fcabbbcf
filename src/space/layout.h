/* How an element's dofs are spread over the vertices, edges and faces of its cell, and in which
 * order the cells on either side of an edge or face both see them. */
#ifndef FG_SPACE_LAYOUT_H
#define FG_SPACE_LAYOUT_H

#include "contract.h"

enum { FG_TURNS = 8 };

typedef struct {
    int count[4]; /* the dofs inside each part, by its dimension */
    /* [dimension][part][turn][count]. An edge or face is walked from its vertex turn / 2, backwards
     * if the turn is odd. Other parts have only turn 0. */
    int *dofs[4][FG_MAX_PARTS][FG_TURNS];
} FgLayout;

/* One layout for each block. */
bool fg_lay_out(FgPool *pool, const FgMesh *mesh, const FgElement *const *elements,
                FgLayout *layouts);

/* The position in a part of `corners` vertices that a walk reaches after `step` steps. */
static inline int fg_walk(int corners, int turn, int step) {
    const int position = turn / 2 + (turn % 2 ? corners - step : step);
    return position < corners ? position : position - corners;
}

/* Dofs at the points of fg_lattice, with no shape functions. */
const FgElement *fg_lattice_element(FgPool *pool, FgShape shape, int degree);

#endif
