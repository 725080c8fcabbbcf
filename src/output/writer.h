/* Result files, chosen by their ending. */
#ifndef FG_OUTPUT_WRITER_H
#define FG_OUTPUT_WRITER_H

#include "output/summary.h"

typedef enum { FG_SERIES_SINGLE, FG_SERIES_TIME, FG_SERIES_MODES } FgSeries;

typedef struct FgWriter FgWriter;

/* Call before the solve: an unknown ending, a mesh that the format cannot show or a path that
 * cannot be written is bad input. `error` must outlive the writer. Several processes all give the
 * same path, ending in .pvtu or .pvd. Each writes its own cells, and piece 0 the index too, so
 * finish that one last. */
FgWriter *fg_writer_open(const char *path, FgSeries series, int space_dimension, int piece,
                         int piece_count, FgError *error);

/* What its views must hold. */
FgSamplingKind fg_writer_sampling(const FgWriter *writer);

/* One frame, at a time or a mode's number. Every frame has the same points, cells and column
 * names. The writer keeps no pointer into the view, and its memory does not grow with the frames.
 */
bool fg_writer_add(FgWriter *writer, const FgView *view, double stamp);

/* Puts the file in place. Without this call an earlier file stays as it was, so call it after
 * Ctrl-C too, to keep the frames so far. */
bool fg_writer_finish(FgWriter *writer, const FgSummary *summary);
void fg_writer_free(FgWriter *writer); /* NULL is allowed */

#endif
