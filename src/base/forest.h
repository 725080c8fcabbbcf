/* Sets that are joined one pair at a time. Each item has a parent, and a set's root is its own. */
#ifndef FG_BASE_FOREST_H
#define FG_BASE_FOREST_H

#include <stdint.h>

/* Shortens the path as it goes. */
static inline int32_t fg_find_root(int32_t *parent, int32_t item) {
    while (parent[item] != item) item = parent[item] = parent[parent[item]];
    return item;
}

#endif
