/* An integrand in the spec's own symbols, for the comment above its kernels. */
#ifndef FEMGEN_EMIT_WEAK_FORM_H
#define FEMGEN_EMIT_WEAK_FORM_H

#include "kernel/kernel.h"

/* "k u' v' dx", on one line. */
const char *weak_form_text(FgPool *pool, const Integrand *integrand);

#endif
