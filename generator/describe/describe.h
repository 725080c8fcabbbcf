/* A Problem as the runtime takes it: an FgProblem in memory, whose functions are interpreted. The
 * generator can run it in its own process, and emit/ prints it as C. All that a solver knows of its
 * spec is decided here; printing adds only the compiled kernels. */
#ifndef FEMGEN_DESCRIBE_DESCRIBE_H
#define FEMGEN_DESCRIBE_DESCRIBE_H

#include "algebra/interpreter.h"
#include "form/form.h"

typedef struct {
    const Problem *problem;
    FgPool *pool; /* the algebra's */
    Equation equation;
    FgProblem contract; /* without exact kernels, a chain or sweeps */
} Description;

/* At the parameters' present defaults. It lives as long as the problem. Stops at bad input. */
const Description *describe(const Problem *problem);

/* The closure of each FgFunction. */
typedef struct {
    const Expr *outputs;
    Exprs jets; /* the unknowns, in the order of FgPoint.jets */
    const Interpreter *interpreter;
} Formula;

/* For the files of this folder */

/* Every function of a point is made here. It is absent if count is 0; `outputs` must stay. */
FgFunction describe_function(Description *description, const char *origin, int count,
                             const Expr *outputs);

/* The same, with 0 for the rates of u that the step does not keep. */
FgFunction describe_result(Description *description, const char *origin, int count,
                           const Expr *values);

/* "rod.lua:7" without folders, so that a solver does not depend on where its spec lay. */
const char *describe_origin(const char *origin);

FgMeasure describe_measure(const Measure *measure);

/* The problem's list of forms, and the step's members that point into it. */
void describe_forms(Description *description, FgStep *step);

/* The parameters, and the setting with the numbers that depend on them. */
void describe_setting(Description *description);

#endif
