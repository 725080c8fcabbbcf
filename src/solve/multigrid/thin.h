/* Plates, shells and slender solids bend in ways that neither cells of order 1 nor aggregates can
 * follow. But their separators are short, so a level of such a body may be factored instead. */
#ifndef FG_SOLVE_MULTIGRID_THIN_H
#define FG_SOLVE_MULTIGRID_THIN_H

#include "solve/direct/band.h"
#include "solve/multigrid/frontal.h"
#include "solve/multigrid/level.h"

typedef struct {
    FgFrontal *frontal; /* NULL unless the level is thin and its factors can be afforded */
    double steps;       /* of conjugate gradients under the cycle, that cost as much as they do */
    bool cheap;         /* so that even a good cycle would gain little */
} FgThinLevel;

/* For a symmetric level, with `from_vertices` and `vertex_nodes` as fg_dissect takes them. */
bool fg_thin_analyse(FgPool *pool, const FgAmgGrid *grid, const FgMatrix *from_vertices,
                     const int32_t *vertex_nodes, double fine_entries, bool top, FgThinLevel *thin);

/* Leaves `inverse` as it is if memory is short, or if the matrix is indefinite and may be so. */
bool fg_thin_factor(FgPool *pool, FgThinLevel *thin, const FgMatrix *matrix, FgSymmetry symmetry,
                    FgLinearMap *inverse);

/* Tries the cycle of the top level, and puts the factors in its place if they cost less than a
 * solve under it would. `scale` is that of FgMultigrid. */
bool fg_thin_replace_slow_cycle(FgPool *pool, FgThinLevel *thin, const FgMatrix *matrix,
                                const double *scale, FgSymmetry symmetry, FgLinearMap *cycle);

#endif
