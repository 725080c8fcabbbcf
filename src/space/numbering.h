/* Numbers for the dofs of one element over a mesh, shared between neighbours. A numbered dof is
 * called a node; it carries all the components of its field. */
#ifndef FG_SPACE_NUMBERING_H
#define FG_SPACE_NUMBERING_H

#include "contract.h"

typedef struct {
    const FgElement *elements[FG_MAX_BLOCKS];
    int32_t node_count;
    /* [cells][dof_count]. NULL on a chain of intervals, where dof i of a cell is the node
     * cell * stride + offsets[i], less node_count if periodic ends put it past the last. */
    const int32_t *nodes[FG_MAX_BLOCKS];
    int stride;
    const int *offsets;
} FgNumbering;

/* A dof, or another listed reference point, of one cell. */
typedef struct {
    int32_t cell;
    uint16_t point;
    uint8_t block;
    int8_t facet; /* the one that gives the normal, or -1 */
} FgSite;

typedef struct {
    int32_t count;
    int32_t *nodes; /* [count] */
    FgSite *sites;  /* [count], where each node lies */
} FgNodes;

typedef enum {
    /* Left to right on a line. Elsewhere the dofs at the mesh's nodes, in the order of those, and
     * then the others as the cells meet them. */
    FG_USER_ORDER,
    FG_FIRST_TOUCH /* all as the cells meet them, so that neighbours lie close in memory */
} FgNodeOrder;

static inline int32_t fg_node_of(const FgNumbering *numbering, int block, int32_t cell, int dof) {
    const int32_t *nodes = numbering->nodes[block];
    if (nodes)
        return nodes[(size_t)cell * (size_t)numbering->elements[block]->dof_count + (size_t)dof];
    const int32_t node = cell * numbering->stride + numbering->offsets[dof];
    return node < numbering->node_count ? node : node - numbering->node_count;
}

/* Of the elements, one for each block, the shape functions are not read. Dofs that cannot
 * match between neighbours are bad input. */
bool fg_number_dofs(FgPool *pool, const FgMesh *mesh, const FgElement *const *elements,
                    FgNodeOrder order, FgNumbering *numbering);

/* Fails for a count past INT32_MAX. */
bool fg_too_many_unknowns(FgError *error);

/* Whether in every cell dof i stands at node i, and there are no others. */
bool fg_dofs_are_mesh_nodes(const FgMesh *mesh, const FgElement *const *elements);

/* For output: the points of fg_lattice(shape, degree) in each cell, in the user's order and with
 * periodic copies kept apart. Its `elements` hold only those points, in the lattice's order. */
bool fg_number_lattice(FgPool *pool, const FgMesh *mesh, int degree, FgNumbering *numbering);

/* The block's [cells][dof_count] nodes, written out if they are not stored. */
const int32_t *fg_node_table(FgPool *pool, const FgMesh *mesh, const FgNumbering *numbering,
                             int block);

/* [node_count]: each node in the first cell that has it. */
FgSite *fg_node_sites(FgPool *pool, const FgMesh *mesh, const FgNumbering *numbering);

/* The nodes on the entities and on their borders, each once, in ascending order. */
bool fg_closure_nodes(FgPool *pool, const FgNumbering *numbering, const FgEntities *entities,
                      FgNodes *closure);

static inline const FgDof *fg_site_dof(const FgNumbering *numbering, FgSite site) {
    return &numbering->elements[site.block]->dofs[site.point];
}

/* The node of the mesh at which a dof stands, or -1 if it is at no vertex. */
int32_t fg_site_vertex(const FgMesh *mesh, const FgNumbering *numbering, FgSite site);

#endif
