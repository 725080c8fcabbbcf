/* The largest step at which an explicit scheme does not amplify errors. */
#ifndef FG_STUDY_STABILITY_H
#define FG_STUDY_STABILITY_H

#include "study/equation.h"

/* An estimate at the present state: 0 if no step is stable, infinite if no limit was found. The
 * equation must be weighed on the highest rate alone. */
bool fg_estimate_stable_step(FgEquation *equation, double *step);

#endif
