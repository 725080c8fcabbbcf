/* A typed table against the numbers that the emitted kernels give, on random cells and parameters.
 */
#ifndef FEMGEN_AUDIT_COMPILED_H
#define FEMGEN_AUDIT_COMPILED_H

#include "audit/entry.h"

typedef struct {
    int runs;            /* that agreed */
    const char *skipped; /* why there were none, or NULL */
    const char *where;   /* of the first that did not: "the special kernels at h = 0.7" */
    Texts differences;   /* one line for each entry */
} Held;

/* For an entry that has been taken, and has the right size. */
Held hold_against_kernels(Entry *entry);

#endif
