/* One integral of a form, with all that is decided about it before a kernel is planned. */
#ifndef FEMGEN_FORM_INTEGRAND_H
#define FEMGEN_FORM_INTEGRAND_H

#include "form/pullback.h"
#include "space/quadrature.h"

typedef struct {
    const Problem *problem;
    const char *name, *origin, *title; /* "stiffness_0", "rod.lua:7", "stiffness" */
    Form form;
    Measure measure;
    bool linearised;  /* its trial function is a step of Newton's method */
    bool specialised; /* it is worth kernels besides the general one */
    bool at_vertices; /* as in Integral */
    bool sampled;     /* its rule is kept even where the data is rough */
    int degrees[FG_SHAPE_COUNT][FG_CELL_KINDS];
} Integrand;

/* Its degree on a kind of cell, or with FG_CELL_KINDS the highest; and that rule, on the cell or on
 * one facet. */
int integrand_degree(const Integrand *integrand, FgShape shape, FgCellKind kind);
FgRule integrand_rule(FgPool *pool, const Integrand *integrand, FgShape shape, FgCellKind kind,
                      int facet);

/* What an EXPR_X, EXPR_MAP or EXPR_UNKNOWN is interpolated as. */
FgJet sampled_jet(Expr atom);

/* Where a table stands in a kernel's list, to which it is added if it is new. */
int basis_index(FgPool *pool, FgBasis **bases, int *count, FgBasis basis);

#endif
