/* The dofs are applied to the span, and that square matrix is inverted: the basis that results has
 * dof i equal to 1 on function i, and 0 on the others. A power of an element on an interval keeps
 * only that factor. */
#include "element/element.h"

#include "element/sharing.h"

#include <flint/ulong_extras.h>
#include <stdlib.h>

typedef struct {
    Element element;
    FgPool pool;
    FgError error;
} Storage;

static int monomials_up_to(int dimension, int total_degree) {
    return dimension ? monomials_up_to(dimension - 1, total_degree) * (total_degree + dimension) /
                           dimension
                     : 1;
}

static void check_count(const ElementDeclaration *declaration) {
    const FgShape shape = declaration->shape;
    const int dimension = fg_shape(shape)->dimension;
    element_check_degree(declaration->name, declaration->origin, shape,
                         FLINT_MAX(declaration->total_degree, declaration->axis_degree));
    int size = declaration->span_count;
    if (declaration->total_degree >= 0)
        size = monomials_up_to(dimension, declaration->total_degree);
    else if (declaration->axis_degree >= 0)
        size = (int)n_pow((ulong)declaration->axis_degree + 1, (ulong)dimension);
    if (size != declaration->dof_count || size == 0)
        stop(FG_BAD_INPUT, declaration->origin,
             "element '%s': its dofs do not determine its space: %d dof%s for %d polynomial%s",
             declaration->name, declaration->dof_count, declaration->dof_count == 1 ? "" : "s",
             size, size == 1 ? "" : "s");
    const int most = fg_lattice_size(shape, element_degree_limit(shape));
    if (size > most)
        stop(FG_BAD_INPUT, declaration->origin,
             "element '%s': %d dofs are past the limit of %d on %s cells", declaration->name, size,
             most, fg_shape(shape)->name);
}

/* The first row that is a combination of those before it. */
static slong dependent_row(const fmpq_mat_t matrix) {
    MATRIX(columns, fmpq_mat_ncols(matrix), fmpq_mat_nrows(matrix));
    fmpq_mat_transpose(columns, matrix);
    const slong rank = fmpq_mat_rref(columns, columns);
    slong row = 0;
    while (row < rank && !fmpq_is_zero(fmpq_mat_entry(columns, row, row))) row++;
    return row;
}

static _Noreturn void refuse_singular(FgPool *pool, const Element *element, const fmpq_mat_t span,
                                      fmpq_mat_t applied) {
    const slong entry = dependent_row(span);
    if (entry < element->dof_count)
        stop(FG_BAD_INPUT, element->origin,
             "element '%s': its dofs do not determine its space, whose entry %ld is a combination "
             "of the earlier ones",
             element->name, (long)entry + 1);
    fmpq_mat_transpose(applied, applied);
    const slong dof = dependent_row(applied);
    stop(FG_BAD_INPUT, element->origin,
         "element '%s': its dofs do not determine its space: for every polynomial in it, dof %ld, "
         "%s, follows from the earlier ones",
         element->name, (long)dof + 1, dof_text(pool, element->shape, &element->dofs[dof]));
}

/* The space holds a monomial if the shape functions, weighted by its dofs, give it back. */
static int complete_degree(const Element *element, const fmpq_mat_t values) {
    const int count = element->monomial_count;
    fmpq_mat_t dofs;
    MATRIX(back, 1, count);
    int spanned = count == element->dof_count ? count : 0;
    for (bool same = true; spanned < count && same; spanned += same) {
        fmpq_mat_window_init(dofs, values, spanned, 0, spanned + 1, element->dof_count);
        fmpq_mat_mul(back, dofs, element->basis);
        fmpq_mat_window_clear(dofs);
        fmpq_sub_si(fmpq_mat_entry(back, 0, spanned), fmpq_mat_entry(back, 0, spanned), 1);
        same = fmpq_mat_is_zero(back);
    }
    for (int degree = 0;; degree++) {
        const int size = monomials_up_to(fg_shape(element->shape)->dimension, degree);
        if (size > spanned) return degree - 1;
        const uint8_t *last = element->powers[size - 1];
        if (last[0] + last[1] + last[2] != degree) return degree - 1;
    }
}

static void invert(FgPool *pool, const ElementDeclaration *declaration, Element *element) {
    fmpq_mat_t span, values;
    span_expand(pool, declaration, element, span);
    span_apply(values, element, element->dof_count, element->dofs);
    MATRIX(applied, element->dof_count, element->dof_count);
    MATRIX(inverse, element->dof_count, element->dof_count);
    fmpq_mat_mul(applied, span, values);
    if (!fmpq_mat_inv(inverse, applied)) refuse_singular(pool, element, span, applied);
    fmpq_mat_init(element->basis, element->dof_count, element->monomial_count);
    fmpq_mat_mul(element->basis, inverse, span);
    element->complete_degree = complete_degree(element, values);
    if (element->complete_degree < 0)
        stop(FG_BAD_INPUT, element->origin,
             "element '%s': its space lacks the constants, so no solution would converge",
             element->name);
    fmpq_mat_clear(span);
    fmpq_mat_clear(values);
}

static int by_point(const void *a, const void *b) {
    return fmpq_cmp(&((const DofTerm *)a)->point[0]->number,
                    &((const DofTerm *)b)->point[0]->number);
}

