/* Names and words in the syntax of an output. Users' text stays text. */
#ifndef FEMGEN_NOTATION_LETTERS_H
#define FEMGEN_NOTATION_LETTERS_H

#include "support/texts.h"

#include <stdio.h>

/* Markdown's formulas are LaTeX's, and so are HTML's until put_mathml has them. */
typedef enum { SYNTAX_TEXT, SYNTAX_MARKDOWN, SYNTAX_LATEX, SYNTAX_SYMPY, SYNTAX_HTML } Syntax;

static inline bool is_tex(Syntax syntax) {
    return syntax == SYNTAX_MARKDOWN || syntax == SYNTAX_LATEX || syntax == SYNTAX_HTML;
}

int *texts_widths(FgPool *pool, Texts cells, int columns); /* of the widest in each column */

/* Words outside a formula. */
void put_prose(FILE *stream, Syntax syntax, const char *text, size_t length);

/* A formula written as plain text, with Greek letters, ∫, ∂, u_{i+1} and u^{n}. A "~" is a space
 * that LaTeX keeps too. */
void put_markup(FILE *stream, Syntax syntax, const char *text, size_t length);

/* A symbol: "alpha_1" is \alpha_{1} in LaTeX, and "E" is Symbol('E') for SymPy. */
void put_name(FILE *stream, Syntax syntax, const char *name);

/* "α" for the first `length` letters of "alpha", and "∫" for "int"; or NULL. */
const char *letter_of_command(const char *name, size_t length, bool *greek);

/* "α_1" for "alpha_1", and the reverse. NULL for a name that begins with no Greek letter. */
const char *other_spelling(FgPool *pool, const char *name);

#endif
