#include "space/basis.h"

#include <string.h>

/* How often a slot differentiates along each axis. */
static void slot_orders(int dimension, int slot, int orders[3]) {
    orders[0] = orders[1] = orders[2] = 0;
    if (dimension == 1)
        orders[0] = slot;
    else if (slot > 0 && slot <= dimension)
        orders[slot - 1] = 1;
    for (int s = 0; dimension > 1 && s < dimension; s++)
        for (int r = 0; r <= s; r++)
            if (fg_second_slot(dimension, r, s) == slot) orders[r]++, orders[s]++;
}

static long double power_derivative(long double x, int power, int order) {
    long double value = order <= power;
    for (int k = 0; k < power; k++) value *= k < order ? power - k : x;
    return value;
}

/* Sums that cancel to their own round-off are zeros of the function. */
static void sum_monomials(const FgElement *element, const double point[3], const int orders[3],
                          long double *monomials, double *values) {
    const long double centre = element->centre == 1.0 / 3 ? 1.0L / 3 : element->centre;
    for (int m = 0; m < element->monomial_count; m++) {
        monomials[m] = 1;
        for (int axis = 0; axis < 3; axis++)
            monomials[m] *=
                power_derivative(point[axis] - centre, element->powers[m][axis], orders[axis]);
    }
    const long double *row = element->basis;
    for (int dof = 0; dof < element->dof_count; dof++, row += element->monomial_count) {
        long double sum = 0, size = 0;
        for (int m = 0; m < element->monomial_count; m++) {
            sum += row[m] * monomials[m];
            size += fabsl(row[m] * monomials[m]);
        }
        values[dof] = fabsl(sum) <= LDBL_EPSILON * size ? 0 : (double)sum;
    }
}

/* The dof that is the value at `point`, or -1. */
static int value_dof_at(const FgElement *element, const double point[3]) {
    for (int i = 0; i < element->dof_count; i++) {
        const FgDof *dof = &element->dofs[i];
        bool same = fg_is_point_value(dof);
        for (int axis = 0; same && axis < 3; axis++)
            same = fabs(dof->point[axis] - point[axis]) <= DBL_EPSILON;
        if (same) return i;
    }
    return -1;
}

int fg_axis_function(const FgElement *element, int dof, int axis) {
    return value_dof_at(element->line, (double[3]){element->dofs[dof].point[axis]});
}

static void evaluate(const FgElement *element, const double point[3], const int orders[3],
                     long double *monomials, double *values) {
    const int own = orders[0] + orders[1] + orders[2] == 0 ? value_dof_at(element, point) : -1;
    if (own < 0) sum_monomials(element, point, orders, monomials, values);
    for (int dof = 0; own >= 0 && dof < element->dof_count; dof++) values[dof] = dof == own;
}

static bool fill_table(FgPool *scratch, const FgElement *element, int slots, int count,
                       const double (*points)[3], double *values) {
    const FgElement *line = element->line, *source = line ? line : element;
    const int dimension = fg_shape(element->shape)->dimension, n = element->dof_count;
    long double *monomials = FG_NEW(scratch, long double, source->monomial_count);
    double *factors = FG_NEW(scratch, double, source->dof_count);
    int *factor_of = FG_NEW(scratch, int, 3 * n);
    if (!monomials || !factors || !factor_of) return false;
    for (int i = 0; line && i < dimension * n; i++)
        factor_of[i] = fg_axis_function(element, i % n, i / n);
    for (int point = 0; point < count; point++)
        for (int slot = 0; slot < slots; slot++, values += n) {
            int orders[3];
            slot_orders(dimension, slot, orders);
            if (!line) evaluate(element, points[point], orders, monomials, values);
            for (int axis = 0; line && axis < dimension; axis++) {
                evaluate(line, (double[3]){points[point][axis]}, (int[3]){orders[axis]}, monomials,
                         factors);
                for (int dof = 0; dof < n; dof++)
                    values[dof] = (axis ? values[dof] : 1) * factors[factor_of[axis * n + dof]];
            }
        }
    return true;
}

double *fg_tabulate(FgPool *pool, const FgElement *element, int slots, int count,
                    const double (*points)[3]) {
    FgPool scratch = fg_pool(pool->error);
    const int64_t size = (int64_t)count * slots * element->dof_count;
    double *table = FG_NEW(pool, double, size + FG_TABLE_PADDING);
    if (table && !fill_table(&scratch, element, slots, count, points, table)) table = NULL;
    fg_pool_free(&scratch);
    return table;
}

static double geometry_derivative(const FgBlock *cells, int node, const double xi[3],
                                  const int orders[3]) {
    int point[3];
    double gradient[3], hessian[3][3];
    fg_shape_node_point(cells->shape, cells->order, node, point);
    const double value =
        fg_lagrange_function(cells->shape, cells->order, point, xi, gradient, hessian);
    const int order = orders[0] + orders[1] + orders[2];
    const int first = orders[0] ? 0 : orders[1] ? 1 : 2, last = orders[2] ? 2 : orders[1] ? 1 : 0;
    if (order == 0) return fabs(value) > 2 * DBL_EPSILON ? value : 0;
    return order == 1 ? gradient[first] : order == 2 ? hessian[first][last] : 0;
}

double *fg_tabulate_geometry(FgPool *pool, const FgBlock *cells, int slots, int count,
                             const double (*points)[3]) {
    double *table = FG_NEW(pool, double, (int64_t)count *slots * cells->nodes_per_cell);
    double *row = table;
    for (int point = 0; table && point < count; point++)
        for (int slot = 0; slot < slots; slot++, row += cells->nodes_per_cell) {
            int orders[3];
            slot_orders(fg_shape(cells->shape)->dimension, slot, orders);
            for (int node = 0; node < cells->nodes_per_cell; node++)
                row[node] = geometry_derivative(cells, node, points[point], orders);
        }
    return table;
}
