/* Elimination of a partitioned band matrix, in all parts at once and without row exchanges. */
#include "solve/line/partition.h"

#include "linear/block.h"
#include "linear/vector.h"

#include <string.h>

/* Fill that has faded to this share of its peak is dropped, long before it becomes subnormal. */
#define FADED 1e-40
/* What the trial solve may leave: of a row's terms, and of an unknown's size. */
#define SAFE_RESIDUAL 1e-12
#define SAFE_ERROR 1e-5

typedef struct {
    const FgPartition *partition;
    int w, width;
    int64_t inner, reach;
    real *band;                     /* [inner + w][width], eliminated in place */
    real *scale, *lower, *upper;    /* as in FgPartFactors */
    real *fill_rows, *fill_columns; /* [inner + w][w] */
    real *row_peak, *column_peak;   /* [w] */
    real *corner;                   /* [w][w], what falls on the separator before the part */
    int32_t *separator_before;
    int separator_count;
    double *system; /* the separators', laid out as its inverse is in FgPartFactors */
} Elimination;

static int32_t separator_number(const Elimination *e, int32_t index) {
    const int32_t number = index - (int32_t)(e->inner + e->w) * FG_LANES;
    return number < e->w * FG_LANES ? number : number - e->w * FG_LANES;
}

static double *system_entry(const Elimination *e, int row, int column) {
    return e->system + column * (e->w + 1) * FG_LANES + row;
}

/* Sorts the matrix's entries into the parts, the first fill and the separators' own system. */
static void distribute(Elimination *e, real *matrix) {
    const FgPartition *partition = e->partition;
    const int w = e->w;
    const int64_t length = e->inner + w;
    memcpy(e->band, matrix, (size_t)(length * e->width) * sizeof *matrix);
    for (int i = 0; i < w; i++)
        for (int k = 0; k < w; k++) {
            e->band[(e->inner + i) * e->width + w + k - i] = fg_all(0);
            if (k < i) continue;
            e->fill_columns[i * w + k] = matrix[i * e->width + k - i];
            for (int lane = 0; lane < FG_LANES; lane++) {
                const int64_t row = (lane * length - w + k + partition->count) % partition->count;
                e->fill_rows[i * w + k][lane] =
                    *fg_partition_entry(partition, matrix, row, w + i - k);
            }
        }
    for (int k = 0; k < w * FG_LANES; k++)
        e->separator_before[k] = separator_number(e, partition->parts.before[k]);
    for (int row = 0; row < e->separator_count; row++) {
        const int64_t position = row < w * FG_LANES
                                     ? row % FG_LANES * length + e->inner + row / FG_LANES
                                     : e->inner * FG_LANES + row;
        for (int offset = -w; offset <= w; offset++) {
            const int column =
                separator_number(e, fg_partition_index(partition, position + offset));
            if (column >= 0)
                *system_entry(e, row, column) +=
                    *fg_partition_entry(partition, matrix, position, offset);
        }
    }
}

/* True if anything is left in any lane. */
static bool drop_faded(real *fill, real *peak) {
    *peak = fg_max(*peak, fg_abs(*fill));
    *fill = fg_choose((FgMask)(fg_abs(*fill) < FADED * *peak), fg_all(0), *fill);
    bool left = false;
    for (int lane = 0; lane < FG_LANES; lane++) left |= (*fill)[lane] != 0;
    return left;
}

static void carry_fill(Elimination *e, int64_t i) {
    const int w = e->w;
    real *rows = e->fill_rows + i * w, *columns = e->fill_columns + i * w;
    for (int k = 0; k < w; k++) {
        columns[k] *= e->scale[i];
        if (drop_faded(rows + k, e->row_peak + k)) e->reach = i + 1;
        if (drop_faded(columns + k, e->column_peak + k)) e->reach = i + 1;
    }
    for (int r = 1; r <= w; r++)
        for (int k = 0; k < w; k++) {
            columns[r * w + k] -= e->band[(i + r) * e->width + w - r] * columns[k];
            rows[r * w + k] -= rows[k] * e->upper[i * w + r - 1];
            e->corner[(r - 1) * w + k] -= rows[r - 1] * columns[k];
        }
}

static void eliminate_parts(Elimination *e) {
    const int w = e->w;
    for (int64_t i = 0; i < e->inner + w; i++) {
        const real *row = e->band + i * e->width;
        e->scale[i] = i < e->inner ? 1.0 / row[w] : fg_all(1);
        for (int k = 0; k < w; k++)
            if (i - w + k >= 0 && i - w + k < e->inner) e->lower[i * w + k] = row[k] * e->scale[i];
        if (i >= e->inner) continue;
        real *upper = e->upper + i * w;
        for (int k = 0; k < w; k++) upper[k] = row[w + 1 + k] * e->scale[i];
        for (int r = 1; r <= w; r++) {
            real *below = e->band + (i + r) * e->width + w - r;
            for (int k = 0; k < w; k++) below[k + 1] -= below[0] * upper[k];
        }
        if (i < e->reach + w) carry_fill(e, i);
    }
}

