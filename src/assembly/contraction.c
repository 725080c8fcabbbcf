/* A product is taken a tile at a time, with the tile's sums held in registers. A tile that reaches
 * past the end repeats the last row or column, and so reads and writes nothing out of range. */
#include "assembly/contraction.h"

/* A tile is 4 by 3, 5 by 2 or 8 by 1: with its operands, at most sixteen registers. */
enum { MOST_TILE_ROWS = 8, MOST_TILE_SUMS = 12 };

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

FG_SPECIALISED void multiply_tile(const Product *p, int row, int column, int height, int width) {
    ptrdiff_t rows[MOST_TILE_ROWS], columns[FG_TILE_COLUMNS];
    real sums[MOST_TILE_SUMS] = {{0}};
#pragma GCC unroll 8
    for (int i = 0; i < height; i++) rows[i] = below(row + i, p->rows);
#pragma GCC unroll 3
    for (int j = 0; j < width; j++) columns[j] = below(column + j, p->columns);
    const double *table = p->table;
    const real *in = p->in;
    for (int t = 0; t < p->depth; t++, table += p->step, in += p->width)
#pragma GCC unroll 12
        for (int k = 0; k < height * width; k++)
            sums[k] += table[rows[k / width] * p->stride] * in[columns[k % width]];
    const FgStrided out = p->out;
    if (out.add) {
#pragma GCC unroll 12
        for (int k = 0; k < height * width; k++)
            sums[k] += out.at[rows[k / width] * out.down + columns[k % width] * out.across];
    }
#pragma GCC unroll 12
    for (int k = 0; k < height * width; k++)
        out.at[rows[k / width] * out.down + columns[k % width] * out.across] = sums[k];
}

FG_SPECIALISED void multiply_tiles(const Product *p, int height, int width) {
    for (int row = 0; row < p->rows; row += height)
        for (int column = 0; column < p->columns; column += width)
            multiply_tile(p, row, column, height, width);
}

/* The sums that tiles of a size take, with those that they repeat. */
static inline int covered(const Product *p, int height, int width) {
    return (p->rows + height - 1) / height * height * ((p->columns + width - 1) / width * width);
}

static void multiply(const Product *p) {
    if (p->rows == 1 && p->columns == 1)
        multiply_tile(p, 0, 0, 1, 1);
    else if (p->columns == 1)
        multiply_tiles(p, 8, 1);
    else if (covered(p, 5, 2) < covered(p, 4, 3))
        multiply_tiles(p, 5, 2);
    else
        multiply_tiles(p, 4, 3);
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
FG_SPECIALISED void apply_trial(int points, int test_slots, const real *restrict G,
                                FgArgument trial, int slots, int column, real *restrict tile) {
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
