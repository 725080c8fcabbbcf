/* Work in a process of its own, whose stop is not the program's. */
#ifndef FEMGEN_AUDIT_APART_H
#define FEMGEN_AUDIT_APART_H

#include "base/text.h"

/* Returns the job's exit status, or -1 if a signal ended it. `caught` gets what it wrote to that
 * descriptor. The caller must not have started threads, unless the job only runs a program. */
int run_apart(FgPool *pool, int (*job)(void *), void *context, int descriptor, FgText *caught);

#endif
