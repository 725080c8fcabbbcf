/* .html: the viewer's files, with the result inside them. viewer/result.js reads what this writes.
 */
#include "base/embed.h"
#include "base/escape.h"
#include "output/base64.h"
#include "output/film.h"
#include "output/format.h"
#include "output/scale.h"

#include <inttypes.h>
#include <string.h>

FG_EMBED(fg_viewer_page, "viewer/page.html");
FG_EMBED(fg_viewer_style, "viewer/page.css");
FG_EMBED(fg_viewer_result, "viewer/result.js");
FG_EMBED(fg_viewer_scale, "viewer/scale.js");
FG_EMBED(fg_viewer_curve, "viewer/curve.js");
FG_EMBED(fg_viewer_raster, "viewer/raster.js");
FG_EMBED(fg_viewer_body, "viewer/body.js");
FG_EMBED(fg_viewer_summary, "viewer/summary.js");
FG_EMBED(fg_viewer_controls, "viewer/controls.js");

static bool add_frame(FgWriter *writer, const FgView *view, double stamp) {
    const bool curve = view->coordinates && view->space_dimension == 1;
    /* Base 64 makes 14 MB into less than 20. */
    const FgFilmLimits limits = {curve ? 20000 : 160000, 512, 14e6};
    if (!writer->state) writer->state = fg_film_create(&writer->pool, view, writer->series, limits);
    if (writer->state) fg_film_add(writer->state, view, stamp);
    return writer->state != NULL;
}

/* Numbers go out in single precision as (value - base) / unit, which keeps the digits of values
 * that are huge, tiny or far from zero. */
typedef struct {
    double base, unit;
} Packing;

static Packing packing_of(FgRange range) {
    if (range.low > range.high) return (Packing){0, 1};
    const double base = fmin(fmax(0, range.low), range.high);
    const double unit = fmax(range.high - base, base - range.low);
    return (Packing){base, unit > 0 ? unit : 1};
}

static void put_word(FgBase64 *encoder, uint32_t word) {
    const uint8_t bytes[] = {(uint8_t)word, (uint8_t)(word >> 8), (uint8_t)(word >> 16),
                             (uint8_t)(word >> 24)};
    fg_base64_put(encoder, bytes, sizeof bytes);
}

static void put_packed(FgBase64 *encoder, double value, Packing packing) {
    const float packed = (float)((value - packing.base) / packing.unit);
    uint32_t word;
    memcpy(&word, &packed, sizeof word);
    put_word(encoder, word);
}

static void put_packing(FILE *stream, Packing packing) {
    fprintf(stream, "[%s,%s]", fg_format_number(packing.base).text,
            fg_format_number(packing.unit).text);
}

static Packing column_packing(const FgFilm *film, int frame, int column) {
    FgRange range = FG_EMPTY_RANGE;
    fg_range_include(&range, fg_film_values(film, frame, column, 0),
                     (int64_t)(film->starts[column + 1] - film->starts[column]));
    return packing_of(range);
}

static Packing axis_packing(const FgScene *scene, int axis) {
    return packing_of((FgRange){scene->low[axis], scene->high[axis]});
}

/* Positions by axis, the pieces' corners, each frame's columns, and a byte of each piece's sides.
 */
static void put_numbers(FILE *stream, const FgFilm *film) {
    const FgScene *scene = &film->scene;
    FgBase64 encoder = {.stream = stream};
    for (int axis = 0; axis < scene->dimension; axis++) {
        const Packing packing = axis_packing(scene, axis);
        for (int32_t v = 0; v < scene->vertex_count; v++)
            put_packed(&encoder, scene->vertices[v].x[axis], packing);
    }
    for (int32_t p = 0; p < scene->piece_count; p++)
        for (int i = 0; i < scene->corner_count; i++)
            put_word(&encoder, (uint32_t)scene->pieces[p].corners[i]);
    for (int frame = 0; frame < film->count; frame++)
        for (int c = 0; c < film->column_count; c++) {
            const Packing packing = column_packing(film, frame, c);
            const double *values = fg_film_values(film, frame, c, 0);
            for (size_t i = 0; i < film->starts[c + 1] - film->starts[c]; i++)
                put_packed(&encoder, values[i], packing);
        }
    for (int32_t p = 0; p < scene->piece_count; p++)
        fg_base64_put(&encoder, &(uint8_t){(uint8_t)scene->pieces[p].sides}, 1);
    fg_base64_end(&encoder);
}

static const char *truth(bool value) { return value ? "true" : "false"; }
static const char *comma(int index) { return index > 0 ? "," : ""; }

