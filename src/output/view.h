/* A result as the writers see it: points, cells and columns of values, with no elements left. */
#ifndef FG_OUTPUT_VIEW_H
#define FG_OUTPUT_VIEW_H

#include "mesh/mesh.h"

/* How much of a result a view holds. */
typedef enum {
    FG_SAMPLE_VALUES,  /* the fields at the nodes; no cells */
    FG_SAMPLE_NODES,   /* the same, with slopes if they are unknowns */
    FG_SAMPLE_DERIVED, /* the same, with derived quantities */
    FG_SAMPLE_CELLS,   /* all of it and the exact solution, on a lattice in each cell */
    FG_SAMPLE_PICTURE  /* the same, but members that bend are followed along their length */
} FgSamplingKind;

typedef struct {
    FgShape shape;
    int order; /* values and positions are the Lagrange interpolants of this order */
    int32_t count;
    const int32_t *points; /* [count][fg_lattice_size], in the order of fg_lattice */
} FgViewBlock;

typedef enum {
    FG_COLUMN_FIELD,   /* an unknown */
    FG_COLUMN_DERIVED, /* stress, flux */
    FG_COLUMN_EXACT    /* the known solution for the field of the same name */
} FgColumnRole;

typedef struct {
    const char *name;
    FgColumnRole role;
    int rank, components; /* rank 0, 1 or 2; a matrix is square and stored by rows */
    bool on_cells;        /* one value for each cell, through the blocks, and not for each point */
    bool displacement;    /* a vector that pictures may add to the positions */
    const double *values; /* [points or cells][components] */
} FgColumn;

typedef struct {
    int dimension, space_dimension;
    int32_t point_count;
    const double *coordinates; /* [point_count][space_dimension]; NULL for a network */
    const int64_t *node_tags;  /* [point_count] for a network, else NULL */
    int block_count;           /* 0 in a view that is only for tables */
    FgViewBlock blocks[FG_MAX_BLOCKS];
    int column_count;
    const FgColumn *columns;
    /* Optional: an exact column at any position, in this frame. Without it a picture of a curve can
     * show the exact solution only at the points. */
    void (*exact_at)(void *context, const FgColumn *column, const double x[3], double *values);
    void *context;
} FgView;

typedef struct {
    char text[256];
} FgLabel;

/* "u", "u_x", "stress_xy", "u_exact_x". A component of -1 names the whole column. */
FgLabel fg_column_label(const FgColumn *column, int component);

/* A table has a row for each point: its node or coordinates, then the fields. */
int fg_table_width(const FgView *view);
FgLabel fg_table_header(const FgView *view, int index);
double fg_table_entry(const FgView *view, int32_t point, int index);

int32_t fg_view_cell_count(const FgView *view);
int32_t fg_column_rows(const FgView *view, const FgColumn *column);

/* Where a vertex stands among a cell's points. */
int fg_corner_index(FgShape shape, int order, int vertex);

/* A copy that shares no memory with `view`, and then a way to move it on to a later frame. */
bool fg_view_copy(FgPool *pool, const FgView *view, FgView *copy);
void fg_view_copy_values(const FgView *view, FgView *copy);

#endif
