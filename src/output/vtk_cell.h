/* VTK's cell types and the order of their points. */
#ifndef FG_OUTPUT_VTK_CELL_H
#define FG_OUTPUT_VTK_CELL_H

#include "mesh/shape.h"

/* The classic types for orders 1 and 2, which every reader knows, and Lagrange cells above. */
int fg_vtk_cell_type(FgShape shape, int order);

/* indices[fg_lattice_size]: where each of VTK's points stands in the lattice. `mirrored` exchanges
 * the first two reference axes, which turns a cell of negative volume the right way out. */
void fg_vtk_cell_points(FgShape shape, int order, bool mirrored, int *indices);

#endif