static bool is_point_value(const Dof *dof) {
    return dof->derivative == 0 && dof->term_count == 1 && expr_is_one(dof->terms->weight);
}

/* The element on an interval that this one is a power of, or NULL. */
static const Element *line_factor(FgPool *pool, Algebra *algebra, const ElementDeclaration *whole,
                                  const Dof *given) {
    const FgShapeInfo *info = fg_shape(whole->shape);
    if (info->simplex || !info->box || whole->axis_degree < 0) return NULL;
    DofTerm *dofs = NULL;
    int count = 0;
    for (int i = 0; i < whole->dof_count; i++)
        for (int axis = 0; axis < info->dimension; axis++) {
            if (!is_point_value(&given[i])) return NULL;
            const DofTerm dof = {.point = {given[i].terms->point[axis]}};
            int seen = 0;
            while (seen < count && by_point(&dofs[seen], &dof) != 0) seen++;
            if (seen == count) *APPEND(pool, dofs, count) = dof;
        }
    if (!dofs || count != whole->axis_degree + 1) return NULL;
    qsort(dofs, (size_t)count, sizeof *dofs, by_point);
    const ElementDeclaration line = {.name = whole->name,
                                     .origin = whole->origin,
                                     .shape = FG_INTERVAL,
                                     .total_degree = whole->axis_degree,
                                     .axis_degree = -1,
                                     .dof_count = count,
                                     .dofs = dofs};
    return element_create(algebra, &line);
}

/* The dofs are distinct, so it is enough that there are as many as lattice points, and on them. */
static bool is_lagrange(const Element *element) {
    bool lattice = element->degree > 0 &&
                   element->dof_count == fg_lattice_size(element->shape, element->degree);
    for (int i = 0; i < element->dof_count && lattice; i++)
        for (int axis = 0; axis < 3; axis++) {
            const fmpz *below = fmpq_denref(&element->dofs[i].point[axis]);
            lattice &= is_point_value(&element->dofs[i]) &&
                       fmpz_cmp_si(below, element->degree) <= 0 &&
                       element->degree % fmpz_get_si(below) == 0;
        }
    return lattice;
}

Element *element_create(Algebra *algebra, const ElementDeclaration *declaration) {
    check_count(declaration);
    Storage *storage = needed(calloc(1, sizeof *storage));
    FgPool *pool = &storage->pool;
    *pool = fg_pool(&storage->error);
    Element *element = &storage->element;
    element->name = text_of(pool, "%s", declaration->name);
    element->origin = declaration->origin ? text_of(pool, "%s", declaration->origin) : NULL;
    element->shape = declaration->shape;
    element->dof_count = declaration->dof_count;
    element->dofs = NEW(pool, Dof, element->dof_count);
    for (int i = 0; i < element->dof_count; i++) {
        for (const DofTerm *term = &declaration->dofs[i]; term; term = term->next)
            for (int axis = 0; axis < 3; axis++)
                if (term->point[axis] && term->point[axis]->kind != EXPR_NUMBER)
                    stop(FG_BAD_INPUT, element->origin,
                         "element '%s': the point of dof %d is not made of fractions",
                         element->name, i + 1);
        element->dofs[i] = dof_create(algebra, element->shape, &declaration->dofs[i]);
        element->slopes |= element->dofs[i].derivative > 0;
    }
    sharing_lay_out(pool, element);
    element->line = line_factor(pool, algebra, declaration, element->dofs);
    if (element->line) {
        element->degree = element->complete_degree = element->line->degree;
        fmpq_mat_init(element->basis, element->dof_count, 0);
    } else {
        invert(pool, declaration, element);
    }
    element->lagrange = is_lagrange(element);
    element->smoothness = sharing_smoothness(algebra, element);
    return element;
}

void element_free(Element *element) {
    if (!element) return;
    element_free((Element *)element->line);
    fmpq_mat_clear(element->basis);
    fg_pool_free(&((Storage *)element)->pool);
    free(element);
}

int element_line_dof(const Element *element, int dof, int axis) {
    int found = 0;
    while (element->line->dofs[found].terms->point[0] != element->dofs[dof].terms->point[axis])
        found++;
    return found;
}

Expr element_function(const Element *element, int dof, const Expr xi[3]) {
    Algebra *algebra = xi[0]->algebra;
    const int dimension = fg_shape(element->shape)->dimension;
    if (element->line) {
        Expr product = expr_integer(algebra, 1);
        for (int axis = 0; axis < dimension; axis++)
            product = expr_mul(product,
                               element_function(element->line, element_line_dof(element, dof, axis),
                                                (Expr[3]){xi[axis], xi[axis], xi[axis]}));
        return product;
    }
    Expr *terms = NEW(algebra_pool(algebra), Expr, element->monomial_count);
    for (int m = 0; m < element->monomial_count; m++) {
        terms[m] = expr_integer(algebra, 1);
        for (int axis = 0; axis < dimension; axis++)
            if (element->powers[m][axis])
                terms[m] = expr_mul(terms[m], expr_raise(xi[axis], element->powers[m][axis]));
    }
    const Expr sum =
        expr_sum(algebra, element->monomial_count, terms, fmpq_mat_entry(element->basis, dof, 0));
    fg_pool_release(algebra_pool(algebra), (void *)terms);
    return sum;
}
