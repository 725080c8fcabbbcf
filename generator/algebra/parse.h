/* Expressions as people type them: "7/(3*h)", "l/2h", "4h²", "sqrt(3)/2", "0.1333 h"; or as
 * they paste them: "\frac{7}{3h^e}", "−½". */
#ifndef FEMGEN_ALGEBRA_PARSE_H
#define FEMGEN_ALGEBRA_PARSE_H

#include "algebra/expr.h"

typedef struct {
    Expr value; /* every name but pi and the functions' is an EXPR_SYMBOL of index 0 */
    /* Half a unit in the last digit of each decimal, over that decimal, summed. 0 without any. */
    double rounding;
    bool tight; /* it has a divisor such as that of 1/2h, which some mean as h/2 */
} Parsed;

/* Stops at a mistake. Factors with nothing between them bind more tightly than a division. */
Parsed parse_expression(Algebra *algebra, const char *text, const char *origin);

/* A number as fg_format_number writes it, exactly. */
Expr parse_decimal(Algebra *algebra, const char *text);

/* The symbols that a text is expected to hold, each under the ways that it may be typed. */
typedef struct {
    const char *typed, *name;
} Spelling;

typedef struct {
    int count;
    Spelling *items;
    bool letters; /* other words are products too, of letters with their subscripts: "ρA_eL" */
} Spellings;

/* The same, but a word that consists of known spellings is their product: "Qh²" is Q h². */
Parsed parse_spelt(Algebra *algebra, const char *text, const char *origin, Spellings known);

#endif
