/* Pieces of C source. Users' text stays text. */
#ifndef FEMGEN_EMIT_C_TEXT_H
#define FEMGEN_EMIT_C_TEXT_H

#include "algebra/expr.h"

#include <stdio.h>

/* A string literal, or NULL as "NULL". */
const char *c_string(FgPool *pool, const char *text);

/* Safe inside a comment. */
const char *c_comment(FgPool *pool, const char *text);

/* Letters, digits and underscores only; may start with a digit. */
const char *c_letters(FgPool *pool, const char *text);

/* "7.0 / 3.0", with `suffix` after each number. */
const char *c_fraction(FgPool *pool, const fmpq_t value, const char *suffix);

/* The simplest such fraction that rounds to it. The text lies in the algebra's pool. */
const char *c_double(Algebra *algebra, double value);

/* "{1, 2, 3}" */
const char *c_integers(FgPool *pool, int count, const int *values);

static inline const char *c_bool(bool value) { return value ? "true" : "false"; }
const char *c_shape(FgPool *pool, FgShape shape); /* "FG_TRIANGLE" */

/* Writes a line, broken at spaces to stay within 100 columns. Not for text with string literals. */
FG_PRINTF(3) void put_wrapped(FILE *stream, int indent, const char *format, ...);

#endif
