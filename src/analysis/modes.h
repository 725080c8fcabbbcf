/* The lowest modes of K x = lambda M x, a stage for each. Reports are of the lowest. */
#ifndef FG_ANALYSIS_MODES_H
#define FG_ANALYSIS_MODES_H

#include "analysis/analysis.h"

extern const FgProcedure fg_modes;

#endif
