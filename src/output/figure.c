/* .svg: a still of a 1D or 2D result, with a panel for each field or mode. */
#include "output/figure.h"

#include "base/escape.h"
#include "output/format.h"

#include <string.h>

enum { MAX_PANELS = 6, TITLE_HEIGHT = 440, NOTE_HEIGHT = 240 };

void fg_figure_text(const FgFigure *figure, int x, int y, FgAnchor anchor, const char *style,
                    const char *text) {
    const char *const anchors[] = {"", " text-anchor=\"middle\"", " text-anchor=\"end\""};
    fprintf(figure->stream, "<text x=\"%d\" y=\"%d\"%s%s%s>", x, y, anchors[anchor],
            *style ? " " : "", style);
    fg_put_xml_text(figure->stream, text);
    fputs("</text>\n", figure->stream);
}

int fg_figure_place(FgArea box, int axis, FgRange range, double value) {
    const double share = fmin(fmax((value - range.low) / (range.high - range.low), -1), 2);
    return axis == 0 ? box.left + (int)lround(share * box.width)
                     : box.top + box.height - (int)lround(share * box.height);
}

void fg_figure_axis(const FgFigure *figure, FgArea box, int axis, FgRange range, bool grid) {
    const FgScale scale = fg_scale(range, 1 + (axis == 0 ? box.width / 900 : box.height / 550));
    const int bottom = box.top + box.height;
    for (int i = 0; i <= scale.count; i++) {
        const double mark = fg_scale_mark(scale, i), slack = 1e-3 * scale.step;
        if (mark < range.low - slack || mark > range.high + slack) continue;
        const int at = fg_figure_place(box, axis, range, mark);
        const char *colour = grid ? "#e3e6ea" : "#8b939e";
        if (axis == 0)
            fprintf(figure->stream, "<path d=\"M%d %dv%d\" stroke=\"%s\"/>", at,
                    bottom + (grid ? 0 : 90), grid ? -box.height : -50, colour);
        else
            fprintf(figure->stream, "<path d=\"M%d %dh%d\" stroke=\"%s\"/>",
                    box.left - (grid ? 0 : 90), at, grid ? box.width : 50, colour);
        fg_figure_text(figure, axis == 0 ? at : box.left - 120, axis == 0 ? bottom + 220 : at + 40,
                       axis == 0 ? FG_TEXT_MIDDLE : FG_TEXT_END, "", fg_scale_label(scale, i).text);
    }
}

FgLabel fg_figure_frame_label(const FgFigure *figure, int frame) {
    FgLabel label = {""};
    const FgNumberText stamp = fg_format_rounded(figure->film->stamps[frame], 6);
    if (figure->film->series == FG_SERIES_TIME)
        snprintf(label.text, sizeof label.text, "t = %s", stamp.text);
    if (figure->film->series != FG_SERIES_MODES) return label;
    const int length = snprintf(label.text, sizeof label.text, "mode %d", frame + 1);
    const FgNamedValues *analysis = &figure->summary->analysis;
    for (const FgNamedValue *item = analysis->items;
         item && item < analysis->items + analysis->count; item++)
        if (strcmp(item->name, "frequencies") == 0 && frame < item->count)
            snprintf(label.text + length, sizeof label.text - (size_t)length, ", f = %s",
                     fg_format_rounded(item->values[frame], 4).text);
    return label;
}

/* The fields; on a map also the derived scalars, such as von Mises stress; and values on cells. */
static int choose_panels(const FgFilm *film, FgPanel *panels) {
    const bool plot = film->scene.dimension == 1;
    int count = 0;
    for (int c = 0; c < film->column_count; c++) {
        const FgColumn *column = &film->columns[c];
        const bool extra = column->role == FG_COLUMN_DERIVED && column->components == 1 &&
                           (!plot || column->on_cells);
        if (column->role != FG_COLUMN_FIELD && !extra) continue;
        const bool length = !plot && column->components > 1;
        if (film->series == FG_SERIES_MODES && !plot) {
            for (; count < film->count && count < MAX_PANELS; count++)
                panels[count] = (FgPanel){.column = c, .component = -length, .frame = count};
            break;
        }
        for (int k = 0; k < (plot ? column->components : 1) && count < MAX_PANELS; k++)
            panels[count++] =
                (FgPanel){.column = c, .component = length ? -1 : k, .frame = film->count - 1};
    }
    return count;
}

