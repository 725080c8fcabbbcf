/* Elements of high order on quadrilaterals and hexahedra: the action by axes, under a cycle of two
 * levels. The first is smoothed by a Chebyshev polynomial, and the second has order 1.
 *
 * The diagonal is a poor guide to evenly spaced nodes, ever worse with the order. So the cycle
 * changes to the basis of Lobatto's points, and there takes the cheapest rule that is sound. */
#include "solve/forms.h"

#include "base/parallel.h"
#include "linear/scaling.h"
#include "linear/vector.h"
#include "solve/coarse.h"
#include "solve/order/corners.h"

enum { POWER_STEPS = 12, NEWTON_STEPS = 8 };
/* Cycles: about the cost of a factorisation in 2D, and a bound where nothing else is left. */
enum { HOPEFUL_CYCLES = 150, MOST_CYCLES = 2000 };
/* In 3D a factorisation costs one more cycle for so many unknowns, and more with the order. What is
 * slow here, as flat cells are, is slower still under the algebraic multigrid. */
enum { UNKNOWNS_PER_CYCLE = 200 };

/* On what the power method finds, which is from below. */
static const double MARGIN = 1.15;

/* The matrix in one basis. */
typedef struct {
    FgPointwise cells;
    FgPointAction *action;
    FgBorder border;
} Form;

/* An interpolation, taken cell by cell, and its transpose. */
typedef struct {
    const FgLattice *lattice;
    FgLineTable table;
} Transfer;

typedef struct {
    FgLattice lattice;
    const FgConstraints *constraints;
    size_t size;
    Form exact, smoothed;
    Transfer to_nodal[2], from_corners[2];
    double *shares;  /* 1 over the cells that have each unknown; 0 if it is fixed */
    double *inverse; /* of the smoothed diagonal; 0 if fixed */
    double *b, *x, *spare[2];
    int degree;
    double low, high; /* the eigenvalues that are damped */

    const int32_t *corner_nodes;
    FgMatrix matrix;
    FgLinearOperator op;
    FgCoarse coarse;
    double *coarse_b, *coarse_x;
} Orders;

/* Passes */

static void multiply_cells(const void *action, int32_t batch, const real *x, real *work, real *y) {
    fg_point_multiply(action, batch, x, work, y);
}

static void take_diagonal(const void *action, int32_t batch, const real *x, real *work, real *y) {
    (void)x;
    fg_point_diagonal(action, batch, work, y);
}

/* Without x, its diagonal. */
static void apply_form(const Orders *orders, const Form *form, const double *x, double *y) {
    fg_lattice_pass(&orders->lattice, x ? multiply_cells : take_diagonal, form->action, x, y);
    fg_border_add(&form->border, x, y);
}

static void multiply(void *state, const double *x, double *y) {
    apply_form(state, &((const Orders *)state)->exact, x, y);
}

static void multiply_reduced(void *state, const double *x, double *y) {
    multiply(state, x, y);
    fg_constraints_restrict(((const Orders *)state)->constraints, y);
}

static void transfer_cells(const void *state, int32_t batch, const real *x, real *work, real *y) {
    const Transfer *transfer = state;
    const FgLattice *lattice = transfer->lattice;
    const FgLineTable *table = &transfer->table;
    (void)batch;
    for (int c = 0; c < lattice->components; c++)
        fg_along_axes(lattice->dimension, (const FgLineTable *[]){table, table, table},
                      x + c * lattice->node_count, false, work, y + c * lattice->node_count);
}

/* y = keep y + factor scale (b - image), where `image` may be NULL for zero. y may be b or that. */
static void add_scaled(const Orders *orders, double factor, const double *scale, const double *b,
                       const double *image, bool keep, double *y) {
    const size_t count = orders->size;
    FG_OMP(parallel for simd if (parallel : count >= FG_LONG_VECTOR))
    for (size_t i = 0; i < count; i++)
        y[i] = (keep ? y[i] : 0) + factor * scale[i] * (image ? b[i] - image[i] : b[i]);
}

/* All cells that have a node give it the same value, so each has a share in it. */
static void interpolate(const Orders *orders, const Transfer pair[2], const double *x, bool keep,
                        double *y) {
    fg_lattice_pass(&orders->lattice, transfer_cells, pair, x, orders->spare[0]);
    add_scaled(orders, 1, orders->shares, orders->spare[0], NULL, keep, y);
}

/* The transpose, of b - image. */
static void restrict_to(const Orders *orders, const Transfer pair[2], const double *b,
                        const double *image, double *y) {
    add_scaled(orders, 1, orders->shares, b, image, false, orders->spare[0]);
    fg_lattice_pass(&orders->lattice, transfer_cells, pair + 1, orders->spare[0], y);
}

/* The cycle */

