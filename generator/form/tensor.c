#include "form/tensor.h"

#include "form/degree.h"

#include <assert.h>
#include <string.h>

enum { HIGHEST_EXACT_DEGREE = 40 };

const char *tensor_obstacle(const Problem *problem, const Form *form, const Measure *measure,
                            FgShape shape) {
    for (int i = 0; i < form->count; i++) {
        const Expr coefficient = form->terms[i].coefficient;
        if (coefficient->contains & HAS(EXPR_UNKNOWN))
            return "a coefficient depends on the unknown";
        const int degree = degree_in(coefficient, HAS(EXPR_X) | HAS(EXPR_XI));
        if (degree < 0) return "a coefficient is not a polynomial in the coordinates";
        if (degree * problem->dimension > HIGHEST_EXACT_DEGREE)
            return "a coefficient is a polynomial of too high a degree";
    }
    Measure full = *measure;
    full.degree = -1;
    if (measure->degree >= 0 && measure->degree < form_degree(problem, form, &full, shape))
        return "its measure asks for reduced integration";
    return NULL;
}

/* Taylor's expansion, one axis after another. */
static void expand_in_xi(FgPool *pool, Polynomial *sum, Monomial rest, int axis) {
    if (expr_is_zero(rest.coefficient)) return;
    if (axis == 3) {
        *APPEND(pool, sum->items, sum->count) = rest;
        return;
    }
    Algebra *algebra = rest.coefficient->algebra;
    const Expr xi = expr_atom(algebra, EXPR_XI, axis);
    for (Expr e = rest.coefficient; !expr_is_zero(e);) {
        rest.coefficient = expr_substitute(e, xi, expr_integer(algebra, 0));
        expand_in_xi(pool, sum, rest, axis + 1);
        e = expr_div(expr_diff(e, xi), expr_integer(algebra, ++rest.powers[axis]));
    }
}

Polynomial polynomial_of(FgPool *pool, Expr e) {
    assert(degree_in(e, HAS(EXPR_XI)) >= 0);
    Polynomial sum = {0};
    expand_in_xi(pool, &sum, (Monomial){{0}, e}, 0);
    return sum;
}

static Factor factor_of(const Problem *problem, FgShape shape, FgJet jet) {
    return (Factor){field_of(problem, jet.component)->elements[shape],
                    {jet.derivative[0], jet.derivative[1], jet.derivative[2]}};
}

static bool same_factor(const Problem *problem, FgJet a, FgJet b) {
    return field_of(problem, a.component) == field_of(problem, b.component) &&
           memcmp(a.derivative, b.derivative, 3) == 0;
}

static const fmpq_mat_struct *table_for(const Problem *problem, Tensor *tensor,
                                        const TensorPart *part, const Geometry *geometry) {
    for (const TensorPart *other = tensor->parts; other < tensor->parts + tensor->count; other++)
        if (same_factor(problem, other->test, part->test) &&
            same_factor(problem, other->trial, part->trial) &&
            memcmp(other->weight, part->weight, 3) == 0)
            return other->table;
    fmpq_mat_struct *table = NEW(&tensor->pool, fmpq_mat_struct, 1);
    *APPEND(&tensor->pool, tensor->tables, tensor->table_count) = table;
    const FgShape shape = geometry->shape;
    element_integrate(table, factor_of(problem, shape, part->test),
                      tensor->matrix ? factor_of(problem, shape, part->trial) : (Factor){0},
                      part->weight, geometry->part_dimension, geometry->part_index);
    return table;
}

Tensor tensor_of(const Problem *problem, const Form *pulled, const Geometry *geometry) {
    Tensor tensor = {.pool = fg_pool(algebra_pool(problem->algebra)->error),
                     .matrix = pulled->matrix,
                     .rows = local_size(problem, geometry->shape)};
    tensor.columns = pulled->matrix ? tensor.rows : 1;
    for (const Term *term = pulled->terms; term < pulled->terms + pulled->count; term++) {
        const Polynomial weight =
            polynomial_of(&tensor.pool, expr_mul(term->coefficient, geometry->measure));
        for (const Monomial *item = weight.items; item < weight.items + weight.count; item++) {
            TensorPart part = {.factor = item->coefficient, term->test, term->trial};
            memcpy(part.weight, item->powers, 3);
            part.table = table_for(problem, &tensor, &part, geometry);
            if (!fmpq_mat_is_zero(part.table))
                *APPEND(&tensor.pool, tensor.parts, tensor.count) = part;
        }
    }
    return tensor;
}

void tensor_free(Tensor *tensor) {
    for (int i = 0; i < tensor->table_count; i++) fmpq_mat_clear(tensor->tables[i]);
    fg_pool_free(&tensor->pool);
}

static void fill_block(const Problem *problem, Tensor *tensor, const Geometry *geometry, int test,
                       int trial, Expr *entries) {
    const FgShape shape = geometry->shape;
    const Element *rows = field_of(problem, test)->elements[shape];
    const Element *columns = field_of(problem, trial)->elements[shape];
    Expr *terms = NEW(&tensor->pool, Expr, tensor->count);
    fmpq *weights = NEW(&tensor->pool, fmpq, tensor->count); /* views of the tables' entries */
    for (int i = 0; i < rows->dof_count; i++)
        for (int j = 0; j < (tensor->matrix ? columns->dof_count : 1); j++) {
            const int slopes =
                rows->dofs[i].derivative + (tensor->matrix ? columns->dofs[j].derivative : 0);
            int count = 0;
            for (const TensorPart *part = tensor->parts; part < tensor->parts + tensor->count;
                 part++) {
                if (part->test.component != test || part->trial.component != trial) continue;
                terms[count] = slopes ? expr_mul(part->factor, expr_raise(geometry->length, slopes))
                                      : part->factor;
                weights[count++] = *fmpq_mat_entry(part->table, i, j);
            }
            entries[local_index(problem, shape, test, i) * tensor->columns +
                    (tensor->matrix ? local_index(problem, shape, trial, j) : 0)] =
                expr_sum(problem->algebra, count, terms, weights);
        }
}

Expr *tensor_entries(FgPool *pool, const Problem *problem, Tensor *tensor,
                     const Geometry *geometry) {
    Expr *entries = NEW(pool, Expr, tensor->rows * tensor->columns);
    const int components = problem->component_count;
    for (int test = 0; test < components; test++)
        for (int trial = 0; trial < (tensor->matrix ? components : 1); trial++)
            fill_block(problem, tensor, geometry, test, trial, entries);
    return entries;
}
