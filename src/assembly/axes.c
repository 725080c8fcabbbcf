/* A line of inputs is held in registers while the table's rows pass. That needs its length as a
 * constant, so the loop is compiled once for each usual length. */
#include "assembly/axes.h"

#include <stddef.h>

FgLineTable fg_line_table(const FgLinePoints *nodes, const FgLinePoints *points, bool slopes) {
    FgLineTable table = {points->count, nodes->count, {{0}}};
    for (int q = 0; q < points->count; q++)
        for (int i = 0; i < nodes->count; i++) {
            long double value = 1, slope = 0;
            for (int j = 0; j < nodes->count; j++) {
                if (j == i) continue;
                const long double gap = (long double)nodes->at[i] - nodes->at[j];
                const long double offset = (long double)points->at[q] - nodes->at[j];
                slope = (slope * offset + value) / gap;
                value *= offset / gap;
            }
            table.at[q][i] = (double)(slopes ? slope : value);
        }
    return table;
}

FgLineTable fg_line_transpose(const FgLineTable *table) {
    FgLineTable transpose = {table->columns, table->rows, {{0}}};
    for (int i = 0; i < table->rows; i++)
        for (int j = 0; j < table->columns; j++) transpose.at[j][i] = table->at[i][j];
    return transpose;
}

FG_SPECIALISED void multiply_lines(const FgLineTable *restrict table, int rows, int columns,
                                   ptrdiff_t inner, int outer, const real *restrict in, bool add,
                                   real *restrict out) {
    for (int slab = 0; slab < outer; slab++, in += columns * inner, out += rows * inner)
        for (ptrdiff_t i = 0; i < inner; i++) {
            real line[FG_MOST_ON_LINE];
#pragma GCC unroll 10
            for (int c = 0; c < columns; c++) line[c] = in[c * inner + i];
#pragma GCC unroll 5
            for (int r = 0; r < rows; r++) {
                real sum = table->at[r][0] * in[i];
#pragma GCC unroll 10
                for (int c = 1; c < columns; c++) sum += table->at[r][c] * line[c];
                out[r * inner + i] = add ? out[r * inner + i] + sum : sum;
            }
        }
}

#define LENGTH(n)                                                                                  \
    case n:                                                                                        \
        if (table->rows == (n) && (n) <= 5)                                                        \
            multiply_lines(table, n, n, inner, outer, in, add, out);                               \
        else                                                                                       \
            multiply_lines(table, table->rows, n, inner, outer, in, add, out);                     \
        break

void fg_along_axis(const FgLineTable *table, int inner, int outer, const real *in, bool add,
                   real *out) {
    switch (table->columns) {
        LENGTH(2);
        LENGTH(3);
        LENGTH(4);
        LENGTH(5);
        LENGTH(6);
        LENGTH(7);
        LENGTH(8);
        LENGTH(9);
        LENGTH(10);
    default: multiply_lines(table, table->rows, table->columns, inner, outer, in, add, out);
    }
}

void fg_along_axes(int dimension, const FgLineTable *const tables[3], const real *in, bool add,
                   real *work, real *out) {
    const int rows = tables[0]->rows, columns = tables[0]->columns;
    for (int axis = 0; axis < dimension; axis++) {
        const int inner = fg_power(rows, axis), outer = fg_power(columns, dimension - 1 - axis);
        const bool last = axis == dimension - 1;
        fg_along_axis(tables[axis], inner, outer, in, last && add, last ? out : work);
        in = work;
        work += inner * rows * outer;
    }
}