static void smooth(const Orders *orders, const double *b, bool from_zero, double *x) {
    for (int k = 0; k < orders->degree; k++) {
        const bool begun = k > 0 || !from_zero;
        if (begun) apply_form(orders, &orders->smoothed, x, orders->spare[0]);
        add_scaled(orders, fg_chebyshev_damping(orders->low, orders->high, orders->degree, k),
                   orders->inverse, b, begun ? orders->spare[0] : NULL, begun, x);
    }
}

static size_t corner_unknown(const Orders *orders, size_t i) {
    const size_t block = (size_t)orders->matrix.block;
    return (size_t)orders->corner_nodes[i / block] * block + i % block;
}

/* A vector of order 1 is the corners' entries of a whole one. */
static void run_cycle(const Orders *orders, const double *b, double *x) {
    double *corners = orders->spare[1];
    smooth(orders, b, true, x);
    apply_form(orders, &orders->smoothed, x, corners);
    restrict_to(orders, orders->from_corners, b, corners, corners);
    for (size_t i = 0; i < orders->op.size; i++)
        orders->coarse_b[i] = corners[corner_unknown(orders, i)];
    fg_apply(orders->coarse.inverse, orders->coarse_b, orders->coarse_x);
    for (size_t i = 0; i < orders->op.size; i++)
        corners[corner_unknown(orders, i)] = orders->coarse_x[i];
    interpolate(orders, orders->from_corners, corners, true, x);
    smooth(orders, b, false, x);
}

/* Up to order 2, Lobatto's points are evenly spaced. */
static bool changes_basis(const Orders *orders) { return orders->lattice.line.count > 3; }

static void precondition(void *state, const double *b, double *x) {
    const Orders *orders = state;
    if (!changes_basis(orders)) {
        run_cycle(orders, b, x);
        return;
    }
    restrict_to(orders, orders->to_nodal, b, NULL, orders->b);
    run_cycle(orders, orders->b, orders->x);
    interpolate(orders, orders->to_nodal, orders->x, false, x);
}

/* Setting up */

/* The ends, and the extremes of Legendre's polynomial, by Newton's method from Chebyshev's. */
static FgLinePoints lobatto_points(int order) {
    FgLinePoints points = {order + 1, {0}};
    for (int i = 1; i < order; i++) {
        double x = -cos(M_PI * i / order);
        for (int step = 0; step < NEWTON_STEPS; step++) {
            double before = 1, value = x;
            for (int k = 2; k <= order; k++) {
                const double next = ((2 * k - 1) * x * value - (k - 1) * before) / k;
                before = value;
                value = next;
            }
            x -= (x * value - before) / ((order + 1) * value);
        }
        points.at[i] = (1 + x) / 2;
    }
    points.at[order] = 1;
    return points;
}

static void set_transfer(const FgLattice *lattice, FgLineTable table, Transfer pair[2]) {
    pair[0] = (Transfer){lattice, table};
    pair[1] = (Transfer){lattice, fg_line_transpose(&table)};
}

static bool prepare_forms(FgPool *pool, const FgForm *form, Orders *orders) {
    FgLattice *lattice = &orders->lattice;
    Form *exact = &orders->exact, *smoothed = &orders->smoothed;
    const int count = lattice->line.count;
    const FgLinePoints nodes = changes_basis(orders) ? lobatto_points(count - 1) : lattice->line;
    FgLineTable linear = {count, count, {{0}}};
    for (int i = 0; i < count; i++) {
        linear.at[i][0] = 1 - nodes.at[i];
        linear.at[i][count - 1] = nodes.at[i];
    }
    set_transfer(lattice, fg_line_table(&nodes, &lattice->line, false), orders->to_nodal);
    set_transfer(lattice, linear, orders->from_corners);
    return fg_pointwise_create(pool, lattice->context, form, count, &exact->cells) &&
           fg_pointwise_reduce(pool, &exact->cells, count, &smoothed->cells) &&
           (exact->action = fg_point_action(pool, &exact->cells, &lattice->line)) != NULL &&
           (smoothed->action = fg_point_action(pool, &smoothed->cells, &nodes)) != NULL &&
           fg_lattice_make_room(pool, fg_point_work(&exact->cells), lattice) &&
           fg_border_create(pool, lattice, form, &exact->border) &&
           fg_border_transform(pool, lattice, &exact->border, &orders->to_nodal->table,
                               &smoothed->border);
}

static void count_cells(const void *state, int32_t batch, const real *x, real *work, real *y) {
    const FgLattice *lattice = state;
    (void)batch, (void)x, (void)work;
    for (int i = 0; i < lattice->components * lattice->node_count; i++) y[i] = fg_all(1);
}

