#include "output/pairing.h"

#include <math.h>

FgPairing fg_pairing(FgPool *pool, const double low[3], const double high[3]) {
    FgPairing pairing = {.pool = pool, .low = {low[0], low[1], low[2]}};
    for (int axis = 0; axis < 3; axis++)
        pairing.resolution =
            fmax(pairing.resolution, 1e-10 * (high[axis] - low[axis]) + 1e-12 * fabs(low[axis]));
    if (!(pairing.resolution > 0)) pairing.resolution = 1;
    return pairing;
}

uint64_t fg_position_key(const FgPairing *pairing, const double x[3]) {
    uint64_t key = 1;
    for (int axis = 0; axis < 3; axis++) {
        /* The odd shift keeps round coordinates away from where round-off changes the step. */
        key += (uint64_t)(int64_t)((x[axis] - pairing->low[axis]) / pairing->resolution + 0.4142);
        key = (key ^ key >> 31) * 0x9E3779B97F4A7C15u;
        key = (key ^ key >> 29) * 0xBF58476D1CE4E5B9u;
    }
    return key ^ key >> 32;
}

static size_t home_of(const FgPairing *pairing, uint64_t key) {
    return (size_t)(key >> 8) & (pairing->capacity - 1);
}

static size_t slot_of(const FgPairing *pairing, uint64_t key) {
    size_t slot = home_of(pairing, key);
    while (pairing->slots[slot].key && pairing->slots[slot].key != key)
        slot = (slot + 1) & (pairing->capacity - 1);
    return slot;
}

static bool grow(FgPairing *pairing) {
    const FgPairing old = *pairing;
    const size_t capacity = old.capacity ? 2 * old.capacity : 1024;
    FgUnpaired *slots = FG_NEW(old.pool, FgUnpaired, capacity);
    if (!slots) return false;
    pairing->slots = slots;
    pairing->capacity = capacity;
    for (size_t i = 0; i < old.capacity; i++)
        if (old.slots[i].key) slots[slot_of(pairing, old.slots[i].key)] = old.slots[i];
    fg_pool_release(old.pool, old.slots);
    return true;
}

/* Later entries of the run move back, so that no search stops early at the hole. */
static void take_out(FgPairing *pairing, size_t hole) {
    const size_t mask = pairing->capacity - 1;
    for (size_t next = (hole + 1) & mask; pairing->slots[next].key; next = (next + 1) & mask) {
        const size_t home = home_of(pairing, pairing->slots[next].key);
        if (((next - home) & mask) < ((next - hole) & mask)) continue;
        pairing->slots[hole] = pairing->slots[next];
        hole = next;
    }
    pairing->slots[hole].key = 0;
    pairing->count--;
}

bool fg_pair(FgPairing *pairing, uint64_t key, int64_t item, int64_t *partner) {
    if (2 * pairing->count >= pairing->capacity && !grow(pairing)) return false;
    const size_t slot = slot_of(pairing, key | 1);
    *partner = pairing->slots[slot].key ? pairing->slots[slot].item : -1;
    if (*partner >= 0) {
        take_out(pairing, slot);
    } else {
        pairing->slots[slot] = (FgUnpaired){key | 1, item};
        pairing->count++;
    }
    return true;
}
