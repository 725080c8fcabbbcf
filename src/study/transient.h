/* From time 0 to the model's `stop`, a stage for each step. */
#ifndef FG_STUDY_TRANSIENT_H
#define FG_STUDY_TRANSIENT_H

#include "study/run.h"

extern const FgProcedure fg_transient;

#endif
