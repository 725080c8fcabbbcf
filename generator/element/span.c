/* A span is a matrix over a list of monomials, which runs by total degree and holds the divisors of
 * each of its members. */
#include "element/span.h"

#include <flint/fmpq_mpoly.h>
#include <string.h>

enum { POWERS = 32, MAX_EXPANSION_STEPS = 200000 };

typedef struct {
    const ElementDeclaration *declaration;
    fmpq_mpoly_ctx_t ring;
    int entry, steps;
} Expansion;

/* Past these, equally spaced nodes leave a solver in doubles with too few digits. */
int element_degree_limit(FgShape shape) {
    static const int by_dimension[] = {0, 20, 12, 10};
    return by_dimension[fg_shape(shape)->dimension];
}

void element_check_degree(const char *name, const char *origin, FgShape shape, long degree) {
    if (degree > element_degree_limit(shape))
        stop(FG_BAD_INPUT, origin, "element '%s': degree %ld is past the limit of %d on %s cells",
             name, degree, element_degree_limit(shape), fg_shape(shape)->name);
}

static _Noreturn void refuse_entry(const Expansion *expansion, const char *reason) {
    stop(FG_BAD_INPUT, expansion->declaration->origin, "element '%s': entry %d of its space %s",
         expansion->declaration->name, expansion->entry + 1, reason);
}

static void expand(Expansion *expansion, Expr e, fmpq_mpoly_t result) {
    const ElementDeclaration *declaration = expansion->declaration;
    const int dimension = fg_shape(declaration->shape)->dimension;
    if (++expansion->steps > MAX_EXPANSION_STEPS) refuse_entry(expansion, "is too long");
    if (e->kind == EXPR_X && e->index < dimension) {
        fmpq_mpoly_gen(result, e->index, expansion->ring);
        return;
    }
    if (e->kind == EXPR_X) refuse_entry(expansion, "has a coordinate that its cell has not");
    if (e->kind == EXPR_PRODUCT)
        fmpq_mpoly_one(result, expansion->ring);
    else if (e->kind == EXPR_NUMBER || e->kind == EXPR_SUM)
        fmpq_mpoly_set_fmpq(result, &e->number, expansion->ring);
    else
        refuse_entry(expansion, "is not a polynomial in x, y, z with rational coefficients");
    fmpq_mpoly_t operand;
    fmpq_mpoly_init(operand, expansion->ring);
    for (int i = 0; i < e->count; i++) {
        expand(expansion, e->operands[i], operand);
        if (e->kind == EXPR_SUM) {
            fmpq_mpoly_scalar_mul_fmpq(operand, operand, &e->weights[i], expansion->ring);
            fmpq_mpoly_add(result, result, operand, expansion->ring);
            continue;
        }
        if (e->powers[i] < 0) refuse_entry(expansion, "is not a polynomial: it divides");
        for (int axis = 0; axis < dimension; axis++)
            element_check_degree(declaration->name, declaration->origin, declaration->shape,
                                 fmpq_mpoly_degree_si(result, axis, expansion->ring) +
                                     e->powers[i] *
                                         fmpq_mpoly_degree_si(operand, axis, expansion->ring));
        fmpq_mpoly_pow_ui(operand, operand, (ulong)e->powers[i], expansion->ring);
        fmpq_mpoly_mul(result, result, operand, expansion->ring);
    }
    fmpq_mpoly_clear(operand, expansion->ring);
}

/* Lists the marked monomials by total degree, and turns each mark into the monomial's index. */
static void list_monomials(FgPool *pool, Element *element, int (*marks)[POWERS][POWERS]) {
    const int axes = fg_shape(element->shape)->simplex_axes;
    for (int total = 0; total < POWERS; total++)
        for (int k = 0; k <= total; k++)
            for (int j = 0; j + k <= total; j++) {
                const int i = total - j - k;
                if (!marks[i][j][k]) continue;
                marks[i][j][k] = element->monomial_count;
                const uint8_t powers[3] = {(uint8_t)i, (uint8_t)j, (uint8_t)k};
                memcpy(APPEND(pool, element->powers, element->monomial_count), powers, 3);
                const int on_simplex = i + (axes > 1) * j + (axes > 2) * k;
                element->degree =
                    FLINT_MAX(FLINT_MAX(element->degree, on_simplex), FLINT_MAX(j, k));
            }
}

