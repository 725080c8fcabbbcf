/* The lowest modes of K x = lambda M x, a stage for each. Reports are of the lowest. */
#ifndef FG_STUDY_MODES_H
#define FG_STUDY_MODES_H

#include "study/run.h"

extern const FgProcedure fg_modes;

#endif
