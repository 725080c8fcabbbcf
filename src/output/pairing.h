/* Finds the faces or edges that two cells share. It goes by position, since a view of a
 * discontinuous field has its own points in each cell, and holds only those still unpaired. */
#ifndef FG_OUTPUT_PAIRING_H
#define FG_OUTPUT_PAIRING_H

#include "base/pool.h"

#include <stdint.h>

typedef struct {
    uint64_t key; /* 0 in an empty slot */
    int64_t item;
} FgUnpaired;

typedef struct {
    FgPool *pool;
    double low[3], resolution;
    size_t capacity, count;
    FgUnpaired *slots; /* [capacity] */
} FgPairing;

/* For positions within the box from `low` to `high`. */
FgPairing fg_pairing(FgPool *pool, const double low[3], const double high[3]);

/* The key of a face is the sum of the keys of its corners. */
uint64_t fg_position_key(const FgPairing *pairing, const double x[3]);

/* Takes out the item that has this key, as `partner`; or puts `item` in, and gives -1. */
bool fg_pair(FgPairing *pairing, uint64_t key, int64_t item, int64_t *partner);

#endif
