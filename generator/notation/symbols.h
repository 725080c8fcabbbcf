/* How the atoms of an expression are written: k, ξ, ∂u/∂x. */
#ifndef FEMGEN_NOTATION_SYMBOLS_H
#define FEMGEN_NOTATION_SYMBOLS_H

#include "notation/letters.h"
#include "spec/problem.h"

typedef struct {
    FgPool *pool;
    Syntax syntax;
    const Problem *problem; /* names the fields and the data; NULL if there are none */
} Notation;

const char *write_name(const Notation *notation, const char *name);
const char *write_markup(const Notation *notation, const char *markup);
const char *write_atom(const Notation *notation, Expr atom);
const char *write_jet(const Notation *notation, ExprKind kind, FgJet jet);

/* The plain name of a component: "u", "u_x". */
const char *component_name(FgPool *pool, const Problem *problem, int component);

/* The plain name of a value or slope at a node: "u_3", "u_x3", "u'_3". */
const char *unknown_name(FgPool *pool, const Field *field, int axis, int derivative, int node);

/* The plain name of an EXPR_DATA atom. */
const char *data_name(FgPool *pool, const Problem *problem, int index);

#endif
