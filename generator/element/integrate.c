/* Exact integrals of products of shape functions: basis * moments * basis^T. */
#include "element/element.h"

#include <string.h>

/* The functions of a factor, as combinations of monomials. */
typedef struct {
    uint8_t (*powers)[3];
    fmpq_mat_t coefficients; /* [function][monomial] */
} Functions;

static void multiply_out(FgPool *pool, const Element *element, Functions *functions) {
    const Element *line = element->line;
    const int dimension = fg_shape(element->shape)->dimension;
    functions->powers = needed(fg_pool_allocate(pool, (size_t)element->dof_count, 3));
    fmpq_mat_init(functions->coefficients, element->dof_count, element->dof_count);
    for (int i = 0; i < element->dof_count; i++)
        for (int m = 0; m < element->dof_count; m++) {
            fmpq *entry = fmpq_mat_entry(functions->coefficients, i, m);
            fmpq_one(entry);
            for (int axis = 0, rest = m; axis < dimension; axis++, rest /= line->dof_count) {
                const int along = rest % line->dof_count;
                functions->powers[m][axis] = line->powers[along][0];
                fmpq_mul(entry, entry,
                         fmpq_mat_entry(line->basis, element_line_dof(element, i, axis), along));
            }
        }
}

static void differentiate(Functions *functions, int axis) {
    for (slong m = 0; m < fmpq_mat_ncols(functions->coefficients); m++) {
        uint8_t *power = &functions->powers[m][axis];
        for (slong i = 0; i < fmpq_mat_nrows(functions->coefficients); i++) {
            fmpq *entry = fmpq_mat_entry(functions->coefficients, i, m);
            fmpq_mul_si(entry, entry, *power);
        }
        if (*power) --*power;
    }
}

static void functions_of(FgPool *pool, Factor factor, Functions *functions) {
    const Element *element = factor.element;
    if (element && element->line) {
        multiply_out(pool, element, functions);
    } else if (element) {
        functions->powers = needed(fg_pool_allocate(pool, (size_t)element->monomial_count, 3));
        memcpy(functions->powers, element->powers, 3 * (size_t)element->monomial_count);
        fmpq_mat_init_set(functions->coefficients, element->basis);
    } else {
        functions->powers = needed(fg_pool_allocate(pool, 1, 3));
        fmpq_mat_init(functions->coefficients, 1, 1);
        fmpq_mat_one(functions->coefficients);
        return;
    }
    for (int axis = 0; axis < 3; axis++)
        for (int k = 0; k < factor.derivative[axis]; k++) differentiate(functions, axis);
}

/* The least and greatest value of a reference coordinate on a part: 0 or 1 each. */
typedef struct {
    int low[3], high[3];
} Extent;

static Extent extent_of(FgShape shape, int dimension, int index) {
    const FgShapeInfo *info = fg_shape(shape);
    const FgPart *part = &info->parts[dimension][index];
    Extent extent = {{1, 1, 1}, {0, 0, 0}};
    for (int i = 0; i < fg_vertex_count(part->shape); i++)
        for (int axis = 0; axis < 3; axis++) {
            extent.low[axis] &= info->corners[part->vertices[i]][axis];
            extent.high[axis] |= info->corners[part->vertices[i]][axis];
        }
    return extent;
}

/* Along the simplex's axes the coordinates are barycentric ones, and this is Dirichlet's integral.
 */
static void moment(fmpq_t result, const int powers[3], int simplex_axes, int dimension,
                   const Extent *extent) {
    fmpq_zero(result);
    for (int axis = 0; axis < 3; axis++)
        if (powers[axis] && !extent->high[axis]) return;
    fmpq_one(result);
    fmpz *above = fmpq_numref(result), *below = fmpq_denref(result);
    int total = dimension;
    for (int axis = 0; axis < 3; axis++)
        if (axis < simplex_axes) {
            for (int k = 2; k <= powers[axis]; k++) fmpz_mul_si(above, above, k);
            total += powers[axis];
        } else if (extent->low[axis] != extent->high[axis]) {
            fmpz_mul_si(below, below, powers[axis] + 1);
            total--;
        }
    for (int k = 2; k <= total; k++) fmpz_mul_si(below, below, k);
    fmpq_canonicalise(result);
}

static void integrate_monomials(fmpq_mat_t table, Factor test, Factor trial,
                                const uint8_t weight[3], int dimension, const Extent *extent) {
    FgError error;
    FG_SCRATCH(pool, &error);
    Functions left, right;
    functions_of(&pool, test, &left);
    functions_of(&pool, trial, &right);
    const slong m = fmpq_mat_ncols(left.coefficients), n = fmpq_mat_ncols(right.coefficients);
    MATRIX(moments, m, n);
    for (slong i = 0; i < m; i++)
        for (slong j = 0; j < n; j++) {
            int powers[3];
            for (int axis = 0; axis < 3; axis++)
                powers[axis] = left.powers[i][axis] + right.powers[j][axis] + weight[axis];
            moment(fmpq_mat_entry(moments, i, j), powers,
                   fg_shape(test.element->shape)->simplex_axes, dimension, extent);
        }
    MATRIX(turned, n, fmpq_mat_ncols(table));
    MATRIX(half, m, fmpq_mat_ncols(table));
    fmpq_mat_transpose(turned, right.coefficients);
    fmpq_mat_mul(half, moments, turned);
    fmpq_mat_mul(table, left.coefficients, half);
    fmpq_mat_clear(left.coefficients);
    fmpq_mat_clear(right.coefficients);
}

/* Products of functions of one coordinate are integrated one axis at a time. */
static void integrate_by_axis(fmpq_mat_t table, Factor test, Factor trial, const uint8_t weight[3],
                              const Extent *extent) {
    FgError error;
    FG_SCRATCH(pool, &error);
    const int columns = (int)fmpq_mat_ncols(table);
    int *trial_dofs = NEW(&pool, int, columns);
    for (int axis = 0; axis < fg_shape(test.element->shape)->dimension; axis++) {
        const bool along = extent->low[axis] != extent->high[axis];
        fmpq_mat_t line;
        element_integrate(
            line, (Factor){test.element->line, {test.derivative[axis]}},
            (Factor){trial.element ? trial.element->line : NULL, {trial.derivative[axis]}},
            (uint8_t[3]){weight[axis]}, along, extent->low[axis]);
        for (int j = 0; trial.element && j < columns; j++)
            trial_dofs[j] = element_line_dof(trial.element, j, axis);
        for (int i = 0; i < test.element->dof_count; i++) {
            const fmpq *row = fmpq_mat_entry(line, element_line_dof(test.element, i, axis), 0);
            for (int j = 0; j < columns; j++) {
                fmpq *entry = fmpq_mat_entry(table, i, j);
                if (axis == 0)
                    fmpq_set(entry, &row[trial_dofs[j]]);
                else
                    fmpq_mul(entry, entry, &row[trial_dofs[j]]);
            }
        }
        fmpq_mat_clear(line);
    }
}

void element_integrate(fmpq_mat_t table, Factor test, Factor trial, const uint8_t weight[3],
                       int part_dimension, int part_index) {
    fmpq_mat_init(table, test.element->dof_count, trial.element ? trial.element->dof_count : 1);
    const Extent extent = extent_of(test.element->shape, part_dimension, part_index);
    if (test.element->line && (!trial.element || trial.element->line))
        integrate_by_axis(table, test, trial, weight, &extent);
    else
        integrate_monomials(table, test, trial, weight, part_dimension, &extent);
}
