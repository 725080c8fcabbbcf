#include "model/parameters.h"

#include "base/suggest.h"

double *fg_default_parameters(FgPool *pool, const FgProblem *problem) {
    double *values = FG_NEW(pool, double, problem->parameter_count);
    for (int i = 0; values && i < problem->parameter_count; i++)
        values[i] = problem->parameters[i].value;
    return values;
}

int fg_find_parameter(const FgProblem *problem, const char *name, FgError *error) {
    const int count = problem->parameter_count;
    const int index = FG_FIND_NAME(error, "unknown parameter", name, problem->parameters, count);
    if (count == 0) fg_error_append(error, "; %s declares none with param()", problem->spec);
    return index;
}
