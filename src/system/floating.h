/* A `multiplier` field, such as a pressure, whose constant the equations leave undetermined. One
 * unknown is pinned for the solve, and the result is shifted to mean zero. */
#ifndef FG_SYSTEM_FLOATING_H
#define FG_SYSTEM_FLOATING_H

#include "system/pieces.h"

typedef struct FgFloating {
    struct FgFloating *next;
    const FgPieces *pieces;
    int32_t piece;
    int field, component;
    int32_t pin; /* -1 if this process has no copy of it */
} FgFloating;

/* Sets `pin`. */
bool fg_floating_choose_pin(const FgModel *model, FgFloating *floating);

bool fg_floating_has(const FgModel *model, const FgFloating *floating, size_t unknown);

/* Makes the entries of a right-hand side sum to zero, as they must for a solution to exist. */
void fg_floating_balance(const FgModel *model, const FgFloating *floating, double *b);

bool fg_floating_centre(FgModel *model, const FgFloating *floating, double *x);

#endif
