/* Formulas as they are pasted from LaTeX or from a typeset page, put into the parser's notation. */
#ifndef FEMGEN_ALGEBRA_TYPESET_H
#define FEMGEN_ALGEBRA_TYPESET_H

#include "support/stop.h"

/* Ends a word without parting two factors as a blank does: \rho A is "rho", this, and "A". */
#define JOINT "\x1f"

/* Stops at what has no one meaning, such as an unknown command. */
const char *plain_notation(FgPool *pool, const char *text, const char *origin);

/* Of the name of a Greek letter that `text` begins with, such as "rho"; else 0. */
size_t greek_name_length(const char *text);

#endif
