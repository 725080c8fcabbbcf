/* The sparsity pattern, and where each entry of each cell's matrix stands in it. */
#ifndef FG_ASSEMBLY_PATTERN_H
#define FG_ASSEMBLY_PATTERN_H

#include "assembly/rows.h"

typedef struct FgPattern {
    const FgRows *rows;
    FgMatrix matrix; /* without values */
    /* [cells][per_cell][per_cell]: how far along its row an entry stands, in numbers of `width`
     * bytes, the fewest that the longest row allows. */
    int width;
    void *positions[FG_MAX_BLOCKS];
} FgPattern;

/* Kept by the context. */
const FgPattern *fg_pattern(FgContext *context);

static inline size_t fg_position(const void *positions, int width, size_t index) {
    if (width == 1) return ((const uint8_t *)positions)[index];
    return width == 2 ? ((const uint16_t *)positions)[index] : ((const uint32_t *)positions)[index];
}

#endif
