#include "output/figure.h"

#include <inttypes.h>

enum {
    BANDS = 14,
    MAX_DRAWN_BORDERS = 30000,
    MAX_LABELLED_NODES = 60,
    SIDE_MARGIN = 330, /* and twice that on the left, for the axis */
    TOP_MARGIN = 160,
    FOOT_HEIGHT = 1000
};

typedef struct {
    const FgFigure *figure;
    const FgScene *scene;
    FgRelief relief;
    const FgSpot *at_rest; /* NULL if the shape is not deformed */
    double magnification;
    FgScale scale;
    bool diverging;
} Map;

int fg_figure_map_height(const FgFilm *film, int width) {
    const FgScene *scene = &film->scene;
    const double aspect = (scene->high[1] - scene->low[1]) / (scene->high[0] - scene->low[0]);
    const double height =
        (width - 3 * SIDE_MARGIN) * fmin(fmax(aspect, 0.17), width < FG_FIGURE_WIDTH ? 1.4
                                                             : film->node_tags       ? 0.45
                                                                                     : 0.68);
    return (int)height + TOP_MARGIN + FOOT_HEIGHT + (film->node_tags ? 400 : 0);
}

static const double *panel_values(const FgFigure *figure, const FgPanel *panel) {
    const FgFilm *film = figure->film;
    if (panel->component >= 0)
        return fg_film_values(film, panel->frame, panel->column, panel->component);
    const int32_t rows = fg_film_rows(film, panel->column);
    double *lengths = FG_NEW(figure->scratch, double, rows);
    for (int c = 0; lengths && c < film->columns[panel->column].components; c++) {
        const double *values = fg_film_values(film, panel->frame, panel->column, c);
        for (int32_t row = 0; row < rows; row++) lengths[row] = hypot(lengths[row], values[row]);
    }
    return lengths;
}

/* A round factor that shows the largest displacement as about a twelfth of the body; else 0. */
static double choose_magnification(const FgFilm *film, int frame, const double *shift[2]) {
    const FgScene *scene = &film->scene;
    for (int c = 0; c < film->column_count; c++) {
        const FgColumn *column = &film->columns[c];
        if (!column->displacement || column->role != FG_COLUMN_FIELD || column->components < 2)
            continue;
        double largest = 0;
        for (int axis = 0; axis < 2; axis++) shift[axis] = fg_film_values(film, frame, c, axis);
        for (int32_t v = 0; v < scene->vertex_count; v++)
            largest = fmax(largest, hypot(shift[0][v], shift[1][v]));
        const double wanted =
            hypot(scene->high[0] - scene->low[0], scene->high[1] - scene->low[1]) / (12 * largest);
        if (!isnormal(wanted)) return 0;
        const double unit = pow(10, floor(log10(wanted)));
        const double factor = unit * (wanted < 2 * unit ? 1 : wanted < 5 * unit ? 2 : 5);
        return factor < 1 && wanted > 0.2 && film->series != FG_SERIES_MODES ? 1 : factor;
    }
    return 0;
}

/* Shrinks `box` to the body, drawn to the same scale on both axes. */
static void fit_box(FgArea *box, FgRange ranges[2]) {
    const double size = fmax(ranges[0].high - ranges[0].low, ranges[1].high - ranges[1].low);
    for (int axis = 0; axis < 2; axis++)
        if (ranges[axis].high - ranges[axis].low < size / 500)
            ranges[axis] =
                (FgRange){ranges[axis].low - size / 1000, ranges[axis].high + size / 1000};
    const double width = ranges[0].high - ranges[0].low, height = ranges[1].high - ranges[1].low;
    const double scale = fmin(box->width / width, box->height / height);
    const int across = (int)(scale * width), up = (int)(scale * height);
    *box = (FgArea){box->left + (box->width - across) / 2, box->top + (box->height - up) / 2,
                    across, up};
}

