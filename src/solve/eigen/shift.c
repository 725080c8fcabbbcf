/* Shift and invert, with deflation. The shift is lowered until K - shift M is definite; each search
 * then adds the lowest modes that are M-orthogonal to the known ones, until one finds none lower
 * than the last that is wanted. The known vectors stay M-orthonormal and their values ascending. */
#include "solve/eigen/shift.h"

#include "base/memory.h"
#include "linear/vector.h"
#include "solve/direct/factor.h"
#include "solve/eigen/pencil.h"

#include <float.h>
#include <math.h>

/* The first and last shifts below zero, as shares of the largest ratio of stiffness to mass. */
#define FIRST_SHIFT 1e-13
#define LAST_SHIFT 5e8
/* Unknowns with next to no mass would put the first shift so far off that all low modes look alike
 * from there. So for it, no ratio counts as more than this many times the least. */
#define RATIO_SPREAD 1e3
enum {
    ZEROS_AT_ONCE = 8,
    MAX_SPARE_ZEROS = 64,
    MAX_PINS = 22,
    MAX_RAISES = 4,
    ESTIMATING_STEPS = 20,
    LANCZOS_FROM = 100
};

/* M is scaled so that the largest ratio of diagonal entries is 1, which ARPACK's tests assume. */
typedef struct {
    FgPool pool;
    FgMatrix stiffness, mass, shifted;
    double unit, shift; /* the eigenvalue that is 1 after scaling; the scaled shift */
    double least_ratio; /* of stiffness to mass, among those that are not zero */
    bool constrained;   /* by multipliers, so that no shift makes the matrix definite */
    FgMethod method;
    FgFactors factors;

    FgPencil pencil;
    FgPair *pairs; /* [pencil.known_count], ascending */
    double *candidates, *work;
} Search;

static bool copy_matrix(Search *search, const FgLinearOperator *op, FgMatrix *copy) {
    if (!fg_matrix_copy(&search->pool, 1, op->matrix, copy)) return false;
    return isfinite(fg_norm(fg_matrix_value_count(copy), copy->value)) ||
           fg_fail(search->pool.error, FG_NO_ANSWER, "the stiffness or the mass is not finite");
}

static bool take_matrices(Search *search, const FgLinearOperator *k, const FgLinearOperator *m) {
    const size_t count = k->size;
    double *masses = FG_NEW(&search->pool, double, count);
    double *stiffnesses = search->work = FG_NEW(&search->pool, double, count);
    if (!masses || !stiffnesses || !copy_matrix(search, k, &search->stiffness) ||
        !copy_matrix(search, m, &search->mass))
        return false;
    fg_matrix_diagonal(&search->mass, masses);
    fg_matrix_diagonal(&search->stiffness, stiffnesses);
    size_t rank = 0;
    for (size_t i = 0; i < count; i++) {
        if (fg_is_constrained(m, i)) masses[i] = *fg_matrix_diagonal_entry(&search->mass, i) = 0;
        if (masses[i] < 0)
            return fg_fail(search->pool.error, FG_NO_ANSWER,
                           "the mass is negative somewhere, so there are no lowest modes");
        const double ratio = masses[i] > 0 ? fabs(stiffnesses[i]) / masses[i] : 0;
        search->unit = fmax(search->unit, ratio);
        if (ratio > 0) search->least_ratio = fmin(search->least_ratio, ratio);
        search->constrained |= masses[i] == 0 && stiffnesses[i] <= 0;
        rank += masses[i] > 0;
    }
    if (search->unit == 0) search->unit = 1;
    double *mass = search->mass.value;
    fg_combine(fg_matrix_value_count(&search->mass), search->unit, mass, 0, mass);
    for (size_t i = 0; i < count; i++)
        masses[i] = masses[i] > 0 ? 1 / sqrt(masses[i] * search->unit) : 0;
    search->pencil = (FgPencil){.count = count,
                                .mass = &search->mass,
                                .start_scale = masses,
                                .rank = rank,
                                .error = search->pool.error};
    search->factors = (FgFactors){.matrix = &search->shifted, .fixed = k->constrained};
    return fg_matrix_copy(&search->pool, 1, &search->stiffness, &search->shifted);
}

