/* Which methods to try on a matrix, and in what order. */
#ifndef FG_SOLVE_PLAN_H
#define FG_SOLVE_PLAN_H

#include "linear/options.h"

typedef enum { FG_MULTIGRID, FG_INCOMPLETE, FG_COMPLETE } FgPreconditioner;

typedef struct {
    FgMethod method; /* FG_AUTO for whichever complete factorisation can be had */
    FgPreconditioner preconditioner;
    int max_iterations; /* 0 for a factorisation alone */
} FgAttempt;

typedef struct {
    int count;
    FgAttempt attempts[8];
} FgPlan;

/* `band_is_cheap` is false unless the method is FG_AUTO. */
FgPlan fg_plan(const FgMatrix *matrix, const FgLinearOptions *options, bool band_is_cheap);

#endif
