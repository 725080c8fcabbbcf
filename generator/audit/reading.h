/* What a book's symbols stand for: its name for the length, its factor in front, its b_1 and c_1.
 */
#ifndef FEMGEN_AUDIT_READING_H
#define FEMGEN_AUDIT_READING_H

#include "audit/names.h"
#include "audit/typed.h"
#include "textbook/standard.h"

typedef struct {
    /* What the entry says. */
    Exprs typed;   /* the symbols of the table, of its scale and of `where` */
    Exprs given;   /* those that `where` gives a number */
    Exprs entries; /* times the scale */
    Expr length;   /* the symbol that it names as the cell's length, or NULL */
    Expr factor;   /* as it states it, or NULL; afterwards as it was taken */
    bool other;    /* the second way to read it is wanted */

    /* What was made of it. */
    Exprs symbols, meanings; /* a meaning is in the right table's symbols */
    Exprs own, names;        /* those that the typed table merely calls otherwise */
    Exprs coordinates;       /* the symbols such as ξ and L_1 */
    Texts taken;             /* "L as the cell's length" */
    bool has_other;
    const char *doubt;  /* why it cannot be judged, or NULL */
    const char *excuse; /* the same, but only if it does not match as it was taken */
    const char *caveat; /* the same, but only if it does */
} Reading;

/* The cell that the symbols speak of, where the entry gives none. It may be left to the default. */
Vertices reading_vertices(Reading *reading, const Standard *standard);

/* For a standard table on its cell, which the entry gave if `placed`. */
void read_for_standard(Reading *reading, const Standard *standard, bool placed);

/* For a spec's table. `own` are all its symbols. `size` and `cosines` are a typical cell's. */
void read_for_spec(Reading *reading, Exprs own, Expr size, const Point *cosines);

/* An expression of the typed table, and one of the right table, in the symbols that they share. */
Expr reading_of_typed(const Reading *reading, Expr e);
Expr reading_of_right(const Reading *reading, Expr e);

#endif
