/* The partitioned band solver, held against plain products with the same matrix. */
#include "solve/line/partition.h"
#include "unit.h"

extern const FgSweeps band1_sweeps, band2_sweeps, band5_sweeps;
static const FgSweeps *const ALL_SWEEPS[] = {&band1_sweeps, &band2_sweeps, &band5_sweeps};

typedef struct {
    FgError error;
    FgPool pool;
    FgPartition partition;
    int32_t count;
    uint64_t seed;
} Fixture;

/* The chain runs backwards through the unknowns, so that positions matter. */
static void set_up(Fixture *f, const FgSweeps *sweeps, int32_t count) {
    *f = (Fixture){.count = count, .seed = (uint64_t)count};
    f->pool = fg_pool(&f->error);
    int32_t *position = FG_NEW(&f->pool, int32_t, count);
    for (int32_t i = 0; i < count; i++) position[i] = count - 1 - i;
    ck_assert(fg_partition_is_possible(sweeps, (size_t)count));
    ck_assert(fg_partition_create(&f->pool, sweeps, (size_t)count, position, &f->partition));
}

/* Entries from -1 to 0 within `reach` of the diagonal, and rows that sum to `row_sum`. */
static FgMatrix random_matrix(Fixture *f, int reach, bool periodic, double row_sum) {
    const int32_t n = f->count;
    FgMatrix a = {n, n, 1, FG_NEW(&f->pool, int64_t, n + 1), NULL, NULL};
    a.column = FG_NEW(&f->pool, int32_t, (2 * reach + 1) * n);
    a.value = FG_NEW(&f->pool, double, (2 * reach + 1) * n);
    int64_t at = 0;
    for (int32_t i = 0; i < n; a.start[++i] = at) {
        double *diagonal = a.value + at;
        *diagonal = row_sum;
        a.column[at++] = i;
        for (int32_t j = i - reach; j <= i + reach; j++) {
            if (j == i || (!periodic && (j < 0 || j >= n))) continue;
            a.column[at] = (j + n) % n;
            *diagonal -= a.value[at++] = -next_random(&f->seed);
        }
    }
    return a;
}

static real *band_of(Fixture *f, const FgMatrix *matrix) {
    real *band = fg_partition_new_matrix(&f->pool, &f->partition);
    ck_assert(fg_partition_load(&f->partition, matrix, band));
    return band;
}

static double *random_vector(Fixture *f) {
    double *x = FG_NEW(&f->pool, double, f->count);
    for (int32_t i = 0; i < f->count; i++) x[i] = next_random(&f->seed) - 0.5;
    return x;
}

static real *spread(Fixture *f, const double *x) {
    double *lanes = FG_NEW(&f->pool, double, f->partition.size);
    fg_partition_spread(&f->partition, x, lanes);
    return (real *)lanes;
}

static void expect_product(Fixture *f, const FgMatrix *a, const real *lanes, const double *b) {
    double *x = random_vector(f), *product = random_vector(f);
    fg_partition_collect(&f->partition, (const double *)lanes, x);
    fg_matrix_multiply(a, x, product);
    double worst = 0;
    for (int32_t i = 0; i < f->count; i++) worst += fabs(product[i] - b[i]) / f->count;
    ck_assert_double_lt(worst, 1e-12);
}

static void solve_and_march(const FgSweeps *sweeps, int32_t count, bool periodic, double row_sum) {
    Fixture f;
    set_up(&f, sweeps, count);
    const FgParts *parts = &f.partition.parts;
    const FgMatrix a = random_matrix(&f, sweeps->half_band, periodic, row_sum);
    const FgMatrix b = random_matrix(&f, sweeps->half_band, periodic, 1);
    FgPartFactors factors;
    bool safe;
    ck_assert(fg_partition_factor(&f.pool, &f.partition, band_of(&f, &a), &factors, &safe) && safe);
    const double *load = random_vector(&f), *start = random_vector(&f);
    real *x = spread(&f, load);
    sweeps->solve(parts, &factors, x);
    expect_product(&f, &a, x, load);

    double *right_side = random_vector(&f);
    fg_matrix_multiply(&b, start, right_side);
    for (int32_t i = 0; i < count; i++) right_side[i] += load[i];
    real *band = band_of(&f, &b), *scaled_load = spread(&f, load);
    fg_scale_step(parts, &factors, band, scaled_load);
    x = spread(&f, start);
    sweeps->march(parts, &factors, band, scaled_load, 1, x);
    expect_product(&f, &a, x, right_side);
    fg_pool_free(&f.pool);
}

START_TEST(solves_at_every_remainder) {
    const FgSweeps *sweeps = ALL_SWEEPS[_i];
    for (int32_t extra = 0; extra <= 2 * FG_LANES; extra++) {
        solve_and_march(sweeps, 2 * sweeps->half_band * FG_LANES + extra, true, 0.1);
        solve_and_march(sweeps, 200 + extra, extra % 3 != 0, 0.1);
    }
}

START_TEST(solves_where_the_fill_fades) { solve_and_march(ALL_SWEEPS[_i], 5003, true, 10); }

START_TEST(calls_a_singular_matrix_or_a_tiny_pivot_unsafe) {
    Fixture f;
    set_up(&f, ALL_SWEEPS[_i], 203);
    const int w = ALL_SWEEPS[_i]->half_band;
    const FgMatrix singular = random_matrix(&f, w, true, 0),
                   regular = random_matrix(&f, w, true, 1);
    FgPartFactors factors;
    bool safe;
    ck_assert(fg_partition_factor(&f.pool, &f.partition, band_of(&f, &singular), &factors, &safe));
    ck_assert(!safe);
    real *band = band_of(&f, &regular);
    *fg_partition_entry(&f.partition, band, 0, 0) = 1e-11;
    ck_assert(fg_partition_factor(&f.pool, &f.partition, band, &factors, &safe));
    ck_assert(!safe);
    const FgMatrix wide = random_matrix(&f, w + 1, true, 1);
    ck_assert(!fg_partition_load(&f.partition, &wide, band));
    fg_pool_free(&f.pool);
}

void add_tests(TCase *tests) {
    tcase_add_loop_test(tests, solves_at_every_remainder, 0, 3);
    tcase_add_loop_test(tests, solves_where_the_fill_fades, 0, 3);
    tcase_add_loop_test(tests, calls_a_singular_matrix_or_a_tiny_pivot_unsafe, 0, 3);
}
