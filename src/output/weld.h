/* Which points of a picture stand at the same position. Cells may have their own copies of the
 * points that they share, as those of a discontinuous field do. */
#ifndef FG_OUTPUT_WELD_H
#define FG_OUTPUT_WELD_H

#include "mesh/mesh.h"

/* [count]: for each point, the first at its position. Point i has its three coordinates
 * i * stride bytes past `first`, and lies within the box from `low` to `high`. */
int32_t *fg_weld_points(FgPool *pool, const double low[3], const double high[3], int32_t count,
                        const void *first, size_t stride);

#endif