/* Returns where the panels end. Maps stand two abreast unless they are wide. */
static int arrange_panels(const FgFilm *film, FgPanel *panels, int count, int top) {
    const FgScene *scene = &film->scene;
    const bool plot = scene->dimension == 1;
    const bool wide = scene->high[0] - scene->low[0] > 1.7 * (scene->high[1] - scene->low[1]);
    const int abreast = plot || wide || count == 1 || film->node_tags ? 1 : 2;
    const int width = FG_FIGURE_WIDTH / abreast;
    const int height = plot ? (count > 1 ? 2900 : 4000) : fg_figure_map_height(film, width);
    for (int i = 0; i < count; i++)
        panels[i].box = (FgArea){i % abreast * width, top + i / abreast * height, width, height};
    return top + (count + abreast - 1) / abreast * height;
}

static void put_head(const FgFigure *figure, const char *title, int height) {
    fprintf(figure->stream,
            "<?xml version=\"1.0\" encoding=\"UTF-8\"?>\n"
            "<svg xmlns=\"http://www.w3.org/2000/svg\" width=\"%d\" height=\"%d\" viewBox=\"0 0 %d "
            "%d\" "
            "font-family=\"Helvetica, Arial, sans-serif\" font-size=\"115\" fill=\"#4a525d\" "
            "stroke-width=\"10\" stroke-linejoin=\"round\">\n<title>",
            FG_FIGURE_WIDTH / 10, height / 10, FG_FIGURE_WIDTH, height);
    fg_put_xml_text(figure->stream, *title ? title : "Result");
    fprintf(figure->stream, "</title>\n<rect width=\"%d\" height=\"%d\" fill=\"#fff\"/>\n",
            FG_FIGURE_WIDTH, height);
    char style[80]; /* a long title is set smaller */
    snprintf(style, sizeof style, "font-size=\"%d\" font-weight=\"bold\" fill=\"#1b2028\"",
             (int)fmin(160, fmax(80, 12000.0 / (double)(strlen(title) + 1))));
    if (*title) fg_figure_text(figure, FG_FIGURE_WIDTH / 2, 300, FG_TEXT_MIDDLE, style, title);
}

static bool add_frame(FgWriter *writer, const FgView *view, double stamp) {
    const bool plot = view->coordinates && view->space_dimension == 1;
    const FgFilmLimits limits = {plot ? 8000 : 60000, plot ? 256 : MAX_PANELS, 6e7};
    if (!writer->state) writer->state = fg_film_create(&writer->pool, view, writer->series, limits);
    if (writer->state) fg_film_add(writer->state, view, stamp);
    return writer->state != NULL;
}

static bool finish_figure(FgWriter *writer, const FgSummary *summary) {
    const FgFilm *film = writer->state;
    const FgFigure figure = {writer->file.stream, film, summary, &writer->pool};
    const char *title = summary->title ? summary->title : "";
    FgPanel panels[MAX_PANELS];
    const int count = choose_panels(film, panels);
    const int end = arrange_panels(film, panels, count, *title ? TITLE_HEIGHT : 100);
    put_head(&figure, title, (end + (film->scene.thinned ? NOTE_HEIGHT : 0) + 9) / 10 * 10);
    for (int i = 0; i < count; i++) {
        if (film->scene.dimension == 1)
            fg_figure_plot(&figure, &panels[i]);
        else if (!fg_figure_map(&figure, &panels[i]))
            return false;
    }
    if (film->scene.thinned)
        fg_figure_text(&figure, FG_FIGURE_WIDTH / 2, end + 120, FG_TEXT_MIDDLE, "font-size=\"100\"",
                       "Thinned: the picture is coarser than the mesh.");
    fputs("</svg>\n", figure.stream);
    return true;
}

const FgFormat fg_svg_format = {".svg", FG_SAMPLE_PICTURE, .flat = true, .add = add_frame,
                                .finish = finish_figure};
