/* The sums over points and dofs that quadrature kernels are made of: small dense products of a
 * table of doubles with numbers in lanes. They know nothing of forms; a kernel says which tables
 * meet which coefficients, and where the result goes. */
#ifndef FG_ASSEMBLY_CONTRACTION_H
#define FG_ASSEMBLY_CONTRACTION_H

#include "contract/kernel.h"

/* The next `count` reals of a kernel's room to work. */
static inline void *fg_take(real **work, int count) { return (*work += count) - count; }

/* Entry (i, j) is at[i * down + j * across]. Results are added to it, or replace it. */
typedef struct {
    real *at;
    int down, across;
    bool add;
} FgStrided;

/* Shape functions at the points: table[point][slots][count]. */
typedef struct {
    const void *table;
    int slots, count;
} FgArgument;

/* values[point][slot][component], from dofs[function][component]. */
void fg_interpolate(int points, FgArgument basis, int components, const void *dofs, void *values);

/* out(i, j) = the sum over t of table[t][i] * in[t][j] */
void fg_contract(int depth, int rows, int columns, const void *table, const void *in,
                 FgStrided out);

/* The sum over the points of B^T G, with G[point][test slot]. */
static inline void fg_contract_test(int points, FgArgument test, const void *G, FgStrided out) {
    fg_contract(points * test.slots, test.count, 1, test.table, G, out);
}

/* The sum over the points of B^T G B, with G[point][test slot][trial slot]. With `upper`, entries
 * below the diagonal are left to fg_mirror. It needs points * test.slots * FG_TILE_COLUMNS of work.
 */
enum { FG_TILE_COLUMNS = 3 };
void fg_contract_both(int points, FgArgument test, const void *G, FgArgument trial, bool upper,
                      real *work, FgStrided out);

/* to(j, i) = from(i, j); only for i < j if they are the same block. */
void fg_mirror(int rows, int columns, FgStrided from, FgStrided to);

/* Multiplies each row, and a matrix's columns too, by its scale. */
void fg_scale_tensor(int rank, int n, const real *scales, real *tensor);

/* Sum factorisation
 *
 * Where shape functions and points are both products over the axes, the sum is taken one axis at a
 * time, which at order p in 3D costs p^7 and not p^9. Along an axis, a test and a trial function of
 * the line make a pair. An axis is folded if it keeps only the pairs with test <= trial. */

/* A sum of terms that differentiate alike along the axes still to come. Those that join the same
 * stream once this axis is summed over are neighbours, so that one product sums them all. */
typedef struct {
    int test, trial; /* the slots along this axis */
    int next;        /* the stream that it joins */
    int coefficient; /* along the last axis, which comes first, a stream is one term: its G */
} FgStream;

/* A symmetric block is folded along its last axis, and its entries are mirrored. Another axis is
 * folded if exchanging the pair along it alone changes nothing. */
typedef struct {
    int dimension;
    int counts[2];      /* the lines' functions: test, trial */
    const int *dofs[2]; /* the elements', by their functions along z, y and x */
    bool folded[3];
    int pairs[3]; /* 1 past the dimension */
    int stream_counts[3];
    const FgStream *streams[3];
} FgFactors;

/* With m points along each axis, G[coefficient][point], and the lines' tables by axis. A vector's
 * trial tables are NULL, with a count of 1. */
void fg_contract_axes(const FgFactors *factors, int m, const FgArgument *test, const void *G,
                      const FgArgument *trial, real *work, FgStrided out);
int fg_axes_work(const FgFactors *factors, int m);

#endif
