/* Building a sparse matrix row by row, on several threads, when its pattern is not known. */
#ifndef FG_SOLVE_MULTIGRID_ROWS_H
#define FG_SOLVE_MULTIGRID_ROWS_H

#include "linear/matrix.h"

/* A sparse row that is being summed. Between rows `value` and `seen` are zero. */
typedef struct {
    int32_t count;
    int32_t *column; /* [count], in the order of arrival */
    uint16_t *seen;  /* [columns]; not a character type, whose stores could change anything */
    double *value;   /* [columns][block][block] */
} FgRowSum;

/* Lists the column if it is new, without a branch, and returns its block. */
static inline double *fg_row_entry(FgRowSum *sum, int area, int32_t column) {
    sum->column[sum->count] = column;
    sum->count += 1 - sum->seen[column];
    sum->seen[column] = 1;
    return sum->value + (int64_t)column * area;
}

typedef struct {
    /* Adds row `index` to `sum`. It leaves `spare` as it found it, empty. */
    void (*add_row)(const void *context, int32_t index, FgRowSum *sum, FgRowSum *spare);
    const void *context;
    int32_t spare_columns;
    int64_t expected_blocks;
    /* If not 0, for scalars: no row is longer. Rows stay unsorted, and all but empty ones get this
     * length by repeating the last column with zeros, which makes loops over them predictable. */
    int32_t width;
    bool threaded;
} FgRowSource;

/* `matrix` comes with its rows, columns and block set. The result does not depend on the threads.
 */
bool fg_build_rows(FgPool *pool, const FgRowSource *source, FgMatrix *matrix);

#endif
