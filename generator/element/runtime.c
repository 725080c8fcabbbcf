/* The runtime's basis is in powers of xi - centre, which loses fewer digits than powers of xi. It
 * is the exact one's Taylor expansion, and is rounded as a compiler would round it. */
#include "element/runtime.h"

#include <stdlib.h>
#include <string.h>

typedef struct {
    FgElement rounded; /* first, so that it leads back here */
    const Element *exact;
} Rounding;

/* A Taylor coefficient is a dof too: a derivative at the centre, over its factorials. */
Expr element_centred_basis(const FgElement *rounded, fmpq_mat_t basis) {
    const Element *element = ((const Rounding *)rounded)->exact;
    Algebra *algebra = element->dofs->terms->weight->algebra;
    const Expr centre = expr_ratio(algebra, 1, fg_shape(element->shape)->simplex_axes + 1);
    const int count = element->monomial_count;
    Dof *coefficients = NEW(algebra_pool(algebra), Dof, count);
    DofTerm *terms = NEW(algebra_pool(algebra), DofTerm, count);
    for (int m = 0; m < count; m++) {
        terms[m] = (DofTerm){{centre, centre, centre}, .weight = expr_integer(algebra, 1)};
        for (int axis = 0; axis < 3; axis++)
            while (terms[m].derivative[axis] < element->powers[m][axis])
                terms[m].weight =
                    expr_div(terms[m].weight, expr_integer(algebra, ++terms[m].derivative[axis]));
        coefficients[m].terms = &terms[m];
    }
    span_apply_to_basis(basis, element, count, coefficients);
    return centre;
}

static void round_basis(FgPool *pool, const Element *element, FgElement *result) {
    fmpq_mat_t exact;
    result->centre = double_of(&element_centred_basis(result, exact)->number);
    result->powers = (const uint8_t(*)[3])element->powers;
    result->monomial_count = element->monomial_count;
    long double *basis = NEW(pool, long double, element->dof_count * result->monomial_count);
    result->basis = basis;
    for (int i = 0; i < element->dof_count; i++)
        for (int m = 0; m < result->monomial_count; m++) {
            const fmpq *entry = fmpq_mat_entry(exact, i, m);
            *basis++ = strtold(whole_text(pool, fmpq_numref(entry)), NULL) /
                       strtold(whole_text(pool, fmpq_denref(entry)), NULL);
        }
    fmpq_mat_clear(exact);
}

static FgDof round_dof(FgPool *pool, const Dof *dof) {
    FgDofTerm *terms = NEW(pool, FgDofTerm, dof->term_count);
    FgDof result = {dof->dimension, dof->index, dof->derivative, {0}, dof->term_count, terms};
    for (int axis = 0; axis < 3; axis++) result.point[axis] = double_of(&dof->point[axis]);
    for (const DofTerm *term = dof->terms; term; term = term->next, terms++) {
        terms->weight = double_of(&term->weight->number);
        memcpy(terms->derivative, term->derivative, sizeof terms->derivative);
        for (int axis = 0; axis < 3; axis++)
            terms->point[axis] = double_of(&term->point[axis]->number);
    }
    return result;
}

const FgElement *element_for_runtime(FgPool *pool, const Element *element) {
    FgDof *dofs = NEW(pool, FgDof, element->dof_count);
    for (int i = 0; i < element->dof_count; i++) dofs[i] = round_dof(pool, &element->dofs[i]);
    Rounding *rounding = NEW(pool, Rounding, 1);
    rounding->exact = element;
    FgElement *result = &rounding->rounded;
    *result = (FgElement){.name = element->name,
                          .shape = element->shape,
                          .degree = element->degree,
                          .lagrange = element->lagrange,
                          .continuous = element->smoothness >= 0,
                          .slopes = element->slopes,
                          .dof_count = element->dof_count,
                          .dofs = dofs,
                          .part_dofs = element->part_dofs};
    memcpy(result->inside, element->inside, sizeof result->inside);
    if (element->line)
        result->line = element_for_runtime(pool, element->line);
    else
        round_basis(pool, element, result);
    return result;
}
