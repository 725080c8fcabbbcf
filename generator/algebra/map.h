/* What a pass remembers about expressions. A zeroed ExprMap is empty. */
#ifndef FEMGEN_ALGEBRA_MAP_H
#define FEMGEN_ALGEBRA_MAP_H

#include "algebra/expr.h"

typedef union {
    Expr expr;
    int integer;
    void *pointer;
} Remembered;

typedef struct {
    size_t count, capacity;
    struct MapSlot *slots;
} ExprMap;

/* Keys are compared by expr_equal. NULL if absent; valid until the next map_put. */
Remembered *map_find(const ExprMap *map, Expr key);
Remembered map_put(ExprMap *map, Expr key, Remembered value);
void map_free(ExprMap *map);

/* Declares an empty map that is freed when its scope is left. */
#define SCRATCH_MAP(name) __attribute__((cleanup(map_free))) ExprMap name = {0}

#endif