static bool prepare_diagonals(FgPool *pool, Orders *orders) {
    const size_t count = orders->size;
    double **vectors[] = {&orders->shares,   &orders->inverse, &orders->spare[0],
                          &orders->spare[1], &orders->b,       &orders->x};
    for (int k = 0; k < (changes_basis(orders) ? 6 : 4); k++)
        if (!(*vectors[k] = FG_NEW(pool, double, count))) return false;
    fg_lattice_pass(&orders->lattice, count_cells, &orders->lattice, NULL, orders->shares);
    apply_form(orders, &orders->smoothed, NULL, orders->inverse);
    for (size_t i = 0; i < count; i++) orders->shares[i] = 1 / orders->shares[i];
    fg_constraints_restrict(orders->constraints, orders->shares);
    for (size_t i = 0; i < count; i++) {
        if (orders->shares[i] > 0 && !(orders->inverse[i] > 0))
            return fg_fail_because(pool->error, FG_UNSUITED, "the diagonal is not positive");
        orders->inverse[i] = orders->shares[i] > 0 ? 1 / orders->inverse[i] : 0;
    }
    return true;
}

/* The power method on D^-1 A, from a start of like energy in soft and stiff parts. What order 1
 * leaves reaches down to about 1 / order^2 of the largest eigenvalue. */
static void choose_polynomial(Orders *orders) {
    const size_t count = orders->size;
    const int order = orders->lattice.line.count - 1;
    double *x = orders->spare[0], *image = orders->spare[1], growth = 1;
    fg_fill_random(count, 0, x);
    for (size_t i = 0; i < count; i++) x[i] *= sqrt(orders->inverse[i]);
    for (int step = 0; step < POWER_STEPS; step++) {
        apply_form(orders, &orders->smoothed, x, image);
        const double energy = fg_dot(count, x, image);
        add_scaled(orders, 1, orders->inverse, image, NULL, false, x);
        growth = fg_dot(count, x, image) / energy;
    }
    orders->degree = order - 1;
    orders->high = MARGIN * growth;
    orders->low = orders->high / (order * order);
}

static bool prepare_corners(FgPool *pool, const FgLinearOperator *fine, Orders *orders) {
    FG_SCRATCH(scratch, pool->error);
    FgBorder border;
    if (!fg_border_transform(&scratch, &orders->lattice, &orders->smoothed.border,
                             &orders->from_corners->table, &border) ||
        !fg_corner_matrix(pool, &orders->lattice, &orders->smoothed.cells, &border, &orders->matrix,
                          &orders->corner_nodes))
        return false;
    const size_t count = fg_matrix_size(&orders->matrix), mode_count = (size_t)fine->mode_count;
    bool *fixed = FG_NEW(pool, bool, count);
    double *modes = FG_NEW(pool, double, count *mode_count);
    orders->coarse_b = FG_NEW(pool, double, count);
    orders->coarse_x = FG_NEW(pool, double, count);
    if (!fixed || !modes || !orders->coarse_b || !orders->coarse_x) return false;
    for (size_t i = 0; i < count; i++) {
        const size_t unknown = corner_unknown(orders, i);
        fixed[i] = orders->shares[unknown] == 0;
        for (size_t m = 0; m < mode_count; m++)
            modes[m * count + i] = fine->modes[m * fine->size + unknown];
    }
    orders->op = (FgLinearOperator){.symmetric = fine->symmetric,
                                    .dimension = fine->dimension,
                                    .field_count = 1,
                                    .constrained = fixed,
                                    .mode_count = fine->mode_count,
                                    .modes = modes};
    return fg_coarse_create(pool, &orders->matrix, &orders->op, &orders->coarse);
}

bool fg_order_operator(FgPool *pool, FgContext *context, const FgForm *form,
                       const FgConstraints *constraints, bool last_resort, FgLinearOperator *op) {
    Orders *orders = FG_NEW(pool, Orders, 1);
    if (!orders) return false;
    orders->constraints = constraints;
    orders->size = op->size;
    if (!fg_lattice_create(pool, context, &orders->lattice) || !prepare_forms(pool, form, orders) ||
        !prepare_diagonals(pool, orders) || !prepare_corners(pool, op, orders))
        return false;
    choose_polynomial(orders);
    op->action = (FgLinearMap){multiply_reduced, orders};
    op->unreduced = (FgLinearMap){multiply, orders};
    /* A scalar's null vector is constant on some cells, and so is one of order 1 too. */
    const bool suspect = orders->coarse.suspect || form->reduced || orders->lattice.components > 1;
    op->preconditioner = (FgPreconditioner){
        {precondition, orders}, .search = suspect ? FG_SEARCH_FIRST : FG_SEARCH_ON_TROUBLE};
    const double in_solid =
        (HOPEFUL_CYCLES + (double)op->size / UNKNOWNS_PER_CYCLE) * orders->degree;
    op->max_iterations = last_resort          ? MOST_CYCLES
                         : op->dimension == 2 ? HOPEFUL_CYCLES
                                              : (int)fmin(in_solid, MOST_CYCLES);
    double *diagonal = FG_NEW(pool, double, op->size);
    if (!diagonal) return false;
    apply_form(orders, &orders->exact, NULL, diagonal);
    fg_constraints_restrict(constraints, diagonal);
    return fg_weigh_by_diagonal(pool, op, diagonal, true, &op->preconditioner);
}
