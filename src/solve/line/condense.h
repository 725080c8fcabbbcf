/* Static condensation of an interval's inner dofs, by elimination in their order with no row
 * exchanges. Step p touches only the ends and the inner dofs after p. A solver's loops.c compiles
 * these with a constant FgChain, which unrolls them. */
#ifndef FG_SOLVE_LINE_CONDENSE_H
#define FG_SOLVE_LINE_CONDENSE_H

#include "contract.h"

/* clang unrolls constant loops unasked, and warns of others that it is asked to. */
#ifdef __clang__
#define FG_UNROLLED
#else
#define FG_UNROLLED _Pragma("GCC unroll 16")
#endif

FG_SPECIALISED bool fg_is_end(const FgChain *chain, int dof) {
    return dof == chain->left || dof == chain->right;
}

/* The row sums go along like a second load, so that the solver need not subtract to find them. The
 * diagonal is left holding the inverted pivots. */
FG_SPECIALISED void fg_condense(const FgChain *chain, real *K, real *f, real *sums, real *safety) {
    const int n = chain->dof_count;
    real largest = fg_all(DBL_MIN), least = fg_all(DBL_MAX);
    for (int e = 0; n > 2 && e < n * n; e++) largest = fg_max(largest, fg_abs(K[e]));
    FG_UNROLLED
    for (int p = 0; p < n; p++) {
        if (fg_is_end(chain, p)) continue;
        least = fg_min(least, fg_abs(K[p * n + p]));
        K[p * n + p] = 1.0 / K[p * n + p];
        FG_UNROLLED
        for (int i = 0; i < n; i++) {
            if (i <= p && !fg_is_end(chain, i)) continue;
            const real m = K[i * n + p] * K[p * n + p];
            FG_UNROLLED
            for (int j = 0; j < n; j++)
                if (j > p || fg_is_end(chain, j)) K[i * n + j] -= m * K[p * n + j];
            f[i] -= m * f[p];
            sums[i] -= m * sums[p];
        }
    }
    *safety = n > 2 ? least / largest : fg_all(1);
}

FG_SPECIALISED void fg_recover(const FgChain *chain, const real *K, const real *f, real *u) {
    const int n = chain->dof_count;
    FG_UNROLLED
    for (int p = n - 1; p >= 0; p--) {
        if (fg_is_end(chain, p)) continue;
        real rest = f[p];
        FG_UNROLLED
        for (int j = 0; j < n; j++)
            if (j > p || fg_is_end(chain, j)) rest -= K[p * n + j] * u[j];
        u[p] = rest * K[p * n + p];
    }
}

#endif