static void add_complements(const Elimination *e) {
    const int w = e->w;
    for (int lane = 0; lane < FG_LANES; lane++)
        for (int p = 0; p < w; p++)
            for (int q = 0; q < w; q++) {
                const int own_p = p * FG_LANES + lane, own_q = q * FG_LANES + lane;
                const int before_p = e->separator_before[own_p];
                const int before_q = e->separator_before[own_q];
                *system_entry(e, own_p, own_q) +=
                    e->band[(e->inner + p) * e->width + w + q - p][lane];
                *system_entry(e, own_p, before_q) += e->fill_columns[(e->inner + p) * w + q][lane];
                *system_entry(e, before_p, own_q) += e->fill_rows[(e->inner + q) * w + p][lane];
                *system_entry(e, before_p, before_q) += e->corner[p * w + q][lane];
            }
}

/* Puts |A| in the place of the eliminated band, and finds the size that each unknown has when all
 * weigh alike in their own equations. A row with nothing beside its diagonal may be that of a fixed
 * unknown, whose units it does not tell: that gets 0. */
static void take_magnitudes(const Elimination *e, const real *matrix, real *sizes) {
    for (int64_t i = 0; i <= e->inner + e->w; i++) {
        real *row = e->band + i * e->width, beside = {0};
        for (int k = 0; k < e->width; k++) {
            row[k] = fg_abs(matrix[i * e->width + k]);
            if (k != e->w) beside += row[k];
        }
        const real weight = fg_choose((FgMask)(row[e->w] > 0.0), row[e->w], beside);
        sizes[i + (i < e->inner + e->w ? e->w : 2 * e->w)] = fg_when(beside, 1.0 / fg_sqrt(weight));
    }
}

static bool try_factors(FgPool *scratch, const Elimination *e, const real *matrix,
                        const FgPartFactors *factors, bool *safe) {
    const FgPartition *partition = e->partition;
    const FgParts *parts = &partition->parts;
    const FgSweeps *sweeps = partition->sweeps;
    const size_t size = partition->size;
    double *sizes = FG_NEW(scratch, double, 5 * size);
    if (!sizes) return false;
    double *wanted = sizes + size, *residual = wanted + size, *found = residual + size;
    double *terms = found + size;
    take_magnitudes(e, matrix, (real *)sizes);
    fg_fill_random(size, 1, wanted);
    for (size_t i = 0; i < size; i++) wanted[i] *= sizes[i];
    /* Products are subtracted, so `found` and `terms` come out with a minus sign. */
    sweeps->subtract_product(parts, e->band, (real *)sizes, (real *)terms);
    sweeps->subtract_product(parts, matrix, (real *)wanted, (real *)residual);
    memcpy(found, residual, size * sizeof *found);
    sweeps->solve(parts, factors, (real *)found);
    sweeps->subtract_product(parts, matrix, (real *)found, (real *)residual);
    *safe = true;
    for (int64_t unknown = 0; unknown < partition->count; unknown++) {
        const int32_t i = partition->index[unknown];
        *safe &= fabs(residual[i]) <= SAFE_RESIDUAL * -terms[i] &&
                 fabs(wanted[i] + found[i]) <= SAFE_ERROR * sizes[i];
    }
    return true;
}

bool fg_partition_factor(FgPool *pool, const FgPartition *partition, real *matrix,
                         FgPartFactors *factors, bool *safe) {
    FG_SCRATCH(scratch, pool->error);
    const int w = partition->parts.half_band, width = 2 * w + 1;
    const int count = w * FG_LANES + partition->parts.left_over;
    const int64_t length = partition->parts.inner + w;
    Elimination e = {.partition = partition,
                     .w = w,
                     .width = width,
                     .inner = partition->parts.inner,
                     .band = fg_partition_new_matrix(&scratch, partition),
                     .scale = FG_NEW(pool, real, length),
                     .lower = FG_NEW(pool, real, w * length),
                     .upper = FG_NEW(pool, real, w * length),
                     .fill_rows = FG_NEW(pool, real, w * length),
                     .fill_columns = FG_NEW(pool, real, w * length),
                     .row_peak = FG_NEW(&scratch, real, w),
                     .column_peak = FG_NEW(&scratch, real, w),
                     .corner = FG_NEW(&scratch, real, w * w),
                     .separator_before = FG_NEW(pool, int32_t, w * FG_LANES),
                     .separator_count = count,
                     .system = FG_NEW(pool, double, (w + 1) * FG_LANES * count)};
    if (!e.band || !e.scale || !e.lower || !e.upper || !e.fill_rows || !e.fill_columns ||
        !e.row_peak || !e.column_peak || !e.corner || !e.separator_before || !e.system)
        return false;
    distribute(&e, matrix);
    eliminate_parts(&e);
    add_complements(&e);
    /* A zero pivot leaves numbers that fail the trial. */
    fg_dense_invert(count, (w + 1) * FG_LANES, e.system, NULL);
    *factors = (FgPartFactors){
        e.scale,         e.lower, e.upper, e.reach, e.fill_rows, e.fill_columns, e.separator_before,
        (real *)e.system};
    return try_factors(&scratch, &e, matrix, factors, safe);
}

void fg_scale_step(const FgParts *parts, const FgPartFactors *factors, real *matrix, real *load) {
    const int width = 2 * parts->half_band + 1;
    for (int64_t i = 0; i < parts->inner; i++)
        for (int k = 0; k < width; k++) matrix[i * width + k] *= factors->scale[i];
    for (int64_t i = 0; i < parts->inner; i++) load[parts->half_band + i] *= factors->scale[i];
}
