/* Which nodes of different processes are one and the same, and who owns each. */
#ifndef FG_MPI_OWNERS_H
#define FG_MPI_OWNERS_H

#include "mpi/world.h"

/* A node in one process's numbering. */
typedef struct {
    int32_t rank, node;
} FgOwner;

/* [node_count]: the copy of each node, among neighbours and periodic images, that counts. */
FgOwner *fg_find_owners(FgPool *pool, const FgModel *model, const FgNumbering *numbering);

/* Takes owners that know of neighbours only, and adds the periodic images. */
bool fg_join_periodic_owners(const FgModel *model, const FgNumbering *numbering, FgOwner *owners);

static inline int fg_compare_owners(const void *first, const void *second) {
    const FgOwner *a = first, *b = second;
    return a->rank != b->rank ? a->rank - b->rank : (a->node > b->node) - (a->node < b->node);
}

#endif
