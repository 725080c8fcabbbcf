#include "element/element.h"

#include "element/sharing.h"
#include "element/span.h"

#include <stdlib.h>
#include <string.h>

typedef struct {
    Element element;
    FgPool pool;
    FgError error;
} Storage;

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

static void check_count(const ElementDeclaration *declaration) {
    const FgShape shape = declaration->shape;
    const int dimension = fg_shape(shape)->dimension;
    static const FgShape simplices[] = {FG_VERTEX, FG_INTERVAL, FG_TRIANGLE, FG_TETRAHEDRON};
    static const FgShape boxes[] = {FG_VERTEX, FG_INTERVAL, FG_QUADRILATERAL, FG_HEXAHEDRON};
    element_check_degree(declaration->name, declaration->origin, shape,
                         FLINT_MAX(declaration->total_degree, declaration->axis_degree));
    int size = declaration->span_count;
    if (declaration->total_degree >= 0)
        size = fg_lattice_size(simplices[dimension], declaration->total_degree);
    else if (declaration->axis_degree >= 0)
        size = fg_lattice_size(boxes[dimension], declaration->axis_degree);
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
    fmpq_mat_t columns;
    fmpq_mat_init(columns, fmpq_mat_ncols(matrix), fmpq_mat_nrows(matrix));
    fmpq_mat_transpose(columns, matrix);
    const slong rank = fmpq_mat_rref(columns, columns);
    slong row = 0;
    while (row < rank && !fmpq_is_zero(fmpq_mat_entry(columns, row, row))) row++;
    fmpq_mat_clear(columns);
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
    fmpq_mat_t dofs, back;
    fmpq_mat_init(back, 1, count);
    int held = count == element->dof_count ? count : 0;
    for (bool same = true; held < count && same; held += same) {
        fmpq_mat_window_init(dofs, values, held, 0, held + 1, element->dof_count);
        fmpq_mat_mul(back, dofs, element->basis);
        fmpq_mat_window_clear(dofs);
        fmpq_sub_si(fmpq_mat_entry(back, 0, held), fmpq_mat_entry(back, 0, held), 1);
        same = fmpq_mat_is_zero(back);
    }
    fmpq_mat_clear(back);
    for (int degree = 0;; degree++) {
        int size = 1;
        for (int axis = 1; axis <= fg_shape(element->shape)->dimension; axis++)
            size = size * (degree + axis) / axis;
        if (size > held) return degree - 1;
        const uint8_t *last = element->powers[size - 1];
        if (last[0] + last[1] + last[2] != degree) return degree - 1;
    }
}

static void invert(FgPool *pool, const ElementDeclaration *declaration, Element *element) {
    fmpq_mat_t span, values, applied, inverse;
    span_expand(pool, declaration, element, span);
    span_apply(values, element, element->dof_count, element->dofs);
    fmpq_mat_init(applied, element->dof_count, element->dof_count);
    fmpq_mat_init(inverse, element->dof_count, element->dof_count);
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
    fmpq_mat_clear(applied);
    fmpq_mat_clear(inverse);
}

static int by_point(const void *a, const void *b) {
    return fmpq_cmp(&((const DofDeclaration *)a)->point[0]->number,
                    &((const DofDeclaration *)b)->point[0]->number);
}

/* The element on an interval that this one is a power of, or NULL. */
static const Element *line_factor(FgPool *pool, Algebra *algebra, const ElementDeclaration *whole) {
    const FgShapeInfo *info = fg_shape(whole->shape);
    if (info->simplex || whole->axis_degree < 0) return NULL;
    const Expr zero = expr_integer(algebra, 0);
    DofDeclaration *dofs = NULL;
    int count = 0;
    for (int i = 0; i < whole->dof_count; i++)
        for (int axis = 0; axis < info->dimension; axis++) {
            const DofDeclaration dof = {{whole->dofs[i].point[axis], zero, zero}, 0};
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
            lattice &= !element->dofs[i].derivative && fmpz_cmp_si(below, element->degree) <= 0 &&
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
        element->dofs[i].derivative = declaration->dofs[i].derivative;
        for (int axis = 0; axis < 3; axis++) {
            const Expr xi = declaration->dofs[i].point[axis];
            if (xi && xi->kind != EXPR_NUMBER)
                stop(FG_BAD_INPUT, element->origin,
                     "element '%s': the point of dof %d is not made of fractions", element->name,
                     i + 1);
            fmpq_init(&element->dofs[i].point[axis]);
            if (xi) fmpq_set(&element->dofs[i].point[axis], &xi->number);
        }
    }
    sharing_place_dofs(element);
    element->line = line_factor(pool, algebra, declaration);
    if (element->line) {
        element->degree = element->complete_degree = element->line->degree;
        fmpq_mat_init(element->basis, element->dof_count, 0);
    } else {
        invert(pool, declaration, element);
    }
    element->lagrange = is_lagrange(element);
    element->smoothness = sharing_smoothness(element);
    return element;
}

void element_free(Element *element) {
    if (!element) return;
    element_free((Element *)element->line);
    for (int i = 0; i < element->dof_count; i++)
        for (int axis = 0; axis < 3; axis++) fmpq_clear(&element->dofs[i].point[axis]);
    fmpq_mat_clear(element->basis);
    fg_pool_free(&((Storage *)element)->pool);
    free(element);
}

int element_line_dof(const Element *element, int dof, int axis) {
    int found = 0;
    while (!fmpq_equal(&element->line->dofs[found].point[0], &element->dofs[dof].point[axis]))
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
                                                (Expr[3]){xi[axis]}));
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
