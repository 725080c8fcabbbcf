/* The lowest eigenpairs by a factorisation. It serves every problem that fits in memory. */
#ifndef FG_SOLVE_EIGEN_SHIFT_H
#define FG_SOLVE_EIGEN_SHIFT_H

#include "solve/eigen/pairs.h"

/* As fg_eigen_lowest. The method is that of fg_factor. */
bool fg_shift_invert(FgPool *pool, const FgLinearOperator *stiffness, const FgLinearOperator *mass,
                     int count, FgMethod method, FgEigenpairs *pairs);

#endif
