/* The heat or the momentum that a transient problem starts with. */
#ifndef FG_STUDY_CONTENT_H
#define FG_STUDY_CONTENT_H

#include "model/model.h"

/* After fg_set_initial_state. It leaves smooth initial values as they are. */
bool fg_keep_initial_content(FgModel *model);

#endif
