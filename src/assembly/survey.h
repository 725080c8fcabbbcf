/* What is found out once about a mesh's cells, so that each gets the cheapest kernel that is right
 * for it: which are affine, and which repeat. */
#ifndef FG_ASSEMBLY_SURVEY_H
#define FG_ASSEMBLY_SURVEY_H

#include "assembly/context.h"

/* Fills in the cache's blocks, positions and phases. */
bool fg_survey_cells(FgContext *context);

#endif