static bool place_vertices(Map *map, const FgPanel *panel) {
    const FgScene *scene = map->scene;
    const bool network = map->figure->film->node_tags != NULL;
    const double *shift[2] = {NULL, NULL};
    const double factor = map->magnification =
        network ? 0 : choose_magnification(map->figure->film, panel->frame, shift);
    FgSpot *spots = FG_NEW(map->figure->scratch, FgSpot, 2 * (int64_t)scene->vertex_count);
    double(*moved)[2] =
        fg_pool_allocate(map->figure->scratch, (size_t)scene->vertex_count, sizeof *moved);
    if (!spots || !moved) return false;
    FgRange ranges[2] = {{scene->low[0], scene->high[0]}, {scene->low[1], scene->high[1]}};
    for (int32_t v = 0; v < scene->vertex_count; v++)
        for (int axis = 0; axis < 2; axis++) {
            moved[v][axis] = scene->vertices[v].x[axis] +
                             (shift[axis] && factor > 0 ? factor * shift[axis][v] : 0);
            fg_range_include(&ranges[axis], &moved[v][axis], 1);
        }
    const int inset = network ? 200 : 0;
    FgArea box = {panel->box.left + 2 * SIDE_MARGIN, panel->box.top + TOP_MARGIN + inset,
                  panel->box.width - 3 * SIDE_MARGIN - inset,
                  panel->box.height - TOP_MARGIN - FOOT_HEIGHT - 2 * inset};
    fit_box(&box, ranges);
    for (int32_t v = 0; v < 2 * scene->vertex_count; v++) {
        const double *x =
            v < scene->vertex_count ? moved[v] : scene->vertices[v - scene->vertex_count].x;
        spots[v] = (FgSpot){fg_figure_place(box, 0, ranges[0], x[0]),
                            fg_figure_place(box, 1, ranges[1], x[1])};
    }
    map->relief.spots = spots;
    map->at_rest = factor > 0 ? spots + scene->vertex_count : NULL;
    for (int axis = 0; axis < 2 && !network; axis++)
        fg_figure_axis(map->figure, box, axis, ranges[axis], false);
    return true;
}

/* The sides of triangles that have `flag`, or whole segments. */
static void put_sides(const Map *map, const FgSpot *spots, int flag, const char *style) {
    const FgScene *scene = map->scene;
    FILE *stream = map->figure->stream;
    fprintf(stream, "<path fill=\"none\" stroke-linecap=\"round\" %s d=\"", style);
    for (const FgPiece *piece = scene->pieces; piece < scene->pieces + scene->piece_count; piece++)
        for (int side = 0; side < (scene->corner_count == 3 ? 3 : 1); side++) {
            const FgSpot from = spots[piece->corners[side]],
                         to = spots[piece->corners[(side + 1) % 3]];
            if (scene->corner_count == 2 || piece->sides & flag << side)
                fprintf(stream, "M%d %dl%d %d", from.x, from.y, to.x - from.x, to.y - from.y);
        }
    fputs("\"/>\n", stream);
}

/* A value on a mark, give or take round-off, belongs to the band above. */
static double band_start(const Map *map, int band) {
    if (band <= 0 || band >= map->scale.count) return band <= 0 ? -INFINITY : INFINITY;
    return fg_scale_mark(map->scale, band) - 1e-5 * map->scale.step;
}

static int32_t colour_of(const Map *map, double value) {
    int band = 0;
    while (band + 1 < map->scale.count && value >= band_start(map, band + 1)) band++;
    return fg_band_colour(map->scale, band, map->diverging);
}

