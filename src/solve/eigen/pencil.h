/* The operator (K - shift M)^-1 M, whose largest eigenvalues are 1 / (lambda - shift), and the two
 * searches for them. It is symmetric in the inner product of M. */
#ifndef FG_SOLVE_EIGEN_PENCIL_H
#define FG_SOLVE_EIGEN_PENCIL_H

#include "linear/operator.h"

typedef struct {
    size_t count;         /* of unknowns */
    const FgMatrix *mass; /* zero where fixed */
    FgLinearMap inverse;
    const double *start_scale; /* [count], the size of a random entry; 0 without mass */
    size_t rank;               /* of M, at most */

    /* Eigenvectors that are known, and that the operator therefore takes to zero. */
    size_t known_count;
    double *known, *known_by_mass; /* [known_count][count]: x, M-orthonormal, and M x */

    bool patient;     /* otherwise a search gives up early, so that a better shift can be tried */
    bool out_of_time; /* set by a search that gives up */
    int solves;
    uint64_t seed;
    FgError *error;
} FgPencil;

/* Takes the known eigenvectors out of x. */
void fg_pencil_deflate(const FgPencil *pencil, double *x);

/* y = the operator's image of x, from M x, which is spoilt. */
void fg_pencil_apply(FgPencil *pencil, double *by_mass, double *y);

/* A new random vector at each call. */
void fg_pencil_random(FgPencil *pencil, double *x);

/* One search resolves eigenvalues of the operator down to this share of the largest. */
#define FG_PENCIL_RANGE 1e-6

/* Below this an eigenvalue of the operator is zero, and belongs to a constraint and not a mode. */
#define FG_PENCIL_ZERO 1e-8

/* Each gives up to `*found` eigenvectors [found][count], among them one of the largest eigenvalue,
 * and sets `*found`. It is 0 only if none is left. Lanczos may miss copies of a repeated value. */
bool fg_search_lanczos(FgPencil *pencil, size_t *found, double *vectors);
bool fg_search_subspace(FgPencil *pencil, size_t *found, double *vectors);

#endif
