/* Eigenvalues of a small symmetric matrix. */
#ifndef FG_SOLVE_EIGEN_DENSE_H
#define FG_SOLVE_EIGEN_DENSE_H

#include <stdbool.h>
#include <stddef.h>

/* Spoils matrix[size][size]. The values come in no order, and row i of vectors[size][size] belongs
 * to value i. `work` holds 2 size. False if the entries are not finite. */
bool fg_dense_eigen(size_t size, double *matrix, double *values, double *vectors, double *work);

/* Exchanges two of those pairs. */
void fg_dense_exchange(size_t size, size_t i, size_t j, double *values, double *vectors,
                       double *work);

#endif