static bool put_contours(const Map *map) {
    FILE *stream = map->figure->stream;
    for (int band = 0; band < map->scale.count; band++) {
        const int32_t colour = fg_band_colour(map->scale, band, map->diverging);
        fprintf(stream, "<path fill=\"#%06x\" stroke=\"#%06x\" stroke-width=\"6\" d=\"", colour,
                colour);
        const FgRange range = {band_start(map, band), band_start(map, band + 1)};
        if (!fg_put_contour(stream, &map->relief, range, map->figure->scratch->error)) return false;
        fputs("\"/>\n", stream);
    }
    int64_t borders = 0;
    for (int32_t p = 0; p < map->scene->piece_count; p++)
        for (int side = 0; side < 3; side++) borders += map->scene->pieces[p].sides >> side & 1;
    if (borders <= MAX_DRAWN_BORDERS)
        put_sides(map, map->relief.spots, FG_CELL_BORDER,
                  "stroke=\"#10141a\" stroke-width=\"4\" opacity=\"0.3\"");
    put_sides(map, map->relief.spots, FG_OUTLINE, "stroke=\"#1b2028\" stroke-width=\"9\"");
    return true;
}

/* Each is cut where the colour changes. */
static void put_members(const Map *map) {
    const FgRelief *relief = &map->relief;
    const int width = map->scene->pieces[map->scene->piece_count - 1].cell < 300 ? 45 : 15;
    char edge[64]; /* for members whose colour is close to the page's */
    snprintf(edge, sizeof edge, "stroke=\"#626b77\" stroke-width=\"%d\"", width * 13 / 10);
    put_sides(map, relief->spots, 0, edge);
    fprintf(map->figure->stream, "<g stroke-width=\"%d\" stroke-linecap=\"round\">\n", width);
    for (int32_t p = 0; p < map->scene->piece_count; p++) {
        const int32_t *ends = map->scene->pieces[p].corners;
        const FgSpot a = relief->spots[ends[0]], b = relief->spots[ends[1]];
        const double start = relief->values[relief->on_cells ? p : ends[0]];
        const double change = relief->on_cells ? 0 : relief->values[ends[1]] - start;
        const int parts = (int)fmin(1 + 2 * fabs(change) / map->scale.step, 2 * BANDS);
        for (int i = 0; i < parts; i++)
            fprintf(map->figure->stream, "<path stroke=\"#%06x\" d=\"M%d %dL%d %d\"/>\n",
                    colour_of(map, start + change * (i + 0.5) / parts),
                    a.x + (b.x - a.x) * i / parts, a.y + (b.y - a.y) * i / parts,
                    a.x + (b.x - a.x) * (i + 1) / parts, a.y + (b.y - a.y) * (i + 1) / parts);
    }
    fputs("</g>\n", map->figure->stream);
}

/* Above, below, right or left of a node: the first of these that no link runs close to. */
static void put_node_value(const Map *map, int32_t node) {
    static const int ways[4][2] = {{0, -1}, {0, 1}, {1, 0}, {-1, 0}};
    const FgSpot *spots = map->relief.spots, spot = spots[node];
    bool taken[4] = {false};
    for (int32_t p = 0; p < map->scene->piece_count; p++) {
        const int32_t *ends = map->scene->pieces[p].corners;
        if (ends[0] != node && ends[1] != node) continue;
        const FgSpot other = spots[ends[ends[0] == node]];
        const double dx = other.x - spot.x, dy = other.y - spot.y;
        for (int w = 0; w < 4; w++)
            taken[w] |= ways[w][0] * dx + ways[w][1] * dy > 0.75 * hypot(dx, dy);
    }
    int w = 0;
    while (w < 3 && taken[w]) w++;
    const double value = map->relief.values[node];
    fg_figure_text(map->figure, spot.x + 190 * ways[w][0], spot.y + 42 + 240 * ways[w][1],
                   w < 2    ? FG_TEXT_MIDDLE
                   : w == 2 ? FG_TEXT_START
                            : FG_TEXT_END,
                   "fill=\"#1b2028\"", fg_short_number(value, 4, fabs(value)).text);
}

