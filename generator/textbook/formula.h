/* Exact values, written as a book would: Q*h*(60*k + alpha*h^2)/(12*(10*k + alpha*h^2)). */
#ifndef FEMGEN_TEXTBOOK_FORMULA_H
#define FEMGEN_TEXTBOOK_FORMULA_H

#include "algebra/exact.h"
#include "notation/symbols.h"

/* As one fraction, in factors where that is no longer. */
const char *write_exact(const Notation *notation, Exact a);

/* As a sum of fractions where the denominator is a single term: 7*k/(3*h) + 2*alpha*h/15. */
const char *write_spread(const Notation *notation, Exact a);

/* The sum of coefficients[i] * labels[i], where the labels are written already. An empty label
 * stands for 1. */
const char *write_combination(const Notation *notation, const Exact *coefficients, Texts labels);

const char *write_bracketed(const Notation *notation, const char *written);

#endif
