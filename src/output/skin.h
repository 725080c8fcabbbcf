/* What can be seen of a mesh: its cells, or in three dimensions their outer faces, and those that
 * are laid bare when a quarter of the body is cut away. */
#ifndef FG_OUTPUT_SKIN_H
#define FG_OUTPUT_SKIN_H

#include "output/scene.h"

typedef struct {
    FgViewBlock patches; /* intervals, triangles or quadrilaterals */
    int32_t first_cell;
    const int32_t *cells; /* [count], counted from `first_cell`; NULL: patch i is cell i */
    const uint8_t *marks; /* [count] with `cells`: FG_CUT_AWAY, FG_SECTION or 0 */
} FgSkin;

/* One for each block, or in three dimensions for each shape of face that a block shows. */
typedef struct {
    int count;
    FgSkin items[2 * FG_MAX_BLOCKS];
} FgSkins;

/* They may point into the view, which needs coordinates. */
bool fg_find_skins(FgPool *pool, const FgView *view, FgSkins *skins);

#endif
