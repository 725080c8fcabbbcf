#include "form/tensor.h"

#include "form/degree.h"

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

/* A polynomial with expressions for coefficients: in xi, or in the derivatives along xi. */
typedef struct {
    uint8_t powers[3];
    Expr coefficient;
} Monomial;

typedef struct {
    int count;
    Monomial *items;
} Monomials;

static void add_monomial(FgPool *pool, Monomials *sum, Monomial added) {
    if (expr_is_zero(added.coefficient)) return;
    for (Monomial *item = sum->items; item < sum->items + sum->count; item++)
        if (memcmp(item->powers, added.powers, 3) == 0) {
            item->coefficient = expr_add(item->coefficient, added.coefficient);
            return;
        }
    *APPEND(pool, sum->items, sum->count) = added;
}

static Expr mapped_coordinate(Expr atom, void *context) {
    const Geometry *geometry = context;
    Expr x = geometry->origin[atom->index];
    for (int r = 0; r < fg_shape(geometry->shape)->dimension; r++)
        x = expr_add(x,
                     expr_mul(geometry->J[atom->index][r], expr_atom(atom->algebra, EXPR_XI, r)));
    return x;
}

/* Taylor's expansion, one axis after another. */
static void expand_in_xi(FgPool *pool, Monomials *sum, Monomial rest, int axis) {
    if (axis == 3) {
        add_monomial(pool, sum, rest);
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

/* The chain rule. */
static Monomials reference_derivatives(FgPool *pool, const Geometry *geometry, FgJet jet) {
    Monomials sum = {0};
    add_monomial(pool, &sum, (Monomial){{0}, expr_integer(geometry->measure->algebra, 1)});
    for (int axis = 0; axis < 3; axis++)
        for (int times = 0; times < jet.derivative[axis]; times++) {
            Monomials next = {0};
            for (int i = 0; i < sum.count; i++)
                for (int r = 0; r < fg_shape(geometry->shape)->dimension; r++) {
                    Monomial raised = sum.items[i];
                    raised.powers[r]++;
                    raised.coefficient = expr_mul(raised.coefficient, geometry->inverse[r][axis]);
                    add_monomial(pool, &next, raised);
                }
            sum = next;
        }
    return sum;
}

static bool same_integrand(const TensorPart *a, const TensorPart *b) {
    return memcmp(a->test_derivative, b->test_derivative, 3) == 0 &&
           memcmp(a->trial_derivative, b->trial_derivative, 3) == 0 &&
           memcmp(a->weight, b->weight, 3) == 0;
}

/* A part's factor is gathered as the sum of coefficient * (geometry summed first), which is how a
 * book writes it, and the cheaper to compute. */
typedef struct {
    Expr coefficient, geometry;
} Share;

typedef struct {
    TensorPart part;
    int count;
    Share *shares;
} Gathering;

typedef struct {
    FgPool *pool;
    int count;
    Gathering *items;
} Gatherings;

static void gather(Gatherings *all, const TensorPart *part, Share added) {
    int place = 0;
    while (place < all->count &&
           !(all->items[place].part.test_component == part->test_component &&
             all->items[place].part.trial_component == part->trial_component &&
             same_integrand(&all->items[place].part, part)))
        place++;
    if (place == all->count) APPEND(all->pool, all->items, all->count)->part = *part;
    Gathering *gathering = &all->items[place];
    for (int i = 0; i < gathering->count; i++)
        if (expr_equal(gathering->shares[i].coefficient, added.coefficient)) {
            gathering->shares[i].geometry = expr_add(gathering->shares[i].geometry, added.geometry);
            return;
        }
    *APPEND(all->pool, gathering->shares, gathering->count) = added;
}

static void gather_term(Gatherings *all, const Term *term, const Geometry *geometry) {
    Monomials weights = {0};
    const Expr in_xi =
        expr_replace(term->coefficient, HAS(EXPR_X), mapped_coordinate, (void *)geometry);
    expand_in_xi(all->pool, &weights, (Monomial){{0}, in_xi}, 0);
    const Monomials tests = reference_derivatives(all->pool, geometry, term->test);
    const Monomials trials = reference_derivatives(all->pool, geometry, term->trial);
    TensorPart part = {.test_component = term->test.component,
                       .trial_component = term->trial.component};
    for (int w = 0; w < weights.count; w++)
        for (int i = 0; i < tests.count; i++)
            for (int j = 0; j < trials.count; j++) {
                memcpy(part.weight, weights.items[w].powers, 3);
                memcpy(part.test_derivative, tests.items[i].powers, 3);
                memcpy(part.trial_derivative, trials.items[j].powers, 3);
                gather(all, &part,
                       (Share){weights.items[w].coefficient,
                               expr_mul(tests.items[i].coefficient, trials.items[j].coefficient)});
            }
}

static Factor factor_of(const Problem *problem, FgShape shape, int component,
                        const uint8_t derivative[3]) {
    return (Factor){field_of(problem, component)->elements[shape],
                    {derivative[0], derivative[1], derivative[2]}};
}

static const fmpq_mat_struct *table_for(const Problem *problem, Tensor *tensor, bool matrix,
                                        const TensorPart *part, const Geometry *geometry) {
    for (const TensorPart *other = tensor->parts; other < tensor->parts + tensor->count; other++)
        if (same_integrand(other, part) &&
            field_of(problem, other->test_component) == field_of(problem, part->test_component) &&
            field_of(problem, other->trial_component) == field_of(problem, part->trial_component))
            return other->table;
    fmpq_mat_struct *table = NEW(&tensor->pool, fmpq_mat_struct, 1);
    *APPEND(&tensor->pool, tensor->tables, tensor->table_count) = table;
    const FgShape shape = geometry->shape;
    element_integrate(table, factor_of(problem, shape, part->test_component, part->test_derivative),
                      matrix
                          ? factor_of(problem, shape, part->trial_component, part->trial_derivative)
                          : (Factor){0},
                      part->weight, geometry->part_dimension, geometry->part_index);
    return table;
}

Tensor tensor_of(const Problem *problem, const Form *form, const Geometry *geometry) {
    Tensor tensor = {.pool = fg_pool(algebra_pool(problem->algebra)->error),
                     .matrix = form->matrix,
                     .rows = local_size(problem, geometry->shape)};
    tensor.columns = form->matrix ? tensor.rows : 1;
    Gatherings all = {.pool = &tensor.pool};
    for (int i = 0; i < form->count; i++) gather_term(&all, &form->terms[i], geometry);
    for (const Gathering *gathering = all.items; gathering < all.items + all.count; gathering++) {
        TensorPart part = gathering->part;
        part.factor = expr_integer(problem->algebra, 0);
        for (const Share *share = gathering->shares; share < gathering->shares + gathering->count;
             share++)
            part.factor = expr_add(part.factor, expr_mul(share->coefficient, share->geometry));
        part.factor = expr_mul(part.factor, geometry->measure);
        if (expr_is_zero(part.factor)) continue;
        part.table = table_for(problem, &tensor, form->matrix, &part, geometry);
        if (!fmpq_mat_is_zero(part.table)) *APPEND(&tensor.pool, tensor.parts, tensor.count) = part;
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
                if (part->test_component != test || part->trial_component != trial) continue;
                terms[count] = slopes ? expr_mul(part->factor, expr_raise(geometry->length, slopes))
                                      : part->factor;
                weights[count++] = *fmpq_mat_entry(part->table, i, j);
            }
            entries[local_index(problem, shape, test, i) * tensor->columns +
                    (tensor->matrix ? local_index(problem, shape, trial, j) : 0)] =
                expr_sum(problem->algebra, count, terms, weights);
        }
}

Expr *tensor_entries(const Problem *problem, Tensor *tensor, const Geometry *geometry) {
    Expr *entries = NEW(&tensor->pool, Expr, tensor->rows * tensor->columns);
    const Field *last = &problem->fields[problem->field_count - 1];
    const int components = last->first_component + last->components;
    for (int test = 0; test < components; test++)
        for (int trial = 0; trial < (tensor->matrix ? components : 1); trial++)
            fill_block(problem, tensor, geometry, test, trial, entries);
    return entries;
}
