/* A mesh: nodes, blocks of cells of one shape each, and named groups. */
#ifndef FG_MESH_MESH_H
#define FG_MESH_MESH_H

#include "base/pool.h"
#include "mesh/shape.h"

#include <stdint.h>

/* Room for a block of each shape, and more. */
enum { FG_MAX_BLOCKS = 8 };

/* The most cells, and the most nodes, of any mesh. */
enum { FG_MAX_MESH_SIZE = 200000000 };

typedef struct {
    double low[3], high[3];
} FgBox;

enum { FG_CELLS_PER_BOX = 64 };

typedef struct {
    FgShape shape;
    int order; /* 1, or 2 for curved cells; 8- and 20-node cells are completed to 9 and 27 */
    int nodes_per_cell;
    int32_t count;
    int32_t *nodes;  /* [count][nodes_per_cell], vertices first; NULL: cell i joins i and i + 1 */
    int64_t *tags;   /* [count], the user's cell numbers; NULL: counted from 1 through the blocks */
    FgBox *boxes;    /* for searches: one about each FG_CELLS_PER_BOX cells in turn, or NULL */
    uint16_t *marks; /* [count], what bisection remembers from round to round, or NULL */
} FgBlock;

/* A cell, or one of its vertices, edges or faces: fg_shape(...)->parts[dimension][index]. */
typedef struct {
    int32_t cell;
    uint8_t block, dimension, index;
} FgEntity;

/* No vertex, edge, face or cell stands in a list twice, not even through another cell. */
typedef struct {
    int32_t count;
    FgEntity *items;
} FgEntities;

typedef struct {
    const char *name;   /* NULL if it has only a number */
    int dimension, tag; /* the sides of a grid have no number, and the tag 0 */
    FgEntities entities;
    int32_t strays; /* elements of the file's group that are no part of any cell */
    bool of_place;  /* from fg_keep_places, and named by its label; `strays` then counts nodes */
    bool inner;     /* some of its facets have a cell on both sides */
    bool doubtful;  /* the direction of its normal */
} FgGroup;

/* A value for each link of a network, or each cell of a listed mesh, through the blocks. */
typedef struct {
    const char *name;
    const double *values;
} FgLinkData;

/* A built-in interval, rectangle or box with even spacing. Node (i, j, k) has the index
 * i + (cells[0] + 1) * (j + (cells[1] + 1) * k). Bricks are numbered the same way, x fastest, and
 * brick b holds the cells from b * cells_per_brick on: the same cells in the same order in each
 * brick, none of them mirrored. */
typedef struct {
    bool present;
    int32_t cells[3];    /* bricks along each axis; 1 past the dimension */
    int cells_per_brick; /* 1, 2 triangles or 6 tetrahedra */
    double from[3], to[3];
} FgGrid;

typedef struct {
    FgPool pool;
    const char *name;    /* for messages: the file, or "the mesh" */
    int dimension;       /* of the cells */
    int space_dimension; /* larger than `dimension` only for lines in a plane or in space */
    bool network;        /* links of length 1 from their first node to their second; no positions */
    int32_t node_count;  /* each is used by a cell; in the order of their tags */
    double *coordinates; /* [node_count][space_dimension]; NULL: evenly spaced over `span` */
    double span[2];
    int64_t *node_tags; /* [node_count], ascending; NULL: counted from 1 */
    int block_count;    /* cells may be mirrored, but intervals on a line run left to right */
    FgBlock blocks[FG_MAX_BLOCKS];
    int group_count;
    FgGroup *groups;
    int data_count;
    FgLinkData *data;
    FgGrid grid;
    FgEntities boundary; /* the facets that belong to one cell only */
    bool partial; /* one process's share: its groups and boundary may be empty, and lie elsewhere */
} FgMesh;

static inline int32_t fg_cell_node(const FgBlock *block, int32_t cell, int local) {
    if (!block->nodes) return cell + local;
    return block->nodes[(size_t)cell * (size_t)block->nodes_per_cell + (size_t)local];
}

static inline double fg_node_coordinate(const FgMesh *mesh, int32_t node, int axis) {
    if (mesh->coordinates)
        return mesh->coordinates[(size_t)node * (size_t)mesh->space_dimension + (size_t)axis];
    const int32_t last = mesh->node_count - 1;
    if (node == last) return mesh->span[1];
    return mesh->span[0] + (mesh->span[1] - mesh->span[0]) * node / last;
}

/* Axes past the space dimension get 0. */
static inline void fg_node_position(const FgMesh *mesh, int32_t node, double x[3]) {
    for (int axis = 0; axis < 3; axis++)
        x[axis] = axis < mesh->space_dimension ? fg_node_coordinate(mesh, node, axis) : 0;
}

static inline int64_t fg_node_tag(const FgMesh *mesh, int32_t node) {
    return mesh->node_tags ? mesh->node_tags[node] : node + 1;
}

/* Cells are counted through the blocks: this is how many come before a block. */
static inline int32_t fg_first_cell(const FgMesh *mesh, int block) {
    int32_t first = 0;
    while (block > 0) first += mesh->blocks[--block].count;
    return first;
}

static inline int32_t fg_cell_count(const FgMesh *mesh) {
    return fg_first_cell(mesh, mesh->block_count);
}

/* The cell that has `index` in that count. */
FgEntity fg_cell_at(const FgMesh *mesh, int32_t index);

int64_t fg_cell_tag(const FgMesh *mesh, int block, int32_t cell);

static inline const FgPart *fg_entity_part(const FgMesh *mesh, FgEntity entity) {
    return fg_part(mesh->blocks[entity.block].shape, entity.dimension, entity.index);
}

/* Where the reference point `xi` of a cell lies. Axes past the space dimension get 0. */
void fg_cell_position(const FgMesh *mesh, int block, int32_t cell, const double xi[3], double x[3]);

/* The same, with jacobian[i][j] = d x_i / d xi_j; rows and columns past the dimensions get 0. */
void fg_cell_map(const FgMesh *mesh, int block, int32_t cell, const double xi[3], double x[3],
                 double jacobian[3][3]);

/* Where the reference centre of a vertex, edge, face or cell lies. */
void fg_entity_centre(const FgMesh *mesh, FgEntity entity, double x[3]);

/* The vertex, edge, face or cell at whose centre one of a cell's nodes stands. Any part of the cell
 * serves to name it. */
FgEntity fg_node_entity(const FgMesh *mesh, FgEntity cell, int local);

/* Whether one part of a cell is another, or lies on its border. */
bool fg_entity_holds(const FgMesh *mesh, FgEntity whole, FgEntity part);

/* The nodes at an entity's vertices, in the reference cell's order. Returns how many. */
int fg_entity_vertices(const FgMesh *mesh, FgEntity entity, int32_t nodes[FG_MAX_VERTICES]);

/* The node with the user's number `tag`, or -1. */
int32_t fg_find_node(const FgMesh *mesh, int64_t tag);

/* The smallest box about points[count][axes], or about the nodes. It is 0 past the axes. */
void fg_bounds(const double *points, int32_t count, int axes, double low[3], double high[3]);
void fg_mesh_bounds(const FgMesh *mesh, double low[3], double high[3]);

void fg_mesh_free(FgMesh *mesh);

#endif
