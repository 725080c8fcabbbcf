/* Where an equation sees only differences of its unknown, it can be solved from any zero point. */
#ifndef FG_STUDY_DATUM_H
#define FG_STUDY_DATUM_H

#include "model/model.h"

/* The fixed value nearest to zero, if all have one sign and the stiffness takes constants to zero;
 * else 0. A few millikelvin above 293 K keep their digits when they are solved for as such. */
bool fg_choose_datum(FgModel *model, double *datum);

#endif
