/* A problem's parameters, by name. */
#ifndef FG_MODEL_PARAMETERS_H
#define FG_MODEL_PARAMETERS_H

#include "contract.h"

/* [parameter_count] */
double *fg_default_parameters(FgPool *pool, const FgProblem *problem);

/* The index, or -1 for bad input. */
int fg_find_parameter(const FgProblem *problem, const char *name, FgError *error);

#endif
