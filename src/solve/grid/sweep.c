#include "solve/grid/sweep.h"

#include "base/lanes.h"
#include "base/parallel.h"
#include "base/subnormal.h"

static int32_t list_runs(const FgStencil *stencil, FgSweepRun *runs) {
    const int32_t *kinds = stencil->kind_of;
    int32_t count = 0;
    for (int32_t line = 0; line < stencil->node_count; line += stencil->size[0])
        for (int32_t first = line, end; first < line + stencil->size[0]; first = end) {
            end = fg_end_of_run(kinds, first, line + stencil->size[0]);
            if (runs) runs[count] = (FgSweepRun){first, end, kinds[first]};
            count++;
        }
    return count;
}

static int32_t list_row(const FgStencil *stencil, int32_t kind, int component, int32_t first,
                        FgSweep *sweep) {
    const int block = stencil->block;
    const double *rows = fg_kind_rows(stencil, kind) + component * block;
    const double diagonal = rows[FG_SELF * block * block + component];
    int32_t end = first;
    double ratio_sum = 0;
    for (int other = 0; other < block; other++)
        for (int neighbour = 0; neighbour < FG_NEIGHBOURS; neighbour++) {
            const double entry = rows[neighbour * block * block + other];
            if (entry == 0) continue;
            sweep->offsets[end] =
                (other - component) * stencil->node_count + fg_neighbour_offset(stencil, neighbour);
            sweep->entries[end] = entry;
            sweep->ratios[end++] = (float)(entry / diagonal);
            ratio_sum += fabs(entry / diagonal);
        }
    sweep->rows[kind * block + component] = (FgSweepRow){first, end, diagonal};
    if (end == first) return end;
    sweep->least_diagonal = fmin(sweep->least_diagonal, diagonal);
    sweep->most_diagonal = fmax(sweep->most_diagonal, diagonal);
    sweep->most_ratio_sum = fmax(sweep->most_ratio_sum, ratio_sum);
    return end;
}

bool fg_sweep_create(FgPool *pool, const FgStencil *stencil, FgSweep *sweep) {
    const int block = stencil->block;
    const int64_t most = (int64_t)stencil->kinds.count * FG_NEIGHBOURS * block * block;
    *sweep =
        (FgSweep){stencil->node_count, block, list_runs(stencil, NULL), .least_diagonal = INFINITY};
    sweep->runs = FG_NEW(pool, FgSweepRun, sweep->run_count);
    sweep->rows = FG_NEW(pool, FgSweepRow, (int64_t)stencil->kinds.count * block);
    sweep->offsets = FG_NEW(pool, int32_t, most);
    sweep->entries = FG_NEW(pool, double, most);
    sweep->ratios = FG_NEW(pool, float, most);
    bool *listed = FG_NEW(pool, bool, stencil->kinds.count);
    if (!sweep->runs || !sweep->rows || !sweep->offsets || !sweep->entries || !sweep->ratios ||
        !listed)
        return false;
    list_runs(stencil, sweep->runs);
    for (int32_t i = 0, end = 0; i < sweep->run_count; i++) {
        const int32_t kind = sweep->runs[i].kind;
        for (int c = 0; !listed[kind] && c < block; c++)
            end = list_row(stencil, kind, c, end, sweep);
        listed[kind] = true;
    }
    return true;
}

/* out = mix[0] x + mix[1] b + mix[2] (the row's entries times x), for the `length` nodes of a run.
 * Four vectors go at once; the last ones step back to stay inside, and so do some nodes twice. */
