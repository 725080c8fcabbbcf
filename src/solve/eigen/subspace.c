/* Subspace iteration. On a small problem the subspace is everything, and one step is exact. */
#include "base/memory.h"
#include "linear/vector.h"
#include "solve/eigen/dense.h"
#include "solve/eigen/pencil.h"

#include <math.h>
#include <string.h>

enum { FEW_STEPS = 60, MAX_STEPS = 2000, SPARE_VECTORS = 12, WHOLE_SPACE = 80 };

/* On a Ritz pair's residual, as shares of its own value and of the largest. */
#define TOLERANCE 1e-10
#define ROUND_OFF 1e-14

/* What a residual that has stopped falling may be. The eigenvalue's error is about its square. */
#define STALLED_TOLERANCE 1e-6

typedef struct {
    FgPencil *pencil;
    size_t size;
    double *basis, *by_mass, *images; /* [size][count] */
    double *projected, *rotation;     /* [size][size] */
    double *values, *work;
    double *residual, *product; /* [count] */
} Subspace;

/* Makes basis vector j orthonormal to those before it. False if M cannot tell it from them. */
static bool orthonormalise_vector(Subspace *space, size_t j) {
    const FgPencil *pencil = space->pencil;
    const size_t count = pencil->count;
    double *x = space->basis + j * count, *product = space->by_mass + j * count, before = 0;
    fg_matrix_magnitude(pencil->mass, x, product);
    for (size_t i = 0; i < count; i++) before += fabs(x[i]) * product[i];
    for (int pass = 0; pass < 2; pass++) {
        fg_pencil_deflate(pencil, x);
        for (size_t k = 0; k < j; k++)
            fg_combine(count, -fg_dot(count, space->by_mass + k * count, x),
                       space->basis + k * count, 1, x);
    }
    fg_matrix_multiply(pencil->mass, x, product);
    const double square = fg_dot(count, x, product);
    if (!(square > 1e-12 * before)) return false;
    fg_combine(count, 1 / sqrt(square), x, 0, x);
    fg_combine(count, 1 / sqrt(square), product, 0, product);
    return true;
}

/* A dependent vector is replaced by a random one. If those are dependent too, M has no more rank.
 */
static void orthonormalise(Subspace *space) {
    for (size_t j = 0; j < space->size; j++)
        for (int tries = 0; j < space->size && !orthonormalise_vector(space, j); tries++) {
            fg_pencil_random(space->pencil, space->basis + j * space->pencil->count);
            if (tries == 3) space->size = j;
        }
}

static void mix(const Subspace *space, const double *weights, const double *vectors, double *x) {
    const size_t count = space->pencil->count;
    memset(x, 0, count * sizeof *x);
    for (size_t k = 0; k < space->size; k++)
        fg_combine(count, weights[k], vectors + k * count, 1, x);
}

/* Moves the Ritz pair that is largest in size, of those from j on, to place j. */
static void select_largest(Subspace *space, size_t j) {
    const size_t size = space->size;
    const size_t best = j + (size_t)fg_largest_entry(size - j, space->values + j);
    fg_dense_exchange(size, j, best, space->values, space->rotation, space->work);
}

/* Replaces the basis by the images of its Ritz vectors, largest first. Cuts `wanted` to those in
 * range, and returns their worst relative residual. */
static double advance(Subspace *space, size_t *wanted) {
    FgPencil *pencil = space->pencil;
    const size_t count = pencil->count, size = space->size;
    for (size_t j = 0; j < size; j++) {
        memcpy(space->product, space->by_mass + j * count, count * sizeof(double));
        fg_pencil_apply(pencil, space->product, space->images + j * count);
        for (size_t k = 0; k <= j; k++)
            space->projected[j * size + k] = space->projected[k * size + j] =
                fg_dot(count, space->by_mass + k * count, space->images + j * count);
    }
    if (!fg_dense_eigen(size, space->projected, space->values, space->rotation, space->work))
        return NAN;
    double worst = 0, *next = space->by_mass;
    if (*wanted > size) *wanted = size;
    for (size_t j = 0; j < size; j++) {
        select_largest(space, j);
        mix(space, space->rotation + j * size, space->images, next + j * count);
        const double value = space->values[j], share = fabs(value / space->values[0]);
        if (j < *wanted && !(share >= FG_PENCIL_RANGE && fabs(value) >= FG_PENCIL_ZERO))
            *wanted = j;
        if (j >= *wanted) continue;
        mix(space, space->rotation + j * size, space->basis, space->residual);
        fg_combine(count, 1 / value, next + j * count, -1, space->residual);
        fg_matrix_multiply(pencil->mass, space->residual, space->product);
        worst = fmax(worst, sqrt(fabs(fg_dot(count, space->residual, space->product))) -
                                ROUND_OFF / share);
    }
    space->by_mass = space->basis;
    space->basis = next;
    return worst;
}

static bool iterate(Subspace *space, size_t *found, double *vectors) {
    FgPencil *pencil = space->pencil;
    const bool whole = space->size == pencil->rank - pencil->known_count;

    double residual = INFINITY;
    for (int step = 0; step < (pencil->patient ? MAX_STEPS : FEW_STEPS) && !isnan(residual);
         step++) {
        const double before = residual;
        size_t wanted = *found;
        orthonormalise(space);
        residual = advance(space, &wanted);
        if (residual <= TOLERANCE ||
            (residual <= STALLED_TOLERANCE && (residual > 0.99 * before || whole))) {
            memcpy(vectors, space->basis, wanted * pencil->count * sizeof *vectors);
            *found = wanted;
            return true;
        }
    }
    pencil->out_of_time = !isnan(residual);
    return fg_fail(pencil->error, FG_NO_ANSWER,
                   "the eigenvalue solver did not converge: the relative residual is %.2g",
                   residual);
}

bool fg_search_subspace(FgPencil *pencil, size_t *found, double *vectors) {
    const size_t count = pencil->count, left = pencil->rank - pencil->known_count;
    const size_t usual = 2 * *found + SPARE_VECTORS;
    const size_t size = left <= WHOLE_SPACE || left <= 2 * usual ? left : usual;
    if (!fg_fits_memory(40 * (double)size * (double)count, "the eigenvalue solver", pencil->error))
        return false;
    FG_SCRATCH(scratch, pencil->error);
    Subspace space = {.pencil = pencil,
                      .size = size,
                      .basis = FG_NEW(&scratch, double, size *count),
                      .by_mass = FG_NEW(&scratch, double, size *count),
                      .images = FG_NEW(&scratch, double, size *count),
                      .projected = FG_NEW(&scratch, double, size *size),
                      .rotation = FG_NEW(&scratch, double, size *size),
                      .values = FG_NEW(&scratch, double, size),
                      .work = FG_NEW(&scratch, double, 2 * size),
                      .residual = FG_NEW(&scratch, double, count),
                      .product = FG_NEW(&scratch, double, count)};
    return space.basis && space.by_mass && space.images && space.projected && space.rotation &&
           space.values && space.work && space.residual && space.product &&
           iterate(&space, found, vectors);
}
