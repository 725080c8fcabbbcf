/* A share of a mesh in one block of memory, which is sent as it is and then used in place. */
#ifndef FG_MPI_PACK_H
#define FG_MPI_PACK_H

#include "mpi/share.h"

typedef struct {
    FgMesh mesh;
    int64_t total_cells;
    bool *shared; /* [nodes] */
    int point_count;
    FgLocated *located;
} FgShare;

typedef struct {
    char *bytes;
    size_t size;
} FgPack;

bool fg_pack(FgPool *pool, const FgShare *share, FgPack *pack);

/* The share points into the pack, and its mesh has an empty pool. */
FgShare fg_unpack(FgPack pack);

#endif
