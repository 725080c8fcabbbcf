/* A product is taken a tile at a time, with the tile's sums held in registers. A tile that reaches
 * past the end repeats the last row or column, and so reads and writes nothing out of range. */
#include "assembly/contraction.h"

#include <assert.h>

/* Twelve sums, three operands and a broadcast fill sixteen registers. */
enum { TILE_ROWS = 4, TILE_SIZE = TILE_ROWS * FG_TILE_COLUMNS, VECTOR_ROWS = 8 };

#define SPECIALISED __attribute__((always_inline)) static inline

/* out(i, j) = the sum over t of table[t * step + i * stride] * in[t * width + j] */
typedef struct {
    int depth, rows, columns;
    const double *table;
    ptrdiff_t step, stride;
    const real *in;
    ptrdiff_t width;
    FgStrided out;
} Product;

static inline ptrdiff_t below(int index, int count) { return index < count ? index : count - 1; }

SPECIALISED void multiply_tile(const Product *p, int row, int column, int height, int width) {
    ptrdiff_t rows[VECTOR_ROWS], columns[FG_TILE_COLUMNS];
    real sums[TILE_SIZE], *entries[TILE_SIZE];
#pragma GCC unroll 12
    for (int k = 0; k < height * width; k++) {
        const ptrdiff_t i = below(row + k / width, p->rows);
        const ptrdiff_t j = columns[k % width] = below(column + k % width, p->columns);
        rows[k / width] = i * p->stride;
        entries[k] = p->out.at + i * p->out.down + j * p->out.across;
        sums[k] = p->out.add ? *entries[k] : fg_all(0);
    }
    const double *table = p->table;
    const real *in = p->in;
    for (int t = 0; t < p->depth; t++, table += p->step, in += p->width)
#pragma GCC unroll 12
        for (int k = 0; k < height * width; k++)
            sums[k] += table[rows[k / width]] * in[columns[k % width]];
#pragma GCC unroll 12
    for (int k = 0; k < height * width; k++) *entries[k] = sums[k];
}

static void multiply(const Product *p) {
    if (p->rows == 1 && p->columns == 1)
        multiply_tile(p, 0, 0, 1, 1);
    else if (p->columns == 1)
        for (int row = 0; row < p->rows; row += VECTOR_ROWS)
            multiply_tile(p, row, 0, VECTOR_ROWS, 1);
    else
        for (int column = 0; column < p->columns; column += FG_TILE_COLUMNS)
            for (int row = 0; row < p->rows; row += TILE_ROWS)
                multiply_tile(p, row, column, TILE_ROWS, FG_TILE_COLUMNS);
}

void fg_interpolate(int points, FgArgument basis, int components, const void *dofs, void *values) {
    multiply(&(Product){basis.count, points * basis.slots, components, basis.table, 1, basis.count,
                        dofs, components, .out = {values, components, 1, false}});
}

void fg_contract(int depth, int rows, int columns, const void *table, const void *in,
                 FgStrided out) {
    multiply(&(Product){depth, rows, columns, table, rows, 1, in, columns, out});
}

/* tile[point][a][k] = the sum over b of G[point][a][b] * (slot b of trial function column + k) */
SPECIALISED void apply_trial(int points, int test_slots, const real *restrict G, FgArgument trial,
                             int slots, int column, real *restrict tile) {
    const double *table = trial.table;
    for (int point = 0; point < points; point++, table += slots * trial.count)
        for (int a = 0; a < test_slots; a++, G += slots, tile += FG_TILE_COLUMNS) {
            real sums[FG_TILE_COLUMNS] = {{0}};
#pragma GCC unroll 3
            for (int b = 0; b < slots; b++)
#pragma GCC unroll 3
                for (int k = 0; k < FG_TILE_COLUMNS; k++)
                    sums[k] += G[b] * table[b * trial.count + below(column + k, trial.count)];
#pragma GCC unroll 3
            for (int k = 0; k < FG_TILE_COLUMNS; k++) tile[k] = sums[k];
        }
}

