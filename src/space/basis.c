#include "space/basis.h"

#include <string.h>

/* The slots of all derivatives up to `order`, which may be -1. */
static int slot_count(int dimension, int order) {
    int count = 1;
    for (int axis = 1; axis <= dimension; axis++) count = count * (order + axis) / axis;
    return count;
}

int fg_slot_of(int dimension, const uint8_t derivative[3]) {
    int slot = 0, order = 0;
    for (int axis = dimension - 1; axis >= 0; axis--) {
        order += derivative[axis];
        slot += slot_count(dimension - axis, order - 1);
    }
    return slot;
}

void fg_slot_derivative(int dimension, int slot, uint8_t derivative[3]) {
    memset(derivative, 0, 3);
    for (int axis = 0; axis < dimension; axis++) {
        while (slot_count(dimension - axis, derivative[axis]) <= slot) derivative[axis]++;
        slot -= slot_count(dimension - axis, derivative[axis] - 1);
        if (axis > 0) derivative[axis - 1] = (uint8_t)(derivative[axis - 1] - derivative[axis]);
    }
}

static long double power_derivative(long double x, int power, int order) {
    long double value = order <= power;
    for (int k = 0; k < power; k++) value *= k < order ? power - k : x;
    return value;
}

/* Sums that cancel to their own round-off are zeros of the function. */
static void sum_monomials(const FgElement *element, const double point[3], const uint8_t orders[3],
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

static void evaluate(const FgElement *element, const double point[3], const uint8_t orders[3],
                     long double *monomials, double *values) {
    const int own = orders[0] + orders[1] + orders[2] == 0 ? value_dof_at(element, point) : -1;
    if (own < 0) sum_monomials(element, point, orders, monomials, values);
    for (int dof = 0; own >= 0 && dof < element->dof_count; dof++) values[dof] = dof == own;
}

double *fg_tabulate(FgPool *pool, const FgElement *element, int slots, int count,
                    const double (*points)[3]) {
    FG_SCRATCH(scratch, pool->error);
    const FgElement *line = element->line, *source = line ? line : element;
    const int dimension = fg_shape(element->shape)->dimension, n = element->dof_count;
    long double *monomials = FG_NEW(&scratch, long double, source->monomial_count);
    double *factors = FG_NEW(&scratch, double, source->dof_count);
    int *factor_of = FG_NEW(&scratch, int, 3 * n); /* [axis][dof], among the line's functions */
    double *table = FG_NEW(pool, double, (int64_t)count *slots *n);
    if (!monomials || !factors || !factor_of || !table) return NULL;
    for (int i = 0; line && i < dimension * n; i++)
        factor_of[i] = value_dof_at(line, (double[3]){element->dofs[i % n].point[i / n]});
    for (int slot = 0; slot < slots; slot++) {
        uint8_t orders[3];
        fg_slot_derivative(dimension, slot, orders);
        for (int point = 0; point < count; point++) {
            double *values = table + ((int64_t)point * slots + slot) * n;
            if (!line) evaluate(element, points[point], orders, monomials, values);
            for (int axis = 0; line && axis < dimension; axis++) {
                evaluate(line, (double[3]){points[point][axis]}, (uint8_t[3]){orders[axis]},
                         monomials, factors);
                for (int dof = 0; dof < n; dof++)
                    values[dof] = (axis ? values[dof] : 1) * factors[factor_of[axis * n + dof]];
            }
        }
    }
    return table;
}

/* A map is at most quadratic along any axis, so past the hessian central differences are exact. */
static double map_derivative(FgShape shape, int order, const int node[3], const double xi[3],
                             const uint8_t orders[3]) {
    const int total = orders[0] + orders[1] + orders[2];
    const int first = orders[0] ? 0 : orders[1] ? 1 : 2, last = orders[2] ? 2 : orders[1] ? 1 : 0;
    double gradient[3], hessian[3][3], slope = 0;
    if (total <= 2) {
        const double value =
            fg_lagrange_function(shape, order, node, xi, gradient, total == 2 ? hessian : NULL);
        if (total == 0) return fabs(value) > 2 * DBL_EPSILON ? value : 0;
        return total == 1 ? gradient[first] : hessian[first][last];
    }
    for (int side = -1; side <= 1 && orders[first] <= order; side += 2) {
        double moved[3] = {xi[0], xi[1], xi[2]};
        uint8_t lower[3] = {orders[0], orders[1], orders[2]};
        moved[first] += side / 2.0;
        lower[first]--;
        slope += side * map_derivative(shape, order, node, moved, lower);
    }
    return slope;
}

static double *tabulate_map(FgPool *pool, FgShape shape, int order, int slots, const FgRule *rule) {
    const int nodes = fg_lattice_size(shape, order);
    double *table = FG_NEW(pool, double, (int64_t)rule->count *slots *nodes);
    for (int k = 0; table && k < slots * nodes; k++) {
        int node[3];
        uint8_t orders[3];
        fg_shape_node_point(shape, order, k % nodes, node);
        fg_slot_derivative(fg_shape(shape)->dimension, k / nodes, orders);
        /* A simplex's straight map has the same slopes everywhere. */
        const bool constant = order == 1 && fg_shape(shape)->simplex && k >= nodes;
        for (int64_t point = 0; point < rule->count; point++)
            table[point * slots * nodes + k] =
                constant && point ? table[k]
                                  : map_derivative(shape, order, node, rule->points[point], orders);
    }
    return table;
}

int fg_nearest_node(FgShape shape, int order, const double xi[3]) {
    double values[FG_MAX_CELL_NODES], slopes[FG_MAX_CELL_NODES][3];
    int nearest = 0;
    for (int node = 1, count = fg_shape_functions(shape, order, xi, values, slopes); node < count;
         node++)
        if (values[node] > values[nearest]) nearest = node;
    return nearest;
}

int fg_points_per_axis(int dimension, const FgRule *rule) {
    return (int)lround(pow(rule->count, 1.0 / dimension));
}

double *fg_tabulate_basis(FgPool *pool, FgBasis basis, const FgElement *element, FgShape shape,
                          int order, const FgRule *rule) {
    FgRule line = {fg_points_per_axis(fg_shape(shape)->dimension, rule), NULL, NULL};
    if (basis.axis >= 0) {
        line.points = fg_pool_allocate(pool, (size_t)line.count, sizeof *line.points);
        if (!line.points) return NULL;
        for (int q = 0; q < line.count; q++)
            line.points[q][0] = rule->points[q * lround(pow(line.count, basis.axis))][basis.axis];
        element = element->line;
        rule = &line;
    }
    const size_t count = (size_t)(element ? element->dof_count : fg_lattice_size(shape, order));
    const size_t kept = count * (size_t)(basis.end - basis.first);
    double *table = element ? fg_tabulate(pool, element, basis.end, rule->count,
                                          (const double(*)[3])rule->points)
                            : tabulate_map(pool, shape, order, basis.end, rule);
    for (size_t q = 0; table && q < (size_t)rule->count; q++)
        memmove(table + q * kept, table + (q + 1) * count * (size_t)basis.end - kept,
                kept * sizeof *table);
    return table;
}
