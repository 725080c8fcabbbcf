/* The unknowns of a function space on a mesh. They run field by field, and within a field node by
 * node with the components of a node together. */
#ifndef FG_SPACE_SPACE_H
#define FG_SPACE_SPACE_H

#include "linear/matrix.h"
#include "space/numbering.h"

typedef struct {
    FgNumbering numbering; /* periodic copies are one node */
    int components;
    int32_t first_unknown;
    int first_local[FG_MAX_BLOCKS]; /* among a cell's unknowns */
} FgFieldSpace;

typedef struct {
    FgPool pool;
    const FgMesh *mesh;
    const FgFunctionSpace *declared;
    int field_count;
    FgFieldSpace *fields;
    int32_t unknown_count;
    int block;                      /* fg_block_size */
    int local_count[FG_MAX_BLOCKS]; /* the unknowns of one cell */
    int periodic_count;
    const FgPeriodic *periodic;
    FgNodeOrder order;
} FgSpace;

/* `places` are the setting's; they are read for `periodic`. Cells for which a field has
 * no element, and periodic places that are not translates, are bad input. The mesh and `error` must
 * outlive the space. Free it after a failure too. */
bool fg_space_create(FgSpace *space, const FgMesh *mesh, const FgFunctionSpace *declared,
                     int periodic_count, const FgPeriodic *periodic, const FgPlace *places,
                     FgError *error);
void fg_space_free(FgSpace *space);

/* Of the matrices: the components of a lone field if at most 3, else 1. */
static inline int fg_block_size(const FgFunctionSpace *declared) {
    return declared->field_count == 1 && declared->component_count <= 3 ? declared->component_count
                                                                        : 1;
}

/* `component` counts within the field. */
static inline int32_t fg_unknown_of(const FgFieldSpace *field, int32_t node, int component) {
    return field->first_unknown + node * field->components + component;
}

/* The field of a component that is numbered through the fields. */
int fg_component_field(const FgFunctionSpace *declared, int component);

/* unknowns[local_count[block]], in the order of the cell's tensors. */
void fg_cell_unknowns(const FgSpace *space, int block, int32_t cell, int32_t *unknowns);

typedef struct {
    int field, component; /* the component counts within the field */
    int32_t node;
    FgSite site;
} FgUnknown;

/* For messages: it searches the cells. */
FgUnknown fg_find_unknown(const FgSpace *space, int32_t unknown);

/* [unknown_count]: where each unknown stands when each field's nodes are put in FG_USER_ORDER. */
int32_t *fg_user_ranks(FgPool *pool, const FgSpace *space);

/* For FgLinearOperator. Both are set to NULL unless there is one field, with a value at each vertex
 * and more nodes than that. */
bool fg_from_vertices(FgPool *pool, const FgSpace *space, const FgMatrix **from_vertices,
                      const int32_t **vertex_nodes);

#endif