void fg_contract_both(int points, FgArgument test, const void *G, FgArgument trial, bool upper,
                      real *work, FgStrided out) {
    Product p = {.depth = points * test.slots,
                 .table = test.table,
                 test.count,
                 1,
                 work,
                 FG_TILE_COLUMNS,
                 out};
    for (int column = 0; column < trial.count; column += FG_TILE_COLUMNS) {
        if (trial.slots == 3)
            apply_trial(points, test.slots, G, trial, 3, column, work);
        else
            apply_trial(points, test.slots, G, trial, trial.slots, column, work);
        p.columns = (int)below(FG_TILE_COLUMNS, trial.count - column + 1);
        p.rows = upper ? column + p.columns : test.count;
        p.out.at = out.at + column * out.across;
        multiply(&p);
    }
}

void fg_mirror(int rows, int columns, FgStrided from, FgStrided to) {
    for (ptrdiff_t i = 0; i < rows; i++)
        for (ptrdiff_t j = from.at == to.at ? i + 1 : 0; j < columns; j++)
            to.at[j * to.down + i * to.across] = from.at[i * from.down + j * from.across];
}

void fg_scale_tensor(int rank, int n, const real *scales, real *tensor) {
    for (int i = 0; i < n; i++)
        for (int j = 0; j < (rank == 2 ? n : 1); j++)
            *tensor++ *= rank == 2 ? scales[i] * scales[j] : scales[i];
}

/* Sum factorisation. Pairs run by trial function, and for each by test function. */

void fg_multiply_pairs(int points, FgArgument test, int test_slot, FgArgument trial, int trial_slot,
                       bool folded, void *products) {
    const double *left = test.table, *right = trial.table;
    double *out = products;
    for (int q = 0; q < points; q++)
        for (int j = 0; j < trial.count; j++)
            for (int i = 0; i < (folded ? j + 1 : test.count); i++)
                *out++ = left[(q * test.slots + test_slot) * test.count + i] *
                         (right ? right[(q * trial.slots + trial_slot) * trial.count + j] : 1);
}

static inline int pair_of(int i, int j, int test_count, bool folded) {
    if (!folded) return j * test_count + i;
    return i <= j ? j * (j + 1) / 2 + i : i * (i + 1) / 2 + j;
}

/* The pairs along x, for one along each other axis. On the diagonal, half are mirror images. */
static inline void place_line(const FgFactors *factors, const int *tests, const int *trials,
                              bool diagonal, const real *sums, FgStrided out) {
    const bool symmetric = factors->folded[factors->dimension - 1];
    for (int i = 0; i < factors->counts[0]; i++)
        for (int j = diagonal ? i : 0; j < factors->counts[1]; j++) {
            const ptrdiff_t row = tests[i], column = trials[j];
            real *entry = out.at + row * out.down + column * out.across;
            const real sum = sums[pair_of(i, j, factors->counts[0], factors->folded[0])];
            *entry = out.add ? *entry + sum : sum;
            if (symmetric) out.at[column * out.down + row * out.across] = *entry;
        }
}

void fg_place_pairs(const FgFactors *factors, int pair, const void *sums, FgStrided out) {
    assert(factors->dimension == 2 || factors->dimension == 3);
    const int a = factors->counts[0], b = factors->counts[1];
    const bool symmetric = factors->folded[factors->dimension - 1];
    int test = pair, trial = 0;
    for (; test >= (symmetric ? trial + 1 : a); trial++) test -= symmetric ? trial + 1 : a;
    const int rows = factors->dimension == 3 ? a : 1, columns = factors->dimension == 3 ? b : 1;
    const int along_x = factors->folded[0] ? a * (a + 1) / 2 : a * b;
    const bool diagonal = symmetric && test == trial;
    for (int i = 0; i < rows; i++)
        for (int j = diagonal ? i : 0; j < columns; j++)
            place_line(factors, factors->dofs[0] + (test * rows + i) * a,
                       factors->dofs[1] + (trial * columns + j) * b, diagonal && i == j,
                       (const real *)sums + pair_of(i, j, a, factors->folded[1]) * along_x, out);
}
