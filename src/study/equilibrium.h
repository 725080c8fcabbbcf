/* Whether the solution of a steady nonlinear problem is stable. */
#ifndef FG_STUDY_EQUILIBRIUM_H
#define FG_STUDY_EQUILIBRIUM_H

#include "study/newton.h"

/* After a solve that began at `guess`: warns if the model's state is an unstable equilibrium. */
bool fg_check_equilibrium(FgNewton *newton, const double *guess);

#endif
