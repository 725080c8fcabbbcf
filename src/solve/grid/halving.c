/* Each pass goes by strips: some lines along the axis, side by side. Across x a strip's nodes are
 * neighbours in memory, which makes vector code. */
#include "solve/grid/halving.h"

#include "base/lanes.h"
#include "base/parallel.h"
#include "solve/grid/sweep.h"

/* Lines in a strip, if they are neighbours in memory and if not. */
enum { WIDE_STRIP = 256, NARROW_STRIP = 16 };

typedef struct {
    int64_t fine, coarse;           /* the first node */
    int64_t fine_step, coarse_step; /* to the next line */
    int32_t count;
} Strip;

static int32_t pieces_of(int32_t count, int32_t width) { return (count + width - 1) / width; }

static int32_t strip_count(const FgHalving *halving) {
    return halving->axis ? halving->outer * pieces_of(halving->inner, WIDE_STRIP)
                         : pieces_of(halving->outer, NARROW_STRIP);
}

static Strip wide_strip(const FgHalving *halving, int32_t index) {
    const int32_t pieces = pieces_of(halving->inner, WIDE_STRIP);
    const int64_t slab = (int64_t)(index / pieces) * halving->inner;
    const int32_t first = index % pieces * WIDE_STRIP, left = halving->inner - first;
    return (Strip){slab * halving->fine + first, slab * halving->coarse + first, 1, 1,
                   left < WIDE_STRIP ? left : WIDE_STRIP};
}

static Strip narrow_strip(const FgHalving *halving, int32_t index) {
    const int32_t first = index * NARROW_STRIP, left = halving->outer - first;
    return (Strip){(int64_t)first * halving->fine, (int64_t)first * halving->coarse, halving->fine,
                   halving->coarse, left < NARROW_STRIP ? left : NARROW_STRIP};
}

/* Calls work(halving, strip, ...) for each strip, compiled apart for steps of 1. */
#define FOR_STRIPS(halving, work, ...)                                                               \
    FG_OMP(parallel for if ((halving)->inner * (halving)->fine * (halving)->outer >= FG_LARGE_GRID)) \
    for (int32_t index = 0; index < strip_count(halving); index++) {                                 \
        if ((halving)->axis)                                                                         \
            work(halving, wide_strip(halving, index), __VA_ARGS__);                                  \
        else                                                                                         \
            work(halving, narrow_strip(halving, index), __VA_ARGS__);                                \
    }

/* The fine node at a coarse one's place. */
static inline int32_t twin_of(const FgHalving *halving, int32_t at) {
    const int32_t twin = 2 * at - halving->shift;
    return twin < 0 ? 0 : twin < halving->fine ? twin : halving->fine - 1;
}

/* Whether a coarse node has a part in the value of the fine node that is `step` from its twin. */
static inline bool reaches(const FgHalving *halving, int32_t at, int step) {
    if (at < 0 || at >= halving->coarse || step * step > 1) return false;
    return step == 0 || twin_of(halving, at + step) == twin_of(halving, at) + 2 * step;
}

/* That part, by the fine node. A twin's entry in the first array is 1. */
static inline const float *parts(const FgHalving *halving, int step) {
    return halving->weights[step < 0];
}

/* A fixed node follows only fixed ones, so it is zero wherever they are. */
FG_SPECIALISED void weigh(const FgHalving *halving, Strip strip, const FgDiagonals *fine,
                          bool *coarse_fixed) {
    const int64_t inner = halving->inner;
    for (int32_t at = 0; at < halving->coarse; at++) {
        const int64_t twin = strip.fine + twin_of(halving, at) * inner;
        for (int32_t i = 0; i < strip.count; i++) {
            halving->weights[0][twin + i * strip.fine_step] = 1;
            coarse_fixed[strip.coarse + at * inner + i * strip.coarse_step] =
                fine->fixed[twin + i * strip.fine_step];
        }
        if (!reaches(halving, at, 1)) continue;
        double ties[2][WIDE_STRIP];
        for (int32_t i = 0; i < strip.count; i++) ties[0][i] = ties[1][i] = 0;
        for (int k = 0; k < FG_NEIGHBOURS; k++) {
            const int step = fg_neighbour_step(k, halving->axis);
            if (!step || !fine->entries[k]) continue;
            FG_OMP(simd)
            for (int32_t i = 0; i < strip.count; i++)
                ties[step > 0][i] -= fine->entries[k][twin + inner + i * strip.fine_step];
        }
        for (int32_t i = 0; i < strip.count; i++) {
            const int64_t node = twin + inner + i * strip.fine_step;
            const double before = ties[0][i] > 0 ? ties[0][i] : 0;
            const double after = ties[1][i] > 0 ? ties[1][i] : 0;
            /* Rounded so that the two sum to exactly 1. */
            const float share = 1 + (before + after > 0 ? (float)(after / (before + after)) : 0.5F);
            const bool loose = !fine->fixed[node];
            halving->weights[0][node] = loose || fine->fixed[node - inner] ? 2 - share : 0;
            halving->weights[1][node] = loose || fine->fixed[node + inner] ? share - 1 : 0;
        }
    }
}

static int axis_stride(int axis) { return axis == 0 ? 1 : axis == 1 ? 3 : 9; }

/* The neighbour that differs from `k` by its step along the axis alone. */
static int with_step(int k, int axis, int step) {
    return k + (step - fg_neighbour_step(k, axis)) * axis_stride(axis);
}

/* The entry of coarse node `at` for its neighbour k: each fine row that it reaches, times each
 * column that the neighbour reaches. */