/* Marks the divisors of a monomial, up to a total degree. */
static void mark_divisors(int (*marks)[POWERS][POWERS], const slong last[3], int total) {
    for (int i = 0; i <= last[0]; i++)
        for (int j = 0; j <= last[1]; j++)
            for (int k = 0; k <= last[2]; k++) marks[i][j][k] |= i + j + k <= total;
}

static void expand_list(FgPool *pool, const ElementDeclaration *declaration, Element *element,
                        int (*marks)[POWERS][POWERS], fmpq_mat_t span) {
    Expansion expansion = {.declaration = declaration};
    fmpq_mpoly_ctx_init(expansion.ring, 3, ORD_LEX);
    const int count = declaration->span_count;
    slong powers[3];
    fmpq_mpoly_struct *list = NEW(pool, fmpq_mpoly_struct, count);
    for (int i = 0; i < count; i++) {
        expansion.entry = i;
        fmpq_mpoly_init(&list[i], expansion.ring);
        expand(&expansion, declaration->span[i], &list[i]);
        for (slong term = 0; term < fmpq_mpoly_length(&list[i], expansion.ring); term++) {
            fmpq_mpoly_get_term_exp_si(powers, &list[i], term, expansion.ring);
            mark_divisors(marks, powers, POWERS);
        }
    }
    list_monomials(pool, element, marks);
    fmpq_mat_init(span, count, element->monomial_count);
    for (int i = 0; i < count; i++) {
        for (slong term = 0; term < fmpq_mpoly_length(&list[i], expansion.ring); term++) {
            fmpq_mpoly_get_term_exp_si(powers, &list[i], term, expansion.ring);
            fmpq *entry = fmpq_mat_entry(span, i, marks[powers[0]][powers[1]][powers[2]]);
            fmpq_mpoly_get_term_coeff_fmpq(entry, &list[i], term, expansion.ring);
        }
        fmpq_mpoly_clear(&list[i], expansion.ring);
    }
    fmpq_mpoly_ctx_clear(expansion.ring);
}

void span_expand(FgPool *pool, const ElementDeclaration *declaration, Element *element,
                 fmpq_mat_t span) {
    int(*marks)[POWERS][POWERS] = needed(fg_pool_allocate(pool, POWERS, sizeof *marks));
    if (declaration->total_degree < 0 && declaration->axis_degree < 0) {
        expand_list(pool, declaration, element, marks, span);
    } else {
        const int degree = FLINT_MAX(declaration->total_degree, declaration->axis_degree);
        const int dimension = fg_shape(declaration->shape)->dimension;
        mark_divisors(marks, (slong[3]){degree, degree * (dimension > 1), degree * (dimension > 2)},
                      declaration->total_degree < 0 ? POWERS : degree);
        list_monomials(pool, element, marks);
        fmpq_mat_init(span, element->monomial_count, element->monomial_count);
        fmpq_mat_one(span);
    }
    fg_pool_release(pool, marks);
    element_check_degree(element->name, element->origin, element->shape, element->degree);
}

static void add_term(fmpq_t sum, const DofTerm *term, const uint8_t powers[3]) {
    RATIONAL(product);
    RATIONAL(factor);
    fmpq_set(product, &term->weight->number);
    for (int axis = 0; axis < 3; axis++) {
        int power = powers[axis];
        for (int k = 0; k < term->derivative[axis]; k++) fmpq_mul_si(product, product, power--);
        if (power <= 0) continue;
        fmpq_pow_si(factor, &term->point[axis]->number, power);
        fmpq_mul(product, product, factor);
    }
    fmpq_add(sum, sum, product);
}

void span_apply(fmpq_mat_t values, const Element *element, int count, const Dof *dofs) {
    fmpq_mat_init(values, element->monomial_count, count);
    for (int m = 0; m < element->monomial_count; m++)
        for (int i = 0; i < count; i++)
            for (const DofTerm *term = dofs[i].terms; term; term = term->next)
                add_term(fmpq_mat_entry(values, m, i), term, element->powers[m]);
}

void span_apply_to_basis(fmpq_mat_t values, const Element *element, int count, const Dof *dofs) {
    fmpq_mat_t monomials;
    span_apply(monomials, element, count, dofs);
    fmpq_mat_init(values, element->dof_count, count);
    fmpq_mat_mul(values, element->basis, monomials);
    fmpq_mat_clear(monomials);
}
