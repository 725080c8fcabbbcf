/* What a mesh is made from, as a spec or a command line describes it. */
#ifndef FG_MESH_SOURCE_H
#define FG_MESH_SOURCE_H

#include "base/text.h"
#include "mesh/place.h"

typedef enum {
    FG_MESH_GRID,       /* shape, from, to, cells; for uneven intervals, coordinates */
    FG_MESH_LISTED,     /* shape, space_dimension, coordinates, cell_nodes, data */
    FG_MESH_NETWORK,    /* cell_nodes, data */
    FG_MESH_GMSH,       /* file */
    FG_MESH_NETWORK_CSV /* file */
} FgMeshKind;

typedef struct {
    FgMeshKind kind;
    FgShape shape;
    double from[3], to[3];
    int64_t cells[3];
    int space_dimension; /* for a Gmsh file of lines, the least to give them; may be 0 */
    int nodes_per_cell;  /* 0 means the vertices alone; second-order nodes are in Gmsh's order */
    int32_t node_count, cell_count;
    const double *coordinates; /* [node_count][space_dimension] */
    const int64_t *cell_nodes; /* [cell_count][nodes_per_cell], the user's node numbers */
    int refinements;           /* times that fg_refine_uniformly is applied at the end */
    int data_count;
    const FgLinkData *data;
    int place_count;
    const FgPlace *places; /* that will be used, for fg_keep_places */
    FgText file;           /* with no bytes, the file is read from its name */
} FgMeshSource;

/* Makes and checks the mesh, which copies all it needs. Free it after a failure too. */
bool fg_mesh_create(FgMesh *mesh, const FgMeshSource *source, FgError *error);

/* The source for a file that the user names: a network if it ends in .csv, else Gmsh's. */
FgMeshSource fg_mesh_file(const char *path);

#endif
