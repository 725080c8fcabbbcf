/* Putting the columns of a sparse row in order. */
#ifndef FG_LINEAR_COLUMNS_H
#define FG_LINEAR_COLUMNS_H

#include "base/lanes.h"

#include <stdlib.h>

typedef int32_t FgColumnLanes __attribute__((vector_size(8 * FG_LANES)));
enum { FG_COLUMN_LANES = 2 * FG_LANES, FG_RANKED_BY_COUNTING = 32 * FG_COLUMN_LANES };

static inline int fg_compare_columns(const void *a, const void *b) {
    return *(const int32_t *)a - *(const int32_t *)b;
}

/* Sorts distinct columns into `sorted`, and leaves each one's position in `marks`, if given.
 * Counting the smaller columns in vector lanes has no branch to mispredict. `found` is aligned as a
 * pool's block is, has FG_COLUMN_LANES to spare, and may be reordered. */
static inline void fg_sort_columns(int32_t *found, int32_t count, int32_t *sorted, int32_t *marks) {
    if (count > FG_RANKED_BY_COUNTING) {
        qsort(found, (size_t)count, sizeof *found, fg_compare_columns);
        for (int32_t i = 0; i < count; i++) sorted[i] = found[i];
        for (int32_t i = 0; marks && i < count; i++) marks[found[i]] = i;
        return;
    }
    for (int32_t first = 0; first < count; first += FG_COLUMN_LANES) {
        const FgColumnLanes columns = *(const FgColumnLanes *)(const void *)(found + first);
        FgColumnLanes ranks = {0};
        for (int32_t i = 0; i < count; i++) ranks -= columns > found[i];
        for (int32_t lane = 0; lane < FG_COLUMN_LANES && first + lane < count; lane++) {
            sorted[ranks[lane]] = columns[lane];
            if (marks) marks[columns[lane]] = ranks[lane];
        }
    }
}

#endif
