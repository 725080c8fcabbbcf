/* What both ways of refining share: where each fine cell lies in the coarse mesh, and all that
 * follows from that. */
#ifndef FG_MESH_LINEAGE_H
#define FG_MESH_LINEAGE_H

#include "mesh/mesh.h"

/* Reference coordinates in units of 1 / FG_PARENT_UNIT, so that halving is exact. */
enum { FG_PARENT_UNIT = 1 << 15 };

typedef struct {
    uint16_t xi[3];
} FgParentPoint;

typedef struct {
    FgPool scratch;
    const FgMesh *coarse;
    FgMesh *fine; /* its cells have only their vertices until fg_lineage_finish */
    int32_t *parents[FG_MAX_BLOCKS];       /* [fine cells], of the same block */
    FgParentPoint *corners[FG_MAX_BLOCKS]; /* [fine cells][vertices], in the parent */
} FgLineage;

/* Where one of the parent's own nodes lies. */
FgParentPoint fg_parent_node(FgShape shape, int local);

/* Makes `fine` a copy of the coarse nodes and cells. Free the scratch pool after a failure too. */
bool fg_lineage_begin(FgLineage *lineage, const FgMesh *coarse, FgMesh *fine, FgError *error);

/* Makes room for so many fine cells in a block, and for their marks if the block has any. */
bool fg_lineage_reserve(FgLineage *lineage, int index, size_t count);

/* The mean of the vertices of a part of a fine cell. */
FgParentPoint fg_lineage_centre(const FgLineage *lineage, int block, int32_t cell,
                                const FgPart *part);

/* The coarse node at a point of a fine cell's parent, or else a new one there. -1 on failure. */
int32_t fg_lineage_node(FgLineage *lineage, int index, int32_t cell, FgParentPoint point);

/* Gives the fine cells the nodes of the second order. */
bool fg_lineage_add_centres(FgLineage *lineage);

bool fg_lineage_finish(FgLineage *lineage);

#endif
