#include "algebra/map.h"

#include <stdlib.h>

struct MapSlot {
    Expr key;
    Remembered value;
};

static struct MapSlot *slot_of(const ExprMap *map, Expr key) {
    size_t place = (size_t)(key->fingerprint * UINT64_C(0x9e3779b97f4a7c15) >> 32);
    for (;; place++) {
        struct MapSlot *slot = &map->slots[place & (map->capacity - 1)];
        if (!slot->key || expr_equal(slot->key, key)) return slot;
    }
}

Remembered *map_find(const ExprMap *map, Expr key) {
    if (!map->slots) return NULL;
    struct MapSlot *slot = slot_of(map, key);
    return slot->key ? &slot->value : NULL;
}

Remembered map_put(ExprMap *map, Expr key, Remembered value) {
    if (2 * map->count >= map->capacity) {
        const ExprMap old = *map;
        map->capacity = old.capacity ? 4 * old.capacity : 64;
        map->slots = needed(calloc(map->capacity, sizeof *map->slots));
        for (size_t i = 0; i < old.capacity; i++)
            if (old.slots[i].key) *slot_of(map, old.slots[i].key) = old.slots[i];
        free(old.slots);
    }
    struct MapSlot *slot = slot_of(map, key);
    map->count += !slot->key;
    *slot = (struct MapSlot){key, value};
    return value;
}

void map_free(ExprMap *map) {
    free(map->slots);
    *map = (ExprMap){0};
}
