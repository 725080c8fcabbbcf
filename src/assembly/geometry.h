/* The map from the reference cell into space, for a batch of cells. */
#ifndef FG_ASSEMBLY_GEOMETRY_H
#define FG_ASSEMBLY_GEOMETRY_H

#include "assembly/context.h"

/* Fills in the cache's blocks and phases: which cells are affine, and which repeat. */
bool fg_survey_cells(FgContext *context);

/* The positions of the cells' first `count` nodes. Axes past the space dimension get 0. */
void fg_gather_nodes(const FgContext *context, const FgBatch *batch, int count, real (*nodes)[3]);

/* Sets J, and the origin and size if `uses` asks for them. The cells are taken to be affine. */
void fg_affine_cells(const FgContext *context, const FgBatch *batch, unsigned uses, FgCell *cell);

/* The largest distance between two vertices. */
real fg_diameter(int count, real (*vertices)[3]);

/* inverse[r][i] = d xi_r / d x_i, along the line if the cell is one. Returns the cell's size per
 * unit of reference size. */
real fg_invert(int dimension, real J[3][3], real inverse[3][3]);

/* The same ratio for a vertex, edge or face. */
real fg_part_scale(FgShape shape, int dimension, int index, real J[3][3]);

/* The outward unit normal of a facet. */
void fg_facet_normal(FgShape shape, int facet, real inverse[3][3], real normal[3]);

static inline real fg_length(real x, real y, real z) { return fg_sqrt(x * x + y * y + z * z); }

#endif
