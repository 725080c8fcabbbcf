/* A network has no positions, so its pictures need some. */
#ifndef FG_OUTPUT_LAYOUT_H
#define FG_OUTPUT_LAYOUT_H

#include "output/view.h"

/* [point_count][2], with links about 1 long and the longest extent from left to right. */
double *fg_network_layout(FgPool *pool, const FgView *view);

#endif
