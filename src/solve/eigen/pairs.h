/* Eigenpairs as a method has found them, and which of them are zero. */
#ifndef FG_SOLVE_EIGEN_PAIRS_H
#define FG_SOLVE_EIGEN_PAIRS_H

#include "solve/eigen/eigen.h"

#include <math.h>

/* An eigenvalue within this many times its round-off is zero. */
#define FG_PAIR_ZERO 1.0

typedef struct {
    double value, round_off;
    size_t index; /* among the vectors */
} FgPair;

typedef struct {
    size_t size, count;
    const FgPair *pairs;   /* [count], ascending */
    const double *vectors; /* [count][size] */
    double unit;           /* the factor on M with which they were found */
} FgFound;

static inline bool fg_pair_is_zero(FgPair pair) {
    return fabs(pair.value) <= FG_PAIR_ZERO * pair.round_off;
}

/* That of x^T K x. work[unknowns] */
double fg_pair_round_off(const FgMatrix *stiffness, const double *x, double *work);

void fg_pairs_sort(size_t count, FgPair *pairs);

/* Sets the count, values and vectors of the result, unless round-off leaves the zeros in doubt. */
bool fg_pairs_hand_over(FgPool *pool, const FgFound *found, size_t wanted, FgEigenpairs *result);

#endif
