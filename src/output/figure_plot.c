#include "output/figure.h"

#include <string.h>

enum { MAX_CURVES = 5, MAX_MARKED_CELLS = 40, LEGEND_LINE = 190 };

typedef struct {
    const FgFigure *figure;
    FgArea box;
    FgRange x, y;
    int legend_x, legend_y;
} Plot;

static int exact_column(const FgFilm *film, int column) {
    for (int c = 0; film->series != FG_SERIES_MODES && c < film->column_count; c++)
        if (film->columns[c].role == FG_COLUMN_EXACT &&
            strcmp(film->columns[c].name, film->columns[column].name) == 0)
            return c;
    return -1;
}

/* The lowest modes, or times evenly spread from the first to the last. */
static int choose_frames(const FgFilm *film, int frames[MAX_CURVES]) {
    const int count = film->count < MAX_CURVES ? film->count : MAX_CURVES;
    const double *stamps = film->stamps, span = stamps[film->count - 1] - stamps[0];
    for (int i = 0, frame = 0; i < count; frames[i++] = frame++) {
        if (film->series != FG_SERIES_TIME || i == 0) continue;
        const double wanted = stamps[0] + span * i / (count - 1);
        while (frame < film->count - (count - i) && stamps[frame] + stamps[frame + 1] < 2 * wanted)
            frame++;
    }
    return count;
}

static FgSpot spot_of(const Plot *plot, int32_t vertex, double value) {
    return (FgSpot){
        fg_figure_place(plot->box, 0, plot->x, plot->figure->film->scene.vertices[vertex].x[0]),
        fg_figure_place(plot->box, 1, plot->y, value)};
}

static void put_curve(const Plot *plot, const double *values, bool on_cells, const char *style) {
    const FgScene *scene = &plot->figure->film->scene;
    FILE *stream = plot->figure->stream;
    fprintf(stream, "<path fill=\"none\" %s d=\"", style);
    FgSpot last = {-1, -1};
    for (int32_t p = 0; p < scene->piece_count; p++) {
        const int32_t *ends = scene->pieces[p].corners;
        const double start = values[on_cells ? p : ends[0]], end = values[on_cells ? p : ends[1]];
        if (!isfinite(start) || !isfinite(end)) continue;
        const FgSpot from = spot_of(plot, ends[0], start), to = spot_of(plot, ends[1], end);
        if (from.x != last.x || from.y != last.y) fprintf(stream, "M%d %d", from.x, from.y);
        if (from.x != to.x || from.y != to.y) fprintf(stream, "L%d %d", to.x, to.y);
        last = to;
    }
    fputs("\"/>\n", stream);
}

/* The ends of the cells, if they are few. */
static void put_nodes(const Plot *plot, const double *values, const char *colour) {
    const FgScene *scene = &plot->figure->film->scene;
    if (scene->pieces[scene->piece_count - 1].cell >= MAX_MARKED_CELLS) return;
    for (const FgPiece *piece = scene->pieces; piece < scene->pieces + scene->piece_count; piece++)
        for (int i = 0; i < 2; i++) {
            const int32_t vertex = piece->corners[i];
            if (!(piece->sides & (i ? FG_OUTLINE << 1 : FG_CELL_BORDER)) ||
                !isfinite(values[vertex]))
                continue;
            const FgSpot spot = spot_of(plot, vertex, values[vertex]);
            fprintf(plot->figure->stream,
                    "<circle cx=\"%d\" cy=\"%d\" r=\"34\" fill=\"#fff\" stroke=\"%s\" "
                    "stroke-width=\"18\"/>\n",
                    spot.x, spot.y, colour);
        }
}

static void put_legend_entry(Plot *plot, const char *style, const char *text) {
    const int width = 460 + 58 * (int)strlen(text);
    if (plot->legend_x + width > plot->box.left + plot->box.width + 200) {
        plot->legend_x = plot->box.left;
        plot->legend_y += LEGEND_LINE;
    }
    fprintf(plot->figure->stream, "<path %s d=\"M%d %dh220\"/>", style, plot->legend_x,
            plot->legend_y - 38);
    fg_figure_text(plot->figure, plot->legend_x + 280, plot->legend_y, FG_TEXT_START, "", text);
    plot->legend_x += width;
}

