/* .vtu, .pvtu and .pvd: which files a result becomes. vtu.c knows what is in them. */
#include "base/escape.h"
#include "base/number.h"
#include "output/format.h"
#include "output/layout.h"
#include "output/vtu.h"

#include <errno.h>
#include <inttypes.h>
#include <stdarg.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

typedef struct {
    char text[8192]; /* longer than any path that can be opened, so never cut to one that can */
} Path;

typedef struct {
    const char *folder, *stem; /* "out/" and "heat" for out/heat.pvd */
    const double *layout;      /* positions for a network */
    FgView latest;             /* .vtu and .pvtu: a copy, where the end needs one */
    double time;
    FgFile piece;   /* .pvtu */
    Path waiting;   /* .pvd: the folder where frames wait, so that an earlier run stays whole */
    int64_t frames; /* that may have files there */
} State;

FG_PRINTF(1) static Path path_of(const char *format, ...) {
    Path path;
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(path.text, sizeof path.text, format, arguments);
    va_end(arguments);
    return path;
}

static bool start(FgWriter *writer, const FgView *view) {
    State *state = writer->state = FG_NEW(&writer->pool, State, 1);
    char *folder = fg_pool_string(&writer->pool, writer->path);
    if (!state || !folder) return false;
    char *slash = strrchr(folder, '/'), *name = slash ? slash + 1 : folder;
    *strrchr(name, '.') = '\0';
    state->stem = fg_pool_string(&writer->pool, name);
    *name = '\0';
    state->folder = folder;
    if (!view->coordinates) state->layout = fg_network_layout(&writer->pool, view);
    return state->stem && (view->coordinates || state->layout);
}

/* `placed` is the view, with positions even if it is a network. */
static bool place(FgWriter *writer, const FgView *view, FgView *placed) {
    if (writer->frame_count == 0 && !start(writer, view)) return false;
    const State *state = writer->state;
    *placed = *view;
    if (state->layout) {
        placed->coordinates = state->layout;
        placed->space_dimension = 2;
    }
    return true;
}

/* One file holds the last time of a transient run, or all the modes. */
static bool add_to_grid(FgWriter *writer, FILE *stream, const FgView *view, double stamp) {
    State *state = writer->state;
    if (writer->series == FG_SERIES_SINGLE) return fg_vtu_put(stream, view, NULL, writer->error);
    state->time = stamp;
    if (writer->frame_count == 0 && !fg_view_copy(&writer->pool, view, &state->latest))
        return false;
    if (writer->series == FG_SERIES_TIME) {
        fg_view_copy_values(view, &state->latest);
        return true;
    }
    if (writer->frame_count == 0 && !fg_vtu_put_start(stream, view, NULL, 1, writer->error))
        return false;
    fg_vtu_put_columns(stream, view, false, (int)writer->frame_count + 1);
    return true;
}

static bool finish_grid(FgWriter *writer, FILE *stream) {
    const State *state = writer->state;
    if (writer->series == FG_SERIES_MODES) fg_vtu_put_end(stream);
    return writer->series != FG_SERIES_TIME ||
           fg_vtu_put(stream, &state->latest, &state->time, writer->error);
}

static bool add_vtu(FgWriter *writer, const FgView *view, double stamp) {
    FgView placed;
    return place(writer, view, &placed) && add_to_grid(writer, writer->file.stream, &placed, stamp);
}

static bool finish_vtu(FgWriter *writer, const FgSummary *summary) {
    (void)summary;
    return finish_grid(writer, writer->file.stream);
}

static bool add_pvtu(FgWriter *writer, const FgView *view, double stamp) {
    FgView placed;
    if (!place(writer, view, &placed)) return false;
    State *state = writer->state;
    if (writer->frame_count == 0) {
        const Path path = path_of("%s%s_p%d.vtu", state->folder, state->stem, writer->piece);
        if (!fg_file_open(&state->piece, path.text, writer->error)) return false;
        if (writer->piece == 0 && writer->series != FG_SERIES_MODES)
            fg_pvtu_put(writer->file.stream, view, 0, state->stem, writer->piece_count);
    }
    return add_to_grid(writer, state->piece.stream, &placed, stamp);
}

static bool finish_pvtu(FgWriter *writer, const FgSummary *summary) {
    (void)summary;
    State *state = writer->state;
    if (writer->piece == 0 && writer->series == FG_SERIES_MODES)
        fg_pvtu_put(writer->file.stream, &state->latest, (int)writer->frame_count, state->stem,
                    writer->piece_count);
    return finish_grid(writer, state->piece.stream) && fg_file_commit(&state->piece, writer->error);
}

static void release_pvtu(FgWriter *writer) { fg_file_discard(&((State *)writer->state)->piece); }

