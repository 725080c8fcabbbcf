/* A V-cycle of the multigrid for a whole panel of vectors. */
#ifndef FG_SOLVE_EIGEN_CYCLE_H
#define FG_SOLVE_EIGEN_CYCLE_H

#include "solve/eigen/panel.h"

typedef struct FgPanelCycle FgPanelCycle;

/* As fg_multigrid_create, for a definite matrix. NULL on failure. */
FgPanelCycle *fg_panel_cycle_create(FgPool *pool, const FgMatrix *matrix,
                                    const FgLinearOperator *op);

/* Replaces each vector by a multiple of the cycle's answer to it. squares[FG_PANEL] are about those
 * of their norms, weighted by the inverse of the diagonal. */
void fg_panel_cycle_apply(const FgPanelCycle *cycle, const double *squares, FgPanelRow *panel);

#endif
