/* Gathering strongly connected nodes into the nodes of a coarser level. */
#ifndef FG_SOLVE_MULTIGRID_AGGREGATE_H
#define FG_SOLVE_MULTIGRID_AGGREGATE_H

#include "linear/matrix.h"

/* One level's problem. A node is `span` block rows: six rigid motions take two blocks of three. */
typedef struct {
    FgMatrix matrix;
    int span, mode_count;
    const double *modes; /* [mode_count][unknowns], or NULL for a constant in each component */
    const bool *fixed;   /* [unknowns], or NULL */
    double *diagonal;    /* [unknowns], positive */
    double *scale;       /* [unknowns], 1 / sqrt(diagonal) */
} FgAmgGrid;

typedef struct {
    int32_t count;
    int32_t *of_node;  /* [nodes]; -1 for a node that smoothing alone can settle */
    uint8_t *strength; /* [blocks], in each node's first row; 0 for a weak connection */
} FgAggregates;

bool fg_aggregate(FgPool *pool, const FgAmgGrid *grid, FgAggregates *aggregates);

#endif
