/* The solver that factors the operator's matrix, in a band or as a sparse one. */
#ifndef FG_SOLVE_DIRECT_DIRECT_H
#define FG_SOLVE_DIRECT_DIRECT_H

#include "linear/solver.h"

/* The method is FG_BAND, FG_DIRECT, or FG_AUTO for whichever can be had. */
FgSolver *fg_direct_solver(const FgLinearOperator *op, FgSolverOptions options, FgError *error);

/* Of such a solver: whether the band costs too little for anything else to be worth starting. */
bool fg_direct_band_is_cheap(FgSolver *solver);

#endif
