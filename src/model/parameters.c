#include "model/parameters.h"

#include "base/suggest.h"

#include <string.h>

double *fg_default_parameters(FgPool *pool, const FgProblem *problem) {
    double *values = FG_NEW(pool, double, problem->parameter_count);
    for (int i = 0; values && i < problem->parameter_count; i++)
        values[i] = problem->parameters[i].value;
    return values;
}

int fg_find_parameter(const FgProblem *problem, const char *name, FgError *error) {
    for (int i = 0; i < problem->parameter_count; i++)
        if (strcmp(problem->parameters[i].name, name) == 0) return i;
    FG_SCRATCH(scratch, error);
    const char **names = FG_NEW(&scratch, const char *, problem->parameter_count);
    if (!names) return -1;
    for (int i = 0; i < problem->parameter_count; i++) names[i] = problem->parameters[i].name;
    fg_error_set(error, FG_BAD_INPUT, "unknown parameter '%s'", name);
    if (problem->parameter_count > 0)
        fg_suggest(error, name, names, problem->parameter_count);
    else
        fg_error_append(error, "; %s declares none with param()", problem->spec);
    return -1;
}