static bool factor_at(Search *search, double shift) {
    search->shift = shift;
    for (size_t k = 0; k < fg_matrix_value_count(&search->mass); k++)
        search->shifted.value[k] = search->stiffness.value[k] - shift * search->mass.value[k];
    const bool done =
        fg_factor(&search->factors, search->method,
                  search->constrained ? FG_SYMMETRIC : FG_DEFINITE_ONLY, search->pool.error);
    search->pencil.inverse = search->factors.inverse;
    return done;
}

/* A multiplier that nothing determines, such as the level of an enclosed pressure, is no part of
 * any mode. A spring on one of its unknowns keeps that at zero. */
static bool pin_multiplier(Search *search) {
    const int64_t unknown = search->pool.error->unknown;
    if (!search->constrained || unknown < 0 || search->pencil.start_scale[unknown] > 0)
        return false;
    double *diagonal = fg_matrix_diagonal_entry(&search->stiffness, (size_t)unknown);
    if (*diagonal > 0) return false;
    *diagonal -= pow(search->factors.scaling.row[unknown], -2);
    return true;
}

/* Lowers the shift until K - shift M is definite, which proves that no eigenvalue lies below. */
static bool find_shift(Search *search) {
    const double share = fmin(1, RATIO_SPREAD * search->least_ratio / search->unit);
    double shift = -fmax(FIRST_SHIFT * share, DBL_MIN);
    for (int pins = 0; pins < MAX_PINS && shift > -LAST_SHIFT;) {
        if (factor_at(search, shift)) return true;
        if (search->pool.error->cause == FG_OTHER_CAUSE) return false;
        if (search->pool.error->cause == FG_SINGULAR && pin_multiplier(search))
            pins++;
        else
            shift *= 10;
    }
    return fg_fail(
        search->pool.error, FG_NO_ANSWER,
        "the modes are not determined: a part without mass is free to move, or unstable");
}

static bool make_room(Search *search, size_t vectors) {
    FgPencil *pencil = &search->pencil;
    return FG_RESERVE(&search->pool, pencil->known, vectors * pencil->count) &&
           FG_RESERVE(&search->pool, pencil->known_by_mass, vectors * pencil->count) &&
           FG_RESERVE(&search->pool, search->pairs, vectors);
}

static double energy(const Search *search, const FgMatrix *matrix, const double *x) {
    fg_matrix_multiply(matrix, x, search->work);
    return fg_dot(search->pencil.count, x, search->work);
}

/* Adds a candidate to the known vectors, after one more step, which also sets the unknowns without
 * mass. Returns its eigenvalue, or infinity if the operator has only round-off to give. */
static double adopt(Search *search, const double *candidate) {
    FgPencil *pencil = &search->pencil;
    const size_t count = pencil->count, index = pencil->known_count;
    double *x = pencil->known + index * count, *by_mass = pencil->known_by_mass + index * count;
    const double before = energy(search, &search->mass, candidate);
    fg_pencil_apply(pencil, search->work, x);
    fg_pencil_deflate(pencil, x);
    const double after = energy(search, &search->mass, x);
    if (!(after > FG_PENCIL_ZERO * FG_PENCIL_ZERO * before)) return INFINITY;
    fg_combine(count, 1 / sqrt(after), x, 0, x);
    fg_matrix_multiply(&search->mass, x, by_mass);
    FgPair pair = {.value = energy(search, &search->stiffness, x), .index = index};
    pair.round_off = fg_pair_round_off(&search->stiffness, x, search->work);
    search->pairs[pencil->known_count++] = pair;
    return pair.value;
}

/* Eigenvalues that crowd together far above the shift converge slowly. This moves it toward an
 * estimate of the lowest, as far as the matrix stays definite. */
static bool raise_shift(Search *search) {
    FgPencil *pencil = &search->pencil;
    double *x = search->candidates;
    fg_pencil_random(pencil, x);
    for (int step = 0; step < ESTIMATING_STEPS; step++) {
        const double length = sqrt(energy(search, &search->mass, x));
        fg_pencil_apply(pencil, search->work, x);
        fg_combine(pencil->count, 1 / length, x, 0, x);
    }
    const double old = search->shift;
    const double gap = energy(search, &search->shifted, x) / energy(search, &search->mass, x);
    static const double shares[] = {0.99, 0.9, 0.5};
    for (int k = 0; k < 3; k++)
        if (factor_at(search, old + shares[k] * gap)) return true;
    return factor_at(search, old);
}

