/* Shape functions and their derivatives on the reference cell.
 *
 * Derivatives are numbered in slots: the value, the first derivative along each axis, then the
 * second ones as fg_second_slot says. On intervals slot k is the k-th derivative, for any k. */
#ifndef FG_SPACE_BASIS_H
#define FG_SPACE_BASIS_H

#include "contract.h"

/* The slots of all derivatives up to `order`, which may be -1. */
static inline int fg_slot_count(int dimension, int order) {
    if (dimension == 1 || order < 1) return order + 1;
    return order == 1 ? 1 + dimension : (dimension + 1) * (dimension + 2) / 2;
}

static inline int fg_second_slot(int dimension, int r, int s) {
    return 1 + dimension + (r < s ? s * (s + 1) / 2 + r : r * (r + 1) / 2 + s);
}

/* For an element with a `line`: which of its functions is a dof's factor along an axis. */
int fg_axis_function(const FgElement *element, int dof, int axis);

enum { FG_TABLE_PADDING = 4 };

/* [count][slots][dof_count], and then a few zeros, so that loops can read whole tiles. */
double *fg_tabulate(FgPool *pool, const FgElement *element, int slots, int count,
                    const double (*points)[3]);

/* The same for the functions that map a cell into space: [count][slots][nodes_per_cell]. */
double *fg_tabulate_geometry(FgPool *pool, const FgBlock *cells, int slots, int count,
                             const double (*points)[3]);

#endif
