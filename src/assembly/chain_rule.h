/* Derivatives in space as combinations of those on the reference cell (the slots of basis.h). */
#ifndef FG_ASSEMBLY_CHAIN_RULE_H
#define FG_ASSEMBLY_CHAIN_RULE_H

#include "base/lanes.h"

#include <stdbool.h>

enum { FG_MAX_CURVED_ORDER = 8 };

typedef struct {
    uint8_t orders[3];
    int order;      /* their sum */
    int first, end; /* the slots that it combines */
} FgDerivative;

/* The map at one point. `second` is by second slot, and is read only if the cell is not affine. */
typedef struct {
    real J[3][3], inverse[3][3], second[6][3];
} FgMetric;

/* False for an order that cannot be had: above 2 in 2D and 3D, or too high on a curved line. */
bool fg_derivative(const uint8_t orders[3], int dimension, bool affine, FgDerivative *derivative);

/* Sets factors[first .. end). */
void fg_chain_rule(const FgDerivative *derivative, int dimension, bool affine,
                   const FgMetric *metric, real *factors);

#endif
