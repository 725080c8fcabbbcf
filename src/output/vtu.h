/* VTK's XML files of unstructured grids, with the arrays in base 64. */
#ifndef FG_OUTPUT_VTU_H
#define FG_OUTPUT_VTU_H

#include "output/view.h"

#include <stdio.h>

/* The start of any of VTK's files, up to the opening of the element `type`. */
void fg_vtk_put_head(FILE *stream, const char *type);

/* A whole .vtu file. The view needs coordinates. `time` may be NULL. */
bool fg_vtu_put(FILE *stream, const FgView *view, const double *time, FgError *error);

/* The same in parts, for mode shapes, which stand side by side as "u_mode1", "u_mode2", ... A
 * `mode` of 0 leaves the names as they are. */
bool fg_vtu_put_start(FILE *stream, const FgView *view, const double *time, int mode,
                      FgError *error);
void fg_vtu_put_columns(FILE *stream, const FgView *view, bool on_cells, int mode);
void fg_vtu_put_end(FILE *stream);

/* A .pvtu index of the files STEM_p0.vtu, STEM_p1.vtu, ..., which lie beside it. Each holds the
 * columns of `view`: once if `modes` is 0, or else for each of that many modes. */
void fg_pvtu_put(FILE *stream, const FgView *view, int modes, const char *stem, int pieces);

#endif
