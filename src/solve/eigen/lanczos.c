/* Implicitly restarted Lanczos, by ARPACK. */
#include "linear/library.h"
#include "solve/eigen/pencil.h"

#define PACKAGE "libarpack2-dev"

#if __has_include(<arpack/arpack.h>) && !defined(FG_WITHOUT_LIBRARIES)
#include <arpack/arpack.h>
#include <limits.h>
#include <string.h>

enum { FEW_RESTARTS = 12, MAX_RESTARTS = 500, TOO_MANY_RESTARTS = 1, SHIFT_INVERT = 3 };
enum { APPLY_FROM_X = -1, APPLY_FROM_PRODUCT = 1, MULTIPLY_BY_MASS = 2 };

#define TOLERANCE 1e-11

#define FUNCTIONS(F) F(dsaupd_c) F(dseupd_c)
FG_LIBRARY(FUNCTIONS);

static bool run(const Library *arpack, FgPencil *pencil, size_t *found, double *vectors) {
    FG_SCRATCH(scratch, pencil->error);
    const size_t count = pencil->count;
    const a_int n = (a_int)count, wanted = (a_int)*found;
    const a_int width = wanted < 18 ? wanted + 20 : 2 * wanted + 1, length = width * (width + 8);
    double *basis = FG_NEW(&scratch, double, (size_t)width *count);
    double *start = FG_NEW(&scratch, double, count), *product = FG_NEW(&scratch, double, count);
    double *shared = FG_NEW(&scratch, double, 3 * count), *work = FG_NEW(&scratch, double, length);
    double *values = FG_NEW(&scratch, double, width);
    a_int *selected = FG_NEW(&scratch, a_int, width);
    if (!basis || !start || !product || !shared || !work || !values || !selected) return false;
    a_int request = 0, status = 1; /* 1: the start is given */
    a_int settings[11] =
        {[0] = 1, [2] = pencil->patient ? MAX_RESTARTS : FEW_RESTARTS, [3] = 1, [6] = SHIFT_INVERT},
          at[14] = {0};
    fg_pencil_random(pencil, start);
    for (;;) {
        arpack->dsaupd_c(&request, "G", n, "LM", wanted, TOLERANCE, start, width, basis, n,
                         settings, at, shared, work, length, &status);
        if (request == MULTIPLY_BY_MASS) {
            fg_matrix_multiply(pencil->mass, shared + at[0] - 1, shared + at[1] - 1);
            continue;
        }
        if (request == APPLY_FROM_X)
            fg_matrix_multiply(pencil->mass, shared + at[0] - 1, product);
        else if (request == APPLY_FROM_PRODUCT)
            memcpy(product, shared + at[2] - 1, count * sizeof *product);
        else
            break;
        fg_pencil_apply(pencil, product, shared + at[1] - 1);
    }
    pencil->out_of_time = status == TOO_MANY_RESTARTS;
    if (status == 0)
        arpack->dseupd_c(1, "A", selected, values, vectors, n, 0, "G", n, "LM", wanted, TOLERANCE,
                         start, width, basis, n, settings, at, shared, work, length, &status);
    return (status == 0 && settings[4] >= wanted) ||
           fg_fail(pencil->error, FG_NO_ANSWER, "ARPACK failed with status %d", (int)status);
}

bool fg_search_lanczos(FgPencil *pencil, size_t *found, double *vectors) {
    Library arpack;
    if (pencil->count > INT_MAX / 3 || *found > 20000)
        return fg_fail(pencil->error, FG_NO_ANSWER, "the problem is too large for ARPACK");
    if (!fg_library_load(FG_LIBRARY_FILE("arpack", 2), PACKAGE, symbols, &arpack, pencil->error))
        return false;
    const int turn = fg_library_take_turn("/proc/self"); /* ARPACK keeps its state in globals */
    if (turn < 0) return fg_fail(pencil->error, FG_NO_ANSWER, "could not reserve ARPACK");
    const bool done = run(&arpack, pencil, found, vectors);
    fg_library_end_turn(turn);
    return done;
}

#else

bool fg_search_lanczos(FgPencil *pencil, size_t *found, double *vectors) {
    (void)found, (void)vectors;
    return fg_library_missing("ARPACK", PACKAGE, pencil->error);
}

#endif
