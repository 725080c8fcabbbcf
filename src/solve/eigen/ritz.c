/* The basis is made orthonormal by Cholesky's method, less the vectors that depend on earlier ones.
 * The directions are made orthogonal to the new Ritz vectors, as by Hetmaniuk and Lehoucq, which
 * keeps the next basis well conditioned however small the steps become. */
#include "solve/eigen/ritz.h"

#include "linear/vector.h"
#include "solve/eigen/dense.h"

#include <math.h>
#include <string.h>

/* Shares of a vector's square that are left after orthogonalisation. Below the first, round-off in
 * the products would take over; no round-off explains the second. */
#define DEPENDENT 1e-11
#define INDEFINITE (-1e-3)

typedef struct {
    const FgRitz *ritz;
    size_t rank, old_rank; /* of the basis, and of X, which comes first in Q */
    double *q;             /* [rank][size], orthonormal combinations of the basis */
    double *images;        /* [rank][size], by the mass, and later by the stiffness */
    double *vectors;       /* [rank][rank], eigenvectors in the coordinates of Q */
    double *values;        /* [rank] */
} Space;

/* y = A x, from the lower triangle. */
static void multiply(const FgRitz *ritz, const double *lower, const double *x, double *y) {
    for (size_t i = 0; i < ritz->size; i++, lower += ritz->stride) {
        y[i] = fg_dot(i + 1, lower, x);
        fg_combine(i, x[i], lower, 1, y);
    }
}

/* Takes `count` rows out of x, each by the product of x with that row of `measures`. */
static void take_out(size_t size, size_t count, const double *rows, const double *measures,
                     double *x) {
    for (size_t k = 0; k < count; k++)
        fg_combine(size, -fg_dot(size, measures + k * size, x), rows + k * size, 1, x);
}

static bool orthonormalise(Space *space) {
    const FgRitz *ritz = space->ritz;
    const size_t size = ritz->size, old_count = ritz->old_end - ritz->old_first;
    for (size_t k = 0; k < size; k++) {
        const size_t j = k < old_count       ? ritz->old_first + k
                         : k < ritz->old_end ? k - old_count
                                             : k;
        const double whole = ritz->mass[j * ritz->stride + j];
        if (whole == 0) continue;
        double *x = space->q + space->rank * size, *image = space->images + space->rank * size;
        memset(x, 0, size * sizeof *x);
        x[j] = 1;
        take_out(size, space->rank, space->q, space->images, x);
        multiply(ritz, ritz->mass, x, image);
        const double square = fg_dot(size, x, image);
        if (!(square >= INDEFINITE * fabs(whole))) return false;
        if (square <= DEPENDENT * fabs(whole)) continue;
        fg_combine(size, 1 / sqrt(square), x, 0, x);
        fg_combine(size, 1 / sqrt(square), image, 0, image);
        space->rank++;
        space->old_rank += k < old_count;
    }
    return space->rank >= ritz->count;
}

/* Leaves the eigenpairs in ascending order. */
static bool diagonalise(Space *space, double *matrix, double *work) {
    const size_t size = space->ritz->size, rank = space->rank;
    double *values = space->values, *vectors = space->vectors;
    for (size_t j = 0; j < rank; j++) {
        multiply(space->ritz, space->ritz->stiffness, space->q + j * size, work);
        for (size_t i = 0; i <= j; i++)
            matrix[i * rank + j] = matrix[j * rank + i] = fg_dot(size, space->q + i * size, work);
    }
    if (!fg_dense_eigen(rank, matrix, values, vectors, work)) return false;
    for (size_t j = 0; j < rank; j++) {
        size_t least = j;
        for (size_t i = j; i < rank; i++) least = values[i] < values[least] ? i : least;
        fg_dense_exchange(rank, j, least, values, vectors, work);
    }
    return true;
}

/* directions[moving_count][rank - count], in the coordinates of the eigenvectors that are not kept.
 * Each is the part of a new Ritz vector that did not come from the old ones. */
static void find_directions(const Space *space, double *directions) {
    const FgRitz *ritz = space->ritz;
    const size_t rank = space->rank, spare = rank - ritz->count, old = space->old_rank;
    for (size_t j = 0; j < ritz->moving_count; j++) {
        const double *moved = space->vectors + (ritz->moving_first + j) * rank;
        double *x = directions + j * spare;
        for (size_t i = 0; i < spare; i++)
            x[i] = fg_dot(rank - old, space->vectors + (ritz->count + i) * rank + old, moved + old);
        const double whole = fg_dot(spare, x, x);
        for (int pass = 0; pass < 2; pass++) take_out(spare, j, directions, directions, x);
        const double square = fg_dot(spare, x, x);
        fg_combine(spare, square > DEPENDENT * whole ? 1 / sqrt(square) : 0, x, 0, x);
    }
}

/* sum = the sum of factors[k] rows[k] */
static void mix(size_t size, size_t count, const double *factors, const double *rows, double *sum) {
    memset(sum, 0, size * sizeof *sum);
    for (size_t k = 0; k < count; k++) fg_combine(size, factors[k], rows + k * size, 1, sum);
}

static void write_basis(const Space *space, const double *directions, double *work,
                        double *weights) {
    const FgRitz *ritz = space->ritz;
    const size_t rank = space->rank, spare = rank - ritz->count, moving = ritz->moving_count;
    for (size_t j = 0; j < moving + ritz->count; j++) {
        double *stiffness = ritz->stiffness + j * ritz->stride;
        double *mass = ritz->mass + j * ritz->stride;
        for (size_t i = 0; i < j; i++) stiffness[i] = mass[i] = 0;
        if (j < moving) {
            const double *x = directions + j * spare;
            for (size_t i = 0; i < spare; i++) work[i] = x[i] * space->values[ritz->count + i];
            for (size_t i = 0; i <= j; i++)
                stiffness[i] = fg_dot(spare, directions + i * spare, work);
            mass[j] = fg_dot(spare, x, x);
            mix(rank, spare, x, space->vectors + ritz->count * rank, work);
        } else {
            stiffness[j] = space->values[j - moving];
            mass[j] = 1;
            memcpy(work, space->vectors + (j - moving) * rank, rank * sizeof *work);
        }
        mix(ritz->size, rank, work, space->q, weights + j * ritz->size);
    }
}

bool fg_ritz_step(const FgRitz *ritz, double *values, double *weights, FgError *error) {
    const size_t size = ritz->size, area = size * size;
    FG_SCRATCH(scratch, error);
    double *memory = FG_NEW(&scratch, double, 3 * area + 3 * size);
    if (!memory) return false;
    Space space = {ritz, .q = memory, .images = memory + area, .vectors = memory + 2 * area,
                   .values = memory + 3 * area};
    double *work = space.values + size;
    if (!orthonormalise(&space) || !diagonalise(&space, space.images, work))
        return fg_fail_because(error, FG_UNSUITED, "the mass is not positive definite");
    find_directions(&space, space.images);
    write_basis(&space, space.images, work, weights);
    memcpy(values, space.values, ritz->count * sizeof *values);
    return true;
}
