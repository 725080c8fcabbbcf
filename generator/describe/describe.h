/* A Problem as the runtime takes it: an FgProblem in memory, whose functions are interpreted. The
 * generator can run it in its own process, and emit/ prints it as C. All that a solver knows of its
 * spec is decided here; printing adds only the compiled kernels. */
#ifndef FEMGEN_DESCRIBE_DESCRIBE_H
#define FEMGEN_DESCRIBE_DESCRIBE_H

#include "form/integrand.h"

typedef struct {
    const Problem *problem;
    FgPool *pool; /* the algebra's */
    Equation equation;
    Geometry any_cell;  /* and any facet of it; only its dimension matters */
    FgProblem contract; /* with general kernels alone, and no sweeps */
    FgForm *forms;      /* the contract's */
} Description;

/* At the parameters' present defaults. It lives as long as the problem. Stops at bad input. */
const Description *describe(const Problem *problem);

/* The closure of each FgFunction. */
typedef struct {
    const Expr *outputs; /* pulled back */
    Exprs jets;          /* of the unknowns and the map, in the order of FgPoint.jets */
    const Interpreter *interpreter;
} Formula;

/* What a kernel of the description integrates. */
const Integrand *integrand_of(const FgKernel *kernel);

/* For the files of this folder */

/* Every function of a point is made here. It is absent if count is 0. */
FgFunction describe_function(Description *description, const char *origin, int count,
                             const Expr *values);

/* The same, with 0 for the rates of u that the step does not keep. */
FgFunction describe_result(Description *description, const char *origin, int count,
                           const Expr *values);

/* "rod.lua:7" without folders, so that a solver does not depend on where its spec lay. */
const char *describe_origin(const char *origin);

FgMeasure describe_measure(const Measure *measure);

/* The problem's list of forms, and the step's members that point into it. */
void describe_forms(Description *description, FgStep *step);

/* One more, of integrals over all cells, by a rule of factor times the elements' degree plus extra.
 */
const FgForm *describe_numbers(Description *description, const char *name, const char *title,
                               const char *origin, Exprs values, int factor, int extra);

FgKernel describe_kernel(Description *description, const Integrand *integrand, FgShape shape);
const FgLoops *describe_loops(Description *description);

/* The FG_USES_ for those kinds of atom. */
unsigned describe_uses(unsigned contains);

/* The parameters, and the setting with the numbers that depend on them. */
void describe_setting(Description *description);

#endif
