/* A periodic band matrix, cut into one part for each vector lane, and the loops over it that are
 * generated for one bandwidth from templates/sweeps.c.
 *
 * Along the chain each part has `inner` unknowns and then a separator of half_band unknowns. The
 * few that are left over widen the last separator. Parts touch each other only through separators,
 * so their substitutions run side by side. With w for the half band, a vector is stored as
 *
 *     real[w]      copies of the w unknowns before each part
 *     real[inner]  the parts
 *     real[w]      their separators
 *     real[w]      copies of the w unknowns after each separator
 *     real[1]      what is left over, then zeros
 *
 * The copies mean nothing between calls. An index counts the doubles of such a vector. */
#ifndef FG_SOLVE_LINE_SWEEPS_H
#define FG_SOLVE_LINE_SWEEPS_H

#include "base/lanes.h"

typedef struct {
    int half_band, left_over;
    int64_t inner;
    const int32_t *before, *after; /* [w][FG_LANES], the indices that the copies are taken from */
    const int32_t *around;         /* [left_over][2 w + 1], those that a left-over row reads */
} FgParts;

/* A matrix is real[inner + w + 1][2 w + 1]: the rows of parts and separators, then the left-over
 * ones. The separators' own system numbers its unknowns like real[w + 1], left-over ones last. */
typedef struct {
    const real *scale; /* [inner + w], the inverse pivots; 1 for separators */
    const real *lower; /* [inner + w][w], times the row's scale; nearest the diagonal last */
    const real *upper; /* [inner][w], with a unit diagonal; nearest the diagonal first */

    /* The fill between a part and the separator before it, which fades along the part. */
    int64_t reach;
    const real *fill_rows, *fill_columns; /* [reach][w] */

    const int32_t *separator_before; /* [w][FG_LANES], `before` in the separators' numbers */
    const real *inverse;             /* of the separators' system, by columns of real[w + 1] */
} FgPartFactors;

typedef struct FgSweeps {
    int half_band;
    /* y -= B x */
    void (*subtract_product)(const FgParts *parts, const real *matrix, real *x, real *y);
    /* x = inverse(A) x */
    void (*solve)(const FgParts *parts, const FgPartFactors *factors, real *x);
    /* x = inverse(A) (B x + load), `steps` times. The rows of B and of the load, which may be NULL,
     * have been multiplied by the factors' scale. */
    void (*march)(const FgParts *parts, const FgPartFactors *factors, const real *matrix,
                  const real *load, int64_t steps, real *x);
} FgSweeps;

#endif
