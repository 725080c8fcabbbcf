/* The runtime's basis is in powers of xi - centre, which loses fewer digits than powers of xi. It
 * comes from the exact one by the binomial theorem, and is rounded as a compiler would round it. */
#include "element/runtime.h"

#include <stdlib.h>
#include <string.h>

static bool divides(const uint8_t low[3], const uint8_t high[3]) {
    return low[0] <= high[0] && low[1] <= high[1] && low[2] <= high[2];
}

const uint8_t (*element_centred_basis(FgPool *pool, const Element *element, fmpq_t centre,
                                      fmpq_mat_t basis))[3] {
    const FgShapeInfo *shape = fg_shape(element->shape);
    fmpq_init(centre);
    fmpq_set_si(centre, 1, shape->simplex ? (ulong)shape->dimension + 1 : 2);
    uint8_t(*powers)[3] = NULL;
    int count = 0;
    for (int total = 0; total <= 3 * element->degree; total++)
        for (int k = 0; k <= total; k++)
            for (int j = 0; j + k <= total; j++) {
                const uint8_t low[3] = {(uint8_t)(total - j - k), (uint8_t)j, (uint8_t)k};
                int m = 0;
                while (m < element->monomial_count && !divides(low, element->powers[m])) m++;
                if (m < element->monomial_count) memcpy(APPEND(pool, powers, count), low, 3);
            }
    fmpq_mat_t shift;
    fmpq_mat_init(shift, element->monomial_count, count);
    fmpz_t binomial;
    fmpz_init(binomial);
    for (int m = 0; m < element->monomial_count; m++)
        for (int n = 0; n < count; n++) {
            const uint8_t *high = element->powers[m], *low = powers[n];
            if (!divides(low, high)) continue;
            fmpq *entry = fmpq_mat_entry(shift, m, n);
            fmpq_pow_si(entry, centre, high[0] + high[1] + high[2] - low[0] - low[1] - low[2]);
            for (int axis = 0; axis < 3; axis++) {
                fmpz_bin_uiui(binomial, high[axis], low[axis]);
                fmpq_mul_fmpz(entry, entry, binomial);
            }
        }
    fmpq_mat_init(basis, element->dof_count, count);
    fmpq_mat_mul(basis, element->basis, shift);
    fmpz_clear(binomial);
    fmpq_mat_clear(shift);
    return (const uint8_t(*)[3])powers;
}

static long double nearest_to(const fmpz_t integer) {
    char *digits = fmpz_get_str(NULL, 10, integer);
    const long double value = strtold(digits, NULL);
    flint_free(digits);
    return value;
}

static void round_basis(FgPool *pool, const Element *element, FgElement *result) {
    fmpq_t centre;
    fmpq_mat_t exact;
    result->powers = element_centred_basis(pool, element, centre, exact);
    result->centre = double_of(centre);
    result->monomial_count = (int)fmpq_mat_ncols(exact);
    long double *basis = NEW(pool, long double, element->dof_count * result->monomial_count);
    result->basis = basis;
    for (int i = 0; i < element->dof_count; i++)
        for (int m = 0; m < result->monomial_count; m++) {
            const fmpq *entry = fmpq_mat_entry(exact, i, m);
            *basis++ = nearest_to(fmpq_numref(entry)) / nearest_to(fmpq_denref(entry));
        }
    fmpq_mat_clear(exact);
    fmpq_clear(centre);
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
    FgElement *result = NEW(pool, FgElement, 1);
    *result = (FgElement){.name = element->name,
                          .shape = element->shape,
                          .degree = element->degree,
                          .lagrange = element->lagrange,
                          .continuous = element->smoothness >= 0,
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
