/* A pressure is undetermined when the whole boundary has its flow fixed, and then there is a
 * solution only if as much goes out as comes in. */
#ifndef FG_SYSTEM_LEAK_H
#define FG_SYSTEM_LEAK_H

#include "model/engine.h"

/* Refuses a large net flow, and warns of a small one unless interpolation can explain it. */
bool fg_check_net_flow(FgModel *model, const FgRemoved *removed, const FgFloating *floating);

#endif
