/* Fischer's projection. The directions x_i span earlier solutions, and have tests w_i with
 * w_i . A x_j = 1 if i = j, else 0. For a definite matrix w_i is x_i, and the guess has the least
 * error in energy; else w_i is A x_i, and it has the least residual. Each solve adds what its guess
 * lacked. When the room is full, the directions shrink to those of the last few solutions. */
#include "study/guess.h"

#include "base/parallel.h"
#include "linear/vector.h"

#include <string.h>

/* Vectors are taken in runs of this many entries, which stay in the cache for all directions. Sums
 * go run by run, so they do not depend on the threads. */
enum { RUN = 1024 };

/* What is left of a vector beside the others is round-off below this share of its length. */
static const double DEPENDENT = 1e-13;

static size_t run_end(size_t first, size_t size) { return first + RUN < size ? first + RUN : size; }

/* products[count], of each test with y, which is whole on every process. */
static bool test_against(const FgGuess *guess, const FgModel *model, const double *y,
                         double *products) {
    FG_SCRATCH(scratch, model->error);
    const size_t size = model->size, runs = (size + RUN - 1) / RUN, count = (size_t)guess->count;
    double *sums = FG_NEW(&scratch, double, runs *count);
    if (!sums) return false;
    FG_OMP(parallel for if (size >= FG_LONG_VECTOR))
    for (size_t run = 0; run < runs; run++) {
        const size_t first = run * RUN, length = run_end(first, size) - first;
        double own[RUN];
        for (size_t i = 0; i < length; i++)
            own[i] = fg_model_owns(model, first + i) ? y[first + i] : 0;
        for (size_t k = 0; k < count; k++)
            sums[run * count + k] = fg_dot(length, guess->tests + k * size + first, own);
    }
    memset(products, 0, count * sizeof *products);
    for (size_t i = 0; i < runs * count; i++) products[i % count] += sums[i];
    fg_model_reduce(model, FG_SUM, products, count);
    return true;
}

/* targets[rows][size] = weights[rows][count] vectors[count][size]. The two may overlap. */
static void mix(size_t size, int rows, double (*weights)[FG_MOST_DIRECTIONS], int count,
                const double *vectors, double *targets) {
    FG_OMP(parallel for if (size >= FG_LONG_VECTOR))
    for (size_t first = 0; first < size; first += RUN) {
        const size_t length = run_end(first, size) - first;
        double mixed[FG_RECALLED_SOLUTIONS][RUN];
        for (int row = 0; row < rows; row++) {
            memset(mixed[row], 0, length * sizeof **mixed);
            for (int k = 0; k < count; k++)
                fg_combine(length, weights[row][k], vectors + (size_t)k * size + first, 1,
                           mixed[row]);
        }
        for (int row = 0; row < rows; row++)
            memcpy(targets + (size_t)row * size + first, mixed[row], length * sizeof **mixed);
    }
}

bool fg_guess_solution(FgGuess *guess, const FgModel *model, const double *b, double *x) {
    if (guess->count == 0) memset(guess->solutions, 0, sizeof guess->solutions);
    memmove(guess->solutions + 1, guess->solutions,
            sizeof guess->solutions - sizeof *guess->solutions);
    memset(guess->solutions, 0, sizeof *guess->solutions);
    if (guess->count == 0) return true;
    if (!test_against(guess, model, b, guess->solutions[0])) return false;
    mix(model->size, 1, guess->solutions, guess->count, guess->directions, x);
    memcpy(guess->start, x, model->size * sizeof *x);
    return true;
}

/* The directions are orthonormal, so Gram and Schmidt's method can work on the coefficients. */
static void shrink(FgGuess *guess, size_t size) {
    double kept[FG_RECALLED_SOLUTIONS][FG_MOST_DIRECTIONS];
    int count = 0;
    for (int s = 0; s < FG_RECALLED_SOLUTIONS; s++) {
        double *rest = memcpy(kept[count], guess->solutions[s], sizeof *kept),
               *own = guess->solutions[s];
        const double whole = fg_norm(FG_MOST_DIRECTIONS, rest);
        memset(own, 0, sizeof *kept);
        for (int k = 0; k < 2 * count; k++) {
            const double share = fg_dot(FG_MOST_DIRECTIONS, kept[k % count], rest);
            fg_combine(FG_MOST_DIRECTIONS, -share, kept[k % count], 1, rest);
            own[k % count] += share;
        }
        const double length = fg_norm(FG_MOST_DIRECTIONS, rest);
        if (!(length > DEPENDENT * whole)) continue;
        fg_combine(FG_MOST_DIRECTIONS, 1 / length, rest, 0, rest);
        own[count++] = length;
    }
    mix(size, count, kept, guess->count, guess->directions, guess->directions);
    if (!guess->definite) mix(size, count, kept, guess->count, guess->tests, guess->tests);
    guess->count = count;
}

static bool make_room(FgPool *pool, FgGuess *guess, size_t size, bool definite) {
    if (!guess->start) {
        guess->start = FG_NEW(pool, double, size);
        guess->directions = guess->tests = FG_NEW(pool, double, FG_MOST_DIRECTIONS *size);
        guess->definite = true;
    }
    if (guess->definite && !definite) {
        guess->tests = FG_NEW(pool, double, FG_MOST_DIRECTIONS *size);
        guess->definite = false;
        guess->count = 0;
    }
    if (guess->count == FG_MOST_DIRECTIONS) shrink(guess, size);
    return guess->start && guess->directions && guess->tests;
}

bool fg_guess_learn(FgPool *pool, FgGuess *guess, const FgModel *model, const FgMatrix *matrix,
                    bool definite, const double *x, double *work) {
    const size_t size = model->size;
    if (!make_room(pool, guess, size, definite)) return false;
    const int count = guess->count;
    double *added = guess->directions + (size_t)count * size,
           *test = guess->tests + (size_t)count * size;
    double *image = guess->definite ? work : test, shares[1][FG_MOST_DIRECTIONS];
    for (size_t i = 0; i < size; i++) added[i] = count ? x[i] - guess->start[i] : x[i];
    fg_model_multiply(model, matrix, added, image);
    if (!test_against(guess, model, image, *shares)) return false;
    const double whole = fg_model_dot(model, test, image);
    const double square = whole - fg_dot((size_t)count, *shares, *shares);
    fg_combine((size_t)count, 1, *shares, 1, guess->solutions[0]);
    /* A difference of squares has lost half the digits. */
    if (!(square > sqrt(DEPENDENT) * whole && isnormal(square))) return true;
    guess->solutions[0][count] = sqrt(square);
    shares[0][count] = -1;
    fg_combine((size_t)count + 1, -1 / sqrt(square), *shares, 0, *shares);
    mix(size, 1, shares, ++guess->count, guess->directions, added);
    if (!guess->definite) mix(size, 1, shares, guess->count, guess->tests, test);
    return true;
}
