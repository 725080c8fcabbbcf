/* The data in which a solver has to look for jumps, kinks and narrow peaks. */
#ifndef FEMGEN_FORM_ROUGH_H
#define FEMGEN_FORM_ROUGH_H

#include "form/form.h"

/* Whether it could have one as the atoms of those kinds change. */
bool may_be_rough(Expr e, unsigned kinds);

/* Each gives the largest such parts that a tape can hold, or NULL if there are none: of a form's
 * coefficients, in space; of those that weigh a derivative against itself, as a conductivity does;
 * and of the equation and the fixed values in time, with x standing for t. */
const FgTape *rough_in_space(FgPool *pool, const Form *form);
const FgTape *rough_materials(FgPool *pool, const Equation *equation);
const FgTape *rough_in_time(FgPool *pool, const Problem *problem);

#endif
