/* The entries of an element tensor, each from the factors or from another entry. */
#ifndef FEMGEN_KERNEL_ENTRIES_H
#define FEMGEN_KERNEL_ENTRIES_H

#include "kernel/program.h"

/* Makes entries[i], a weighted sum of factors, the output targets[i], in that order. Returns
 * the multiply-adds. */
long output_entries(Program *program, int count, const Expr *entries, const char *const *targets);

/* The terms of such a sum. */
typedef struct {
    int count;
    const Expr *factors;
    const fmpq *weights;
} Combination;

Combination combination_of(const Expr *entry);

#endif
