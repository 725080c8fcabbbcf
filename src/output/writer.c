#include "output/format.h"

#include <string.h>
#include <strings.h>

static const FgFormat *find_format(const char *path, FgError *error) {
    const FgFormat *const formats[] = {&fg_csv_format,  &fg_vtu_format,  &fg_pvd_format,
                                       &fg_pvtu_format, &fg_html_format, &fg_svg_format};
    const int count = sizeof formats / sizeof *formats;
    const char *ending = strrchr(path, '.');
    for (int i = 0; ending && i < count; i++)
        if (strcasecmp(ending, formats[i]->ending) == 0) return formats[i];
    fg_error_set(error, FG_BAD_INPUT, "cannot write '%s': unknown file ending; use", path);
    for (int i = 0; i < count; i++)
        fg_error_append(error, "%s %s",
                        i == 0          ? ""
                        : i < count - 1 ? ","
                                        : " or",
                        formats[i]->ending);
    return NULL;
}

static bool suits(const FgFormat *format, const char *path, int space_dimension, int piece_count,
                  FgError *error) {
    if (piece_count > 1 && !format->pieces)
        return fg_fail(error, FG_BAD_INPUT,
                       "cannot write '%s' from %d processes; use .pvtu or .pvd", path, piece_count);
    return space_dimension < 3 || !format->flat ||
           fg_fail(error, FG_BAD_INPUT,
                   "cannot write '%s': a still shows 1D and 2D results only; for 3D use .html, "
                   "which can be turned, or .vtu for ParaView",
                   path);
}

/* The file is only tried here, so that a solve that is killed leaves no temporary one behind. */
FgWriter *fg_writer_open(const char *path, FgSeries series, int space_dimension, int piece,
                         int piece_count, FgError *error) {
    const FgFormat *format = find_format(path, error);
    if (!format || !suits(format, path, space_dimension, piece_count, error) ||
        !fg_file_can_open(path, error))
        return NULL;
    FgPool pool = fg_pool(error);
    FgWriter *writer = FG_NEW(&pool, FgWriter, 1);
    if (!writer) return NULL;
    *writer = (FgWriter){.pool = pool,
                         .error = error,
                         .format = format,
                         .series = series,
                         .piece = piece,
                         .piece_count = piece_count};
    writer->path = fg_pool_string(&writer->pool, path);
    if (writer->path) return writer;
    fg_writer_free(writer);
    return NULL;
}

FgSamplingKind fg_writer_sampling(const FgWriter *writer) { return writer->format->sampling; }

bool fg_writer_add(FgWriter *writer, const FgView *view, double stamp) {
    if (writer->piece == 0 && !writer->file.stream &&
        !fg_file_open(&writer->file, writer->path, writer->error))
        return false;
    if (!writer->format->add(writer, view, stamp)) return false;
    writer->frame_count++;
    return !writer->file.stream || fg_file_is_sound(&writer->file, writer->error);
}

bool fg_writer_finish(FgWriter *writer, const FgSummary *summary) {
    if (writer->frame_count == 0)
        return fg_fail(writer->error, FG_NO_ANSWER, "there is no result to write to '%s'",
                       writer->path);
    if (writer->format->finish && !writer->format->finish(writer, summary)) return false;
    return !writer->file.stream || fg_file_commit(&writer->file, writer->error);
}

void fg_writer_free(FgWriter *writer) {
    if (!writer) return;
    if (writer->state && writer->format->release) writer->format->release(writer);
    fg_file_discard(&writer->file);
    fg_pool_free(&writer->pool);
}