/* A frame of a .pvd is a grid, and with several processes also an index of their grids. */
typedef enum { FRAME_GRID, FRAME_INDEX, FRAME_STEM } FramePart;

static int frame_file_count(const FgWriter *writer) {
    return writer->piece_count > 1 && writer->piece == 0 ? 2 : 1;
}

static Path frame_path(const FgWriter *writer, const char *folder, int64_t frame, FramePart part) {
    const char *stem = ((const State *)writer->state)->stem;
    if (part == FRAME_GRID && writer->piece_count > 1)
        return path_of("%s%s_%04" PRId64 "_p%d.vtu", folder, stem, frame, writer->piece);
    const char *const endings[] = {".vtu", ".pvtu", ""};
    return path_of("%s%s_%04" PRId64 "%s", folder, stem, frame, endings[part]);
}

static bool fail_on(FgWriter *writer, const char *path) {
    return fg_fail(writer->error, FG_NO_ANSWER, "cannot write '%s': %s", path, strerror(errno));
}

static bool start_collection(FgWriter *writer) {
    State *state = writer->state;
    Path waiting = path_of("%s.femgen-frames-XXXXXX", state->folder);
    if (!mkdtemp(waiting.text)) return fail_on(writer, writer->path);
    state->waiting = path_of("%s/", waiting.text);
    if (writer->piece == 0) fg_vtk_put_head(writer->file.stream, "Collection");
    return true;
}

static bool write_frame(FgWriter *writer, const FgView *view, double stamp, FramePart part) {
    const State *state = writer->state;
    const int64_t frame = writer->frame_count;
    FgFile file;
    if (!fg_file_open(&file, frame_path(writer, state->waiting.text, frame, part).text,
                      writer->error))
        return false;
    snprintf(file.path, sizeof file.path, "%s", writer->path); /* the name that the user knows */
    bool done = true;
    if (part == FRAME_INDEX)
        fg_pvtu_put(file.stream, view, 0, frame_path(writer, "", frame, FRAME_STEM).text,
                    writer->piece_count);
    else
        done = fg_vtu_put(file.stream, view, &stamp, writer->error);
    done = done && fg_file_commit(&file, writer->error);
    fg_file_discard(&file);
    return done;
}

static bool add_pvd(FgWriter *writer, const FgView *view, double stamp) {
    FgView placed;
    if (!place(writer, view, &placed)) return false;
    if (writer->frame_count == 0 && !start_collection(writer)) return false;
    ((State *)writer->state)->frames = writer->frame_count + 1;
    for (int part = 0; part < frame_file_count(writer); part++)
        if (!write_frame(writer, &placed, stamp, (FramePart)part)) return false;
    FILE *index = writer->file.stream;
    if (!index) return true;
    const FramePart listed = writer->piece_count > 1 ? FRAME_INDEX : FRAME_GRID;
    fprintf(index, "<DataSet timestep=\"%s\" file=\"", fg_format_rounded(stamp, 15).text);
    fg_put_xml_text(index, frame_path(writer, "", writer->frame_count, listed).text);
    fputs("\"/>\n", index);
    return true;
}

static bool finish_pvd(FgWriter *writer, const FgSummary *summary) {
    (void)summary;
    State *state = writer->state;
    if (writer->piece == 0) {
        fputs("</Collection>\n</VTKFile>\n", writer->file.stream);
        fflush(writer->file.stream); /* a full disk must show before any earlier frame is gone */
        if (!fg_file_is_sound(&writer->file, writer->error)) return false;
    }
    for (; state->frames > 0; state->frames--)
        for (int part = 0; part < frame_file_count(writer); part++) {
            const int64_t frame = state->frames - 1;
            const Path from = frame_path(writer, state->waiting.text, frame, (FramePart)part);
            const Path to = frame_path(writer, state->folder, frame, (FramePart)part);
            if (rename(from.text, to.text) != 0) return fail_on(writer, to.text);
        }
    return true;
}

static void release_pvd(FgWriter *writer) {
    const State *state = writer->state;
    for (int64_t frame = 0; frame < state->frames; frame++)
        for (int part = 0; part < frame_file_count(writer); part++)
            unlink(frame_path(writer, state->waiting.text, frame, (FramePart)part).text);
    if (state->waiting.text[0]) rmdir(state->waiting.text);
}

const FgFormat fg_vtu_format = {".vtu", FG_SAMPLE_CELLS, .add = add_vtu, .finish = finish_vtu};
const FgFormat fg_pvtu_format = {".pvtu",         FG_SAMPLE_CELLS,       .pieces = true,
                                 .add = add_pvtu, .finish = finish_pvtu, .release = release_pvtu};
const FgFormat fg_pvd_format = {".pvd",         FG_SAMPLE_CELLS,      .pieces = true,
                                .add = add_pvd, .finish = finish_pvd, .release = release_pvd};
