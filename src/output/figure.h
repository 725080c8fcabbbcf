/* What the parts of an SVG figure share. Lengths are whole tenths of a pixel, which print the same
 * in any locale. */
#ifndef FG_OUTPUT_FIGURE_H
#define FG_OUTPUT_FIGURE_H

#include "output/contour.h"
#include "output/film.h"

enum { FG_FIGURE_WIDTH = 7200 };

typedef struct {
    FILE *stream;
    const FgFilm *film;
    const FgSummary *summary;
    FgPool *scratch;
} FgFigure;

typedef struct {
    int left, top, width, height;
} FgArea;

typedef struct {
    int column;
    int component; /* -1 for the length of a vector */
    int frame;     /* for a map; a plot shows several */
    FgArea box;
} FgPanel;

typedef enum { FG_TEXT_START, FG_TEXT_MIDDLE, FG_TEXT_END } FgAnchor;

/* `style` is more attributes, or "". */
void fg_figure_text(const FgFigure *figure, int x, int y, FgAnchor anchor, const char *style,
                    const char *text);

/* Marks along the bottom (axis 0) or the left (axis 1) of a box that spans `range`. */
void fg_figure_axis(const FgFigure *figure, FgArea box, int axis, FgRange range, bool grid);

/* Where a value lies along a box that spans `range`. */
int fg_figure_place(FgArea box, int axis, FgRange range, double value);

/* "t = 0.5" or "mode 2, frequency 3.1"; empty for a single frame. */
FgLabel fg_figure_frame_label(const FgFigure *figure, int frame);

/* Curves over x. */
void fg_figure_plot(const FgFigure *figure, const FgPanel *panel);

/* Filled contours, coloured members or a network, above a colour bar. */
int fg_figure_map_height(const FgFilm *film, int width);
bool fg_figure_map(const FgFigure *figure, const FgPanel *panel);

#endif