static void put_frame(const Plot *plot, const char *name) {
    const FgArea box = plot->box;
    const char *style = "font-size=\"135\" font-style=\"italic\" fill=\"#1b2028\"";
    fg_figure_axis(plot->figure, box, 0, plot->x, true);
    fg_figure_axis(plot->figure, box, 1, plot->y, true);
    fprintf(
        plot->figure->stream,
        "<rect x=\"%d\" y=\"%d\" width=\"%d\" height=\"%d\" fill=\"none\" stroke=\"#8b939e\"/>\n"
        "<g transform=\"translate(190 %d) rotate(-90)\">",
        box.left, box.top, box.width, box.height, box.top + box.height / 2);
    fg_figure_text(plot->figure, 0, 0, FG_TEXT_MIDDLE, style, name);
    fputs("</g>\n", plot->figure->stream);
    fg_figure_text(plot->figure, box.left + box.width / 2, box.top + box.height + 420,
                   FG_TEXT_MIDDLE, style, "x");
}

static FgRange with_margin(FgRange range) {
    const double margin = 0.05 * (range.high - range.low);
    if (margin > 1e-11 * fabs(range.high) && isfinite(margin))
        return (FgRange){range.low - margin, range.high + margin};
    const FgScale scale = fg_scale(range, 4);
    return (FgRange){fg_scale_mark(scale, 0), fg_scale_mark(scale, scale.count)};
}

void fg_figure_plot(const FgFigure *figure, const FgPanel *panel) {
    const char *const colours[MAX_CURVES] = {"#1f66c1", "#e07a1f", "#21918c", "#b83a6b", "#6b4fbb"};
    const char *const dashed = "stroke=\"#1b2028\" stroke-width=\"11\" stroke-dasharray=\"55 40\"";
    const FgFilm *film = figure->film;
    const FgColumn *column = &film->columns[panel->column];
    const int exact = exact_column(film, panel->column), part = panel->component;
    int frames[MAX_CURVES];
    const int count = choose_frames(film, frames);
    FgRange range = FG_EMPTY_RANGE;
    for (int i = 0; i < count; i++) {
        const int32_t rows = fg_film_rows(film, panel->column);
        fg_range_include(&range, fg_film_values(film, frames[i], panel->column, part), rows);
        if (exact >= 0)
            fg_range_include(&range, fg_film_values(film, frames[i], exact, part), rows);
    }
    const int legend =
        (film->series == FG_SERIES_MODES ? 2 : count > 1 || exact >= 0) * LEGEND_LINE + 70;
    const FgArea box = {880, panel->box.top + legend, panel->box.width - 1160,
                        panel->box.height - legend - 560};
    Plot plot = {figure,
                 box,
                 {film->scene.low[0], film->scene.high[0]},
                 with_margin(range),
                 box.left,
                 panel->box.top + 140};
    put_frame(&plot, fg_column_label(column, column->components > 1 ? part : -1).text);
    for (int i = 0; i < count; i++) {
        const double *values = fg_film_values(film, frames[i], panel->column, part);
        char style[64];
        snprintf(style, sizeof style, "stroke=\"%s\" stroke-width=\"22\"", colours[i]);
        put_curve(&plot, values, column->on_cells, style);
        if (exact >= 0)
            put_curve(&plot, fg_film_values(film, frames[i], exact, part), false, dashed);
        if (count == 1 && !column->on_cells) put_nodes(&plot, values, colours[i]);
        if (film->series != FG_SERIES_SINGLE)
            put_legend_entry(&plot, style, fg_figure_frame_label(figure, frames[i]).text);
        else if (exact >= 0)
            put_legend_entry(&plot, style, "computed");
    }
    if (exact >= 0) put_legend_entry(&plot, dashed, "exact");
}
