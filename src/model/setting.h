/* A problem's setting at given parameters. */
#ifndef FG_MODEL_SETTING_H
#define FG_MODEL_SETTING_H

#include "contract.h"

/* A copy of the problem's setting, in the pool, for fg_settle. NULL if memory runs out. */
FgSetting *fg_setting_create(FgPool *pool, const FgProblem *problem);

/* Fills the slots. Nothing that the setting points to moves. */
bool fg_settle(FgSetting *setting, const FgProblem *problem, const double *parameters,
               FgError *error);

#endif
