/* A view cut into flat pieces that a picture can draw: segments or triangles. Cells of higher
 * order are cut finely enough to look smooth. */
#ifndef FG_OUTPUT_SCENE_H
#define FG_OUTPUT_SCENE_H

#include "output/view.h"

/* A vertex takes its values from one point of the view, or from a weighted sum of several. */
typedef struct {
    double x[3];
    int32_t point; /* if `count` is 0 */
    int count;
    const int32_t *points;
    const double *weights;
} FgVertex;

/* Shifted left by a side's number. Side i of a triangle runs from corner i to the next, and that of
 * a segment is corner i. An outline is a border of the body, or a crease in its surface. */
enum { FG_CELL_BORDER = 1, FG_OUTLINE = 8 };

/* Also in `sides`: a piece of a solid that is seen only when that is whole, or only when cut open.
 */
enum { FG_CUT_AWAY = 64, FG_SECTION = 128 };

typedef struct {
    int32_t corners[3];
    int32_t cell;
    int sides;
} FgPiece;

typedef struct {
    int dimension;    /* of the positions; 2 for a network */
    int corner_count; /* of each piece */
    double low[3], high[3];
    int32_t vertex_count, piece_count;
    FgVertex *vertices;
    FgPiece *pieces;
    bool thinned; /* coarser than the mesh, to keep within the limit */
} FgScene;

/* At most `vertex_limit` vertices, and about twice as many pieces. No pointer leads into the view.
 */
bool fg_scene_build(FgPool *pool, const FgView *view, int32_t vertex_limit, FgScene *scene);

/* values[components][vertex_count], or [components][piece_count] for a column on cells. */
void fg_scene_sample(const FgScene *scene, const FgView *view, const FgColumn *column,
                     double *values);

/* The last steps of fg_scene_build, in outline.c */

/* Sets FG_OUTLINE on those cell borders that have no neighbour, or one at a sharp angle. */
bool fg_scene_mark_outline(FgScene *scene, FgError *error);

/* Lays a grid over a scene that is too large, and merges the vertices within each of its boxes. */
bool fg_scene_thin(FgPool *scratch, FgScene *scene, int32_t vertex_limit);

#endif
