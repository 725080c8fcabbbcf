/* Formulas for a web page. They are written as LaTeX, like all others, and turned to MathML last.
 */
#ifndef FEMGEN_NOTATION_MATHML_H
#define FEMGEN_NOTATION_MATHML_H

#include "notation/letters.h"

/* Takes the LaTeX of SYNTAX_HTML, in which \text{...} holds HTML without braces. A displayed
 * formula becomes several <math> elements, between which a browser may break the line. */
void put_mathml(FILE *stream, const char *formula, bool displayed);

#endif