static void put_column(FILE *stream, const FgColumn *column) {
    const char *const roles[] = {"field", "derived", "exact"};
    fputs("\n{\"name\":", stream);
    fg_put_json_string(stream, column->name);
    fprintf(stream, ",\"role\":\"%s\",\"rank\":%d,\"onCells\":%s,\"displacement\":%s,\"labels\":[",
            roles[column->role], column->rank, truth(column->on_cells),
            truth(column->displacement));
    for (int c = 0; c < column->components; c++) {
        fputs(comma(c), stream);
        fg_put_json_string(stream, fg_column_label(column, c).text);
    }
    fputs("]}", stream);
}

static void put_frames(FILE *stream, const FgFilm *film) {
    for (int frame = 0; frame < film->count; frame++) {
        fprintf(stream, "%s\n{\"stamp\":%s,\"packings\":[", comma(frame),
                fg_format_rounded(film->stamps[frame], 15).text);
        for (int c = 0; c < film->column_count; c++) {
            fputs(comma(c), stream);
            put_packing(stream, column_packing(film, frame, c));
        }
        fputs("]}", stream);
    }
}

static void put_description(FILE *stream, const FgFilm *film) {
    const char *const series[] = {"single", "time", "modes"};
    const FgScene *scene = &film->scene;
    fprintf(stream,
            "{\"series\":\"%s\",\"framesSeen\":%" PRId64 ",\"thinned\":%s,\"network\":%s,"
            "\"vertexCount\":%d,\"pieceCount\":%d,\"cornerCount\":%d,\n\"axes\":[",
            series[film->series], film->seen, truth(scene->thinned), truth(film->node_tags),
            scene->vertex_count, scene->piece_count, scene->corner_count);
    for (int axis = 0; axis < scene->dimension; axis++) {
        fputs(comma(axis), stream);
        put_packing(stream, axis_packing(scene, axis));
    }
    fputs("],\n\"tags\":[", stream);
    for (int32_t v = 0; film->node_tags && v < scene->vertex_count; v++)
        fprintf(stream, "%s%" PRId64, comma(v), film->node_tags[v]);
    fputs("],\n\"colours\":[", stream);
    for (int i = 0; i < 2 * FG_COLOUR_STOPS; i++)
        fprintf(stream, "%s%d", comma(i),
                fg_colour_stops(i >= FG_COLOUR_STOPS)[i % FG_COLOUR_STOPS]);
    fputs("],\n\"columns\":[", stream);
    for (int c = 0; c < film->column_count; c++) {
        fputs(comma(c), stream);
        put_column(stream, &film->columns[c]);
    }
    fputs("],\n\"frames\":[", stream);
    put_frames(stream, film);
    fputs("]}", stream);
}

static void put_slot(FILE *stream, const char *slot, const FgFilm *film, const FgSummary *summary) {
    const char *const scripts[] = {fg_viewer_result,  fg_viewer_scale, fg_viewer_curve,
                                   fg_viewer_raster,  fg_viewer_body,  fg_viewer_summary,
                                   fg_viewer_controls};
    if (strcmp(slot, "title") == 0)
        fg_put_xml_text(stream, summary->title && *summary->title ? summary->title : "Result");
    if (strcmp(slot, "style") == 0) fputs(fg_viewer_style, stream);
    if (strcmp(slot, "summary") == 0) fg_summary_put_json(stream, summary);
    if (strcmp(slot, "description") == 0) put_description(stream, film);
    if (strcmp(slot, "numbers") == 0) put_numbers(stream, film);
    for (size_t i = 0; strcmp(slot, "scripts") == 0 && i < sizeof scripts / sizeof *scripts; i++)
        fputs(scripts[i], stream);
}

/* The page has slots such as {{title}}. */
static bool finish_page(FgWriter *writer, const FgSummary *summary) {
    FILE *stream = writer->file.stream;
    const char *text = fg_viewer_page;
    for (const char *mark; (mark = strstr(text, "{{")) != NULL;) {
        const int length = (int)strcspn(mark + 2, "}");
        char slot[16];
        snprintf(slot, sizeof slot, "%.*s", length, mark + 2);
        fwrite(text, 1, (size_t)(mark - text), stream);
        put_slot(stream, slot, writer->state, summary);
        text = mark + length + 4;
    }
    fputs(text, stream);
    return true;
}

const FgFormat fg_html_format = {".html", FG_SAMPLE_PICTURE, .add = add_frame,
                                 .finish = finish_page};
