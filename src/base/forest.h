/* Sets that are joined one pair at a time. Each item has a parent, and a set's root is its own. */
#ifndef FG_BASE_FOREST_H
#define FG_BASE_FOREST_H

#include <stdint.h>

/* Shortens the path as it goes. */
static inline int32_t fg_find_root(int32_t *parent, int32_t item) {
    while (parent[item] != item) item = parent[item] = parent[parent[item]];
    return item;
}

/* The lower root becomes that of both, so every item's parent comes no later than itself. */
static inline void fg_join_sets(int32_t *parent, int32_t first, int32_t second) {
    const int32_t a = fg_find_root(parent, first), b = fg_find_root(parent, second);
    parent[a > b ? a : b] = a > b ? b : a;
}

/* Replaces each such parent by the number of its set, in the order of the roots. Returns how many.
 */
static inline int32_t fg_number_sets(int32_t *parent, int32_t count) {
    int32_t sets = 0;
    for (int32_t item = 0; item < count; item++)
        parent[item] = parent[item] == item ? sets++ : parent[parent[item]];
    return sets;
}

#endif
