/* Each process's share of the mesh: an ordinary mesh of its own cells, with the user's numbers. */
#ifndef FG_MPI_SHARE_H
#define FG_MPI_SHARE_H

#include "mpi/world.h"

/* These two set model->mesh, model->total_cells, model->places and world->shared. */

/* Each process makes its own box of a built-in grid. */
bool fg_share_grid(FgModel *model, const FgMeshSource *source);

/* The first process makes any other mesh whole, and deals it out. */
bool fg_share_mesh(FgModel *model, const FgMeshSource *source);

/* The places of the setting, with room to say where each node or point lies. */
typedef struct {
    int count;
    FgPlaceItem **items;
    const char **origins;
    FgLocated *located;
} FgPoints;

/* Sets model->places. */
bool fg_list_points(FgModel *model, FgPoints *points);

/* parts[cells, through the blocks], on one process. No part is empty. */
bool fg_partition(const FgMesh *mesh, int part_count, int32_t *parts, FgError *error);

/* Whether the cells fall into parts that share no facet, and so may turn about a node or an edge.
 */
bool fg_find_hinges(const FgMesh *mesh, bool *hinged, FgError *error);

/* Fails, so that the run starts again on that many processes. */
bool fg_use_fewer(FgWorld *world, int64_t enough);

#endif
