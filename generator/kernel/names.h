/* What a kernel's values are called: u_x, grad_u_xy, stress_xy. All are C identifiers. */
#ifndef FEMGEN_KERNEL_NAMES_H
#define FEMGEN_KERNEL_NAMES_H

#include "form/form.h"

/* Whether a user's word can stand in C as it is: no keyword, macro, function or name of ours. */
bool is_free_name(const char *word);

/* What a jet is a derivative of: u, dt_u, map. */
const char *known_name(FgPool *pool, const Problem *problem, FgJet jet);

/* A jet of the unknown or the map: in space, or along the reference axes. */
const char *jet_name(FgPool *pool, const Problem *problem, FgJet jet, bool reference);

/* What multiplies a test function, or in a matrix that and a trial function. */
const char *coefficient_name(FgPool *pool, const Problem *problem, const Term *term, bool matrix);

#endif
