/* Steady nonlinear problems: Newton's method, and what to try when it fails. */
#ifndef FG_ANALYSIS_NONLINEAR_H
#define FG_ANALYSIS_NONLINEAR_H

#include "analysis/analysis.h"

extern const FgProcedure fg_steady_nonlinear;

#endif
