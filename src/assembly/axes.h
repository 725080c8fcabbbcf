/* Values at a product of points, taken to another such product one axis at a time. x runs fastest.
 * At order p in 3D that costs p^4, where a table of the whole cell costs p^6. */
#ifndef FG_ASSEMBLY_AXES_H
#define FG_ASSEMBLY_AXES_H

#include "base/lanes.h"

#include <stdbool.h>

enum { FG_MOST_ON_LINE = 16 };

typedef struct {
    int count;
    double at[FG_MOST_ON_LINE];
} FgLinePoints;

typedef struct {
    int rows, columns;
    double at[FG_MOST_ON_LINE][FG_MOST_ON_LINE];
} FgLineTable;

static inline int fg_power(int base, int exponent) {
    return (exponent > 0 ? base : 1) * (exponent > 1 ? base : 1) * (exponent > 2 ? base : 1);
}

/* [point][node]: the Lagrange polynomials of the nodes, or their slopes. */
FgLineTable fg_line_table(const FgLinePoints *nodes, const FgLinePoints *points, bool slopes);

FgLineTable fg_line_transpose(const FgLineTable *table);

/* From in[outer][columns][inner] to out[outer][rows][inner], which with `add` is added to. */
void fg_along_axis(const FgLineTable *table, int inner, int outer, const real *in, bool add,
                   real *out);

/* The same along each axis, with its table. `work` has room for twice the larger product. */
void fg_along_axes(int dimension, const FgLineTable *const tables[3], const real *in, bool add,
                   real *work, real *out);

#endif