static bool find_candidates(Search *search, size_t *found) {
    FgPencil *pencil = &search->pencil;
    const bool large = pencil->rank - pencil->known_count >= LANCZOS_FROM + 4 * *found;
    for (int raises = 0;; raises++) {
        pencil->patient = raises == MAX_RAISES || pencil->known_count > 0 || search->constrained;
        pencil->out_of_time = false;
        if (large && fg_search_lanczos(pencil, found, search->candidates)) return true;
        if ((pencil->patient || !pencil->out_of_time) &&
            fg_search_subspace(pencil, found, search->candidates))
            return true;
        if (pencil->patient || !pencil->out_of_time || !raise_shift(search)) return false;
    }
}

/* Adopts the lowest modes that are not yet known. Sets the lowest eigenvalue among them. */
static bool search_once(Search *search, size_t wanted, double *lowest) {
    FgPencil *pencil = &search->pencil;
    const size_t left = pencil->rank - pencil->known_count, first = pencil->known_count;
    size_t found = wanted;
    *lowest = INFINITY;
    if (left == 0) return true;
    if (!find_candidates(search, &found) || !make_room(search, first + found)) return false;
    /* Lowest first, so that each is cleaned of those that the operator magnifies more. */
    FgPair *order = FG_NEW(&search->pool, FgPair, found);
    if (!order) return false;
    for (size_t k = 0; k < found; k++) {
        const double *x = search->candidates + k * pencil->count;
        order[k] = (FgPair){
            .value = fabs(energy(search, &search->shifted, x) / energy(search, &search->mass, x)),
            .index = k};
    }
    fg_pairs_sort(found, order);
    for (size_t k = 0; k < found && order[k].value * FG_PENCIL_RANGE <= 2 * order[0].value; k++)
        *lowest = fmin(*lowest, adopt(search, search->candidates + order[k].index * pencil->count));
    fg_pool_release(&search->pool, order);
    fg_pairs_sort(pencil->known_count, search->pairs);
    return true;
}

/* Ends only when a search from a fresh start finds nothing below the last pair wanted, so no copy
 * of a repeated eigenvalue is missed. */
static bool find_pairs(Search *search, size_t wanted) {
    const FgPencil *pencil = &search->pencil;
    if (!fg_fits_memory(48 * (double)wanted * (double)pencil->count, "the modes", pencil->error))
        return false;
    search->candidates = FG_NEW(&search->pool, double, (wanted + ZEROS_AT_ONCE) * pencil->count);
    if (!search->candidates) return false;
    for (;;) {
        const size_t known = pencil->known_count;
        const FgPair last =
            known >= wanted ? search->pairs[wanted - 1] : (FgPair){.value = INFINITY};
        double lowest;
        if (!search_once(search, known < wanted ? wanted - known : 1, &lowest)) return false;
        if (lowest >= last.value - last.round_off * 2 * FG_PAIR_ZERO) return true;
    }
}

/* Zeros can be trusted only if a clear gap follows them, so this goes on to what does. */
static bool pass_zeros(Search *search, size_t wanted) {
    const FgPencil *pencil = &search->pencil;
    double lowest = 0;
    while (isfinite(lowest) && pencil->known_count > 0 &&
           fg_pair_is_zero(search->pairs[pencil->known_count - 1]) &&
           pencil->known_count < wanted + MAX_SPARE_ZEROS)
        if (!search_once(search, ZEROS_AT_ONCE, &lowest)) return false;
    return true;
}

bool fg_shift_invert(FgPool *pool, const FgLinearOperator *stiffness, const FgLinearOperator *mass,
                     int count, FgMethod method, FgEigenpairs *pairs) {
    FgError trouble = {0}; /* most of what goes wrong here is then put right */
    Search search = {.pool = fg_pool(&trouble), .least_ratio = INFINITY, .method = method};
    bool done = take_matrices(&search, stiffness, mass);
    const FgPencil *pencil = &search.pencil;
    const size_t wanted = (size_t)count < pencil->rank ? (size_t)count : pencil->rank;
    done = done && (wanted == 0 || (find_shift(&search) && find_pairs(&search, wanted) &&
                                    pass_zeros(&search, wanted)));
    if (!done) *pool->error = trouble;
    const FgFound found = {pencil->count, pencil->known_count, search.pairs, pencil->known,
                           search.unit};
    *pairs =
        (FgEigenpairs){.solves = pencil->solves, .method = fg_method_name(search.factors.method)};
    done = done && fg_pairs_hand_over(pool, &found, wanted, pairs);
    fg_factors_free(&search.factors);
    fg_pool_free(&search.pool);
    return done;
}
