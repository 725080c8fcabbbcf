/* Sizes of residuals and of Newton's steps, in terms that depend on no unit.
 *
 * Each row is measured against the size that its terms would have if every unknown were as large as
 * the largest of its kind. The kinds are the fields, with values and slopes apart. So neither the
 * units of the fields nor a contrast between materials lets one part of a problem hide another. */
#ifndef FG_STUDY_SCALES_H
#define FG_STUDY_SCALES_H

#include "study/equation.h"

typedef struct {
    const FgEquation *equation;
    int kind_count;
    uint16_t *kinds;           /* [size] */
    double *largest, *ever;    /* [kind_count], now and in all the run */
    double *sums;              /* [2][kind_count], scratch */
    double *per_row, *work[2]; /* [size]; the inverse of each row's size, 0 where fixed */
} FgScales;

bool fg_scales_create(FgPool *pool, FgScales *scales, const FgEquation *equation);

/* Sets the sizes from the Jacobian as it is now, and from u before and after u += weight * change.
 * They are in the units of `change`. */
void fg_scales_set(FgScales *scales, const double *u, double weight, const double *change);

/* The largest share by which a change alters the terms of any row. */
double fg_scales_change(FgScales *scales, const double *change);

/* The root mean square of the rows' shares. */
double fg_scales_residual(FgScales *scales, const double *residual);

#endif