// NOLINTBEGIN(bugprone-macro-parentheses)
#define DEFINE_RUN(name, Number)                                                                   \
    static inline void name(int32_t length, int32_t count, const int32_t *offsets,                 \
                            const Number *entries, const Number mix[3], const Number *b,           \
                            const Number *x, Number *out) {                                        \
        typedef Number Wide __attribute__((vector_size(sizeof(real)), aligned(4), may_alias));     \
        const int32_t width = sizeof(Wide) / sizeof(Number), last = length - width;                \
        for (int32_t i = 0; last < 0 && i < length; i++) {                                         \
            Number sum = 0;                                                                        \
            for (int32_t k = 0; k < count; k++) sum += entries[k] * x[i + offsets[k]];             \
            out[i] = mix[0] * x[i] + mix[1] * b[i] + mix[2] * sum;                                 \
        }                                                                                          \
        for (int32_t i = 0; last >= 0 && i < length; i += 4 * width) {                             \
            ptrdiff_t at[4];                                                                       \
            Wide sums[4] = {{0}};                                                                  \
            _Pragma("GCC unroll 4") for (int v = 0; v < 4; v++) at[v] =                            \
                i + v * width < last ? i + v * width : last;                                       \
            for (int32_t k = 0; k < count; k++)                                                    \
                _Pragma("GCC unroll 4") for (int v = 0; v < 4; v++) sums[v] +=                     \
                    entries[k] * *(const Wide *)(x + offsets[k] + at[v]);                          \
            _Pragma("GCC unroll 4") for (int v = 0; v < 4; v++) * (Wide *)(out + at[v]) =          \
                mix[0] * *(const Wide *)(x + at[v]) + mix[1] * *(const Wide *)(b + at[v]) +        \
                mix[2] * sums[v];                                                                  \
        }                                                                                          \
    }
// NOLINTEND(bugprone-macro-parentheses)
DEFINE_RUN(run_double, double)
DEFINE_RUN(run_single, float)

void fg_sweep_multiply(const FgSweep *sweep, const double *x, double *y) {
    FG_OMP(parallel for if (sweep->node_count * sweep->block >= FG_LARGE_GRID))
    for (int32_t i = 0; i < sweep->run_count; i++) {
        const FgSweepRun run = sweep->runs[i];
        for (int c = 0; c < sweep->block; c++) {
            const FgSweepRow *row = &sweep->rows[run.kind * sweep->block + c];
            const int32_t at = c * sweep->node_count + run.first;
            run_double(run.end - run.first, row->end - row->first, sweep->offsets + row->first,
                       sweep->entries + row->first, (double[3]){0, 0, 1}, x + at, x + at, y + at);
        }
    }
}

void fg_sweep_diagonal(const FgSweep *sweep, double *diagonal) {
    for (const FgSweepRun *run = sweep->runs; run < sweep->runs + sweep->run_count; run++)
        for (int c = 0; c < sweep->block; c++)
            for (int32_t node = run->first; node < run->end; node++)
                diagonal[c * sweep->node_count + node] =
                    sweep->rows[run->kind * sweep->block + c].diagonal;
}

void fg_sweep_relax(const FgSweep *sweep, double unit, double damping, const float *b,
                    const float *x, float *out) {
    const double per_unit = 1 / unit;
    FG_OMP(parallel if (sweep->node_count * sweep->block >= FG_LARGE_GRID)) {
        const uint64_t mode = fg_drop_subnormals();
        FG_OMP(for nowait)
        for (int32_t i = 0; i < sweep->run_count; i++) {
            const FgSweepRun run = sweep->runs[i];
            for (int c = 0; c < sweep->block; c++) {
                const FgSweepRow *row = &sweep->rows[run.kind * sweep->block + c];
                const int32_t at = c * sweep->node_count + run.first;
                const float diagonal = (float)(row->diagonal * per_unit), step = (float)damping;
                float mix[3] = {0};
                if (diagonal != 0) {
                    mix[0] = damping != 0 && x ? 1 : 0;
                    mix[1] = damping != 0 ? step / diagonal : 1;
                    mix[2] = damping != 0 ? -step : -diagonal;
                }
                run_single(run.end - run.first, x ? row->end - row->first : 0,
                           sweep->offsets + row->first, sweep->ratios + row->first, mix, b + at,
                           (x ? x : b) + at, out + at);
            }
        }
        fg_restore_subnormals(mode);
    }
}