FG_SPECIALISED void multiply_entry(const FgHalving *halving, Strip strip, const FgDiagonals *fine,
                                   int32_t at, int k, double *restrict out) {
    const int32_t other = at + fg_neighbour_step(k, halving->axis);
    for (int row = -1; row <= 1; row++)
        for (int step = -1; reaches(halving, at, row) && step <= 1; step++) {
            const int32_t place = twin_of(halving, at) + row;
            const int column = place + step - twin_of(halving, other);
            const int neighbour = with_step(k, halving->axis, step);
            if (!fine->entries[neighbour] || !reaches(halving, other, column)) continue;
            const int64_t node = strip.fine + (int64_t)place * halving->inner;
            const double *entries = fine->entries[neighbour] + node;
            const float *left = parts(halving, row) + node;
            const float *right = parts(halving, column) + node + fine->offsets[neighbour];
            FG_OMP(simd)
            for (int32_t i = 0; i < strip.count; i++) {
                const int64_t j = i * strip.fine_step;
                out[i * strip.coarse_step] += left[j] * entries[j] * right[j];
            }
        }
}

FG_SPECIALISED void multiply_out(const FgHalving *halving, Strip strip, const FgDiagonals *fine,
                                 const FgDiagonals *coarse) {
    for (int32_t at = 0; at < halving->coarse; at++)
        for (int k = FG_SELF; k < FG_NEIGHBOURS; k++)
            if (coarse->entries[k])
                multiply_entry(halving, strip, fine, at, k,
                               coarse->entries[k] + strip.coarse + (int64_t)at * halving->inner);
}

bool fg_halve(FgPool *pool, FgPool *coarse_pool, const FgDiagonals *fine, int axis, bool from_start,
              FgHalving *halving, FgDiagonals *coarse) {
    int32_t size[3] = {fine->size[0], fine->size[1], fine->size[2]};
    const int32_t nodes = size[axis], inner = fine->offsets[FG_SELF + axis_stride(axis)];
    const int64_t margin = fg_diagonals_margin(fine);
    size[axis] = nodes / 2 + 1;
    *halving = (FgHalving){axis,
                           nodes,
                           size[axis],
                           inner,
                           fine->node_count / nodes / inner,
                           .shift = from_start && nodes % 2 == 0};
    for (int side = 0; side < 2; side++) {
        float *weights = FG_NEW(pool, float, fine->node_count + 2 * margin);
        if (!weights) return false;
        halving->weights[side] = weights + margin;
    }
    if (!fg_diagonals_create(coarse_pool, size, coarse)) return false;
    for (int k = FG_SELF; k < FG_NEIGHBOURS; k++)
        for (int step = -1; step <= 1; step++)
            if (fine->entries[with_step(k, axis, step)] &&
                !fg_diagonals_add(coarse_pool, k, coarse))
                return false;
    FOR_STRIPS(halving, weigh, fine, coarse->fixed)
    FOR_STRIPS(halving, multiply_out, fine, coarse)
    return true;
}

FG_SPECIALISED void restrict_strip(const FgHalving *halving, Strip strip,
                                   const double *restrict fine, double *restrict coarse) {
    const int64_t inner = halving->inner;
    for (int32_t at = 0; at < halving->coarse; at++) {
        const int64_t twin = strip.fine + twin_of(halving, at) * inner;
        /* Where it reaches no node, the twin stands in with its second weight of 0. */
        const int64_t before = reaches(halving, at, -1) ? twin - inner : twin;
        const int64_t after = reaches(halving, at, 1) ? twin + inner : twin;
        const float *left = halving->weights[1] + before;
        const float *right = halving->weights[after == twin] + after;
        double *out = coarse + strip.coarse + at * inner;
        FG_OMP(simd)
        for (int32_t i = 0; i < strip.count; i++) {
            const int64_t j = i * strip.fine_step;
            out[i * strip.coarse_step] =
                fine[twin + j] + left[j] * fine[before + j] + right[j] * fine[after + j];
        }
    }
}

void fg_halving_restrict(const FgHalving *halving, const double *fine,
                         double *coarse){FOR_STRIPS(halving, restrict_strip, fine, coarse)}

FG_SPECIALISED
    void interpolate_strip(const FgHalving *halving, Strip strip, const double *restrict coarse,
                           bool add, double *restrict fine) {
    const int64_t inner = halving->inner;
    for (int32_t at = 0; at < halving->coarse; at++) {
        const int64_t twin = strip.fine + twin_of(halving, at) * inner;
        const double *from = coarse + strip.coarse + at * inner;
        FG_OMP(simd)
        for (int32_t i = 0; i < strip.count; i++) {
            const int64_t node = twin + i * strip.fine_step;
            fine[node] = (add ? fine[node] : 0) + from[i * strip.coarse_step];
        }
        if (!reaches(halving, at, 1)) continue;
        FG_OMP(simd)
        for (int32_t i = 0; i < strip.count; i++) {
            const int64_t node = twin + inner + i * strip.fine_step, j = i * strip.coarse_step;
            fine[node] = (add ? fine[node] : 0) + halving->weights[0][node] * from[j] +
                         halving->weights[1][node] * from[j + inner];
        }
    }
}

void fg_halving_interpolate(const FgHalving *halving, const double *coarse, bool add,
                            double *fine) {
    if (add) {
        FOR_STRIPS(halving, interpolate_strip, coarse, true, fine)
        return;
    }
    FOR_STRIPS(halving, interpolate_strip, coarse, false, fine)
}