static void put_network_nodes(const Map *map) {
    for (int32_t v = 0; v < map->scene->vertex_count; v++) {
        const FgSpot spot = map->relief.spots[v];
        const bool valued = !map->relief.on_cells;
        char tag[24];
        snprintf(tag, sizeof tag, "%" PRId64, map->figure->film->node_tags[v]);
        fprintf(map->figure->stream,
                "<circle cx=\"%d\" cy=\"%d\" r=\"130\" fill=\"#fff\" stroke=\"#%06x\" "
                "stroke-width=\"45\"/>",
                spot.x, spot.y, valued ? colour_of(map, map->relief.values[v]) : 0x8b939e);
        fg_figure_text(map->figure, spot.x, spot.y + 42, FG_TEXT_MIDDLE,
                       "font-weight=\"bold\" fill=\"#1b2028\"", tag);
        if (valued) put_node_value(map, v);
    }
}

static FgNumberText extreme(double value, FgRange range) {
    const double size = fmax(-range.low, range.high);
    return fg_short_number(fabs(value) < 1e-9 * size ? 0 : value, 4, size);
}

static void put_colour_bar(const Map *map, const FgPanel *panel, FgRange range) {
    const FgFigure *figure = map->figure;
    const int count = map->scale.count,
              step = (int)fmin(panel->box.width - 3 * SIDE_MARGIN, 4400) / count;
    const int middle = panel->box.left + (panel->box.width + SIDE_MARGIN) / 2,
              left = middle - count * step / 2;
    const int top = panel->box.top + panel->box.height - FOOT_HEIGHT + 560, every = 1 + 560 / step;
    for (int i = 0; i <= count; i++) {
        if (i < count)
            fprintf(figure->stream,
                    "<rect x=\"%d\" y=\"%d\" width=\"%d\" height=\"110\" fill=\"#%06x\"/>\n",
                    left + i * step, top, step + 5, fg_band_colour(map->scale, i, map->diverging));
        if (fmod(map->scale.first + i, every) == 0)
            fg_figure_text(figure, left + i * step, top + 250, FG_TEXT_MIDDLE, "",
                           fg_scale_label(map->scale, i).text);
    }
    const FgLabel name = fg_column_label(&figure->film->columns[panel->column], -1);
    const FgLabel frame = fg_figure_frame_label(figure, panel->frame);
    const char *bar = panel->component < 0 ? "|" : "";
    const bool mode = figure->film->series == FG_SERIES_MODES;
    char caption[700], extent[80] = "", factor[64] = "";
    if (!mode)
        snprintf(extent, sizeof extent, " from %s to %s", extreme(range.low, range).text,
                 extreme(range.high, range).text);
    if (map->at_rest && !mode && panel->column == 0)
        snprintf(factor, sizeof factor, ", drawn × %s",
                 fg_short_number(map->magnification, 3, map->magnification).text);
    snprintf(caption, sizeof caption, "%s%s%s%s%s%s%s", bar, name.text, bar, extent,
             *frame.text ? ", " : "", frame.text, factor);
    fg_figure_text(figure, middle, top - 80, FG_TEXT_MIDDLE, "font-size=\"125\" fill=\"#1b2028\"",
                   caption);
}

bool fg_figure_map(const FgFigure *figure, const FgPanel *panel) {
    const FgFilm *film = figure->film;
    Map map = {.figure = figure,
               .scene = &film->scene,
               .relief = {&film->scene, NULL, panel_values(figure, panel),
                          film->columns[panel->column].on_cells}};
    if (!map.relief.values || !place_vertices(&map, panel)) return false;
    FgRange range = FG_EMPTY_RANGE;
    fg_range_include(&range, map.relief.values, fg_film_rows(film, panel->column));
    map.scale = fg_scale(range, BANDS);
    map.diverging = range.low < -0.2 * range.high && range.high > -0.2 * range.low;
    if (map.at_rest) put_sides(&map, map.at_rest, FG_OUTLINE, "stroke=\"#b4bac3\"");
    if (map.scene->corner_count == 3 && !put_contours(&map)) return false;
    if (map.scene->corner_count == 2 && map.scene->piece_count > 0) put_members(&map);
    if (film->node_tags && map.scene->vertex_count <= MAX_LABELLED_NODES) put_network_nodes(&map);
    put_colour_bar(&map, panel, range);
    return true;
}
