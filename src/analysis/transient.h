/* From time 0 to the model's `stop`, a stage for each step. */
#ifndef FG_ANALYSIS_TRANSIENT_H
#define FG_ANALYSIS_TRANSIENT_H

#include "analysis/analysis.h"

extern const FgProcedure fg_transient;

#endif
