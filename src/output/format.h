/* What writer.c shares with the file formats. A new format is one FgFormat and a line there. */
#ifndef FG_OUTPUT_FORMAT_H
#define FG_OUTPUT_FORMAT_H

#include "base/file.h"
#include "output/writer.h"

/* Only `add` is required. The file is open from the first `add` on, and is committed after
 * `finish`. */
typedef struct {
    const char *ending;
    FgSamplingKind sampling;
    bool flat;   /* cannot show three dimensions */
    bool pieces; /* can be written by several processes; only the first has `file` open */
    bool (*add)(FgWriter *writer, const FgView *view, double stamp);
    bool (*finish)(FgWriter *writer, const FgSummary *summary);
    void (*release)(FgWriter *writer);
} FgFormat;

struct FgWriter {
    FgPool pool;
    FgError *error;
    const FgFormat *format;
    const char *path;
    FgSeries series;
    int piece, piece_count; /* the count is 1 for a writer that has the whole result */
    int64_t frame_count;    /* before the one being added */
    FgFile file;
    void *state; /* the format's own, in the pool */
};

extern const FgFormat fg_csv_format, fg_vtu_format, fg_pvtu_format, fg_pvd_format, fg_html_format,
    fg_svg_format;

#endif
