/* Steady nonlinear problems: Newton's method, and what to try when it fails. */
#ifndef FG_STUDY_NONLINEAR_H
#define FG_STUDY_NONLINEAR_H

#include "study/run.h"

extern const FgProcedure fg_steady_nonlinear;

#endif
