/* Along one axis a test and a trial function meet as a pair of the line's functions, and a pair of
 * slots has one of four habits there: 2 if the test function is differentiated, plus 1 if the trial
 * function is. Sums with the same habits along the axes still to come are added together. */
#include "assembly/factorised.h"

#include "base/parallel.h"
#include "space/basis.h"

#include <string.h>

enum { ROWS = 4, COLUMNS = 3, HABITS = 4, MOST_SLOT_PAIRS = 16, PAYS_FROM = 27 * 27 };

typedef struct {
    real *by_x;   /* [streams][point along y][point along z] */
    real *by_y;   /* [habits along z][point along z][pair along y] */
    real *by_z;   /* [pair along y][pair along z] */
    real *matrix; /* the result */
} Room;

struct FgFactorised {
    int points, pairs; /* along one axis */
    int counts[2];     /* the line's functions, test and trial */
    int *dofs[2];      /* [z][y][x], by those */
    int slot_pairs;
    int habit_x[MOST_SLOT_PAIRS], stream_of[MOST_SLOT_PAIRS];

    /* A stream is a habit along z and one along y. Those of a habit along z are consecutive. */
    int stream_count, habit_z_count, first_stream[HABITS + 1];
    double *products;          /* [habit][point][pair] */
    double *along_y, *along_z; /* the same, [stream] and [habit along z in use] */
    Room *rooms;
};

bool fg_can_factorise(const FgFactorSide *test, const FgFactorSide *trial, const FgRule *rule) {
    return test->element->shape == FG_HEXAHEDRON && test->element->line && trial->element->line &&
           test->end <= 4 && trial->end <= 4 && rule->count >= 27 &&
           test->element->dof_count * trial->element->dof_count >= PAYS_FROM;
}

static int *index_dofs(FgPool *pool, const FgElement *element) {
    int *dofs = FG_NEW(pool, int, element->dof_count);
    for (int dof = 0; dofs && dof < element->dof_count; dof++) {
        int index = 0;
        for (int axis = 2; axis >= 0; axis--)
            index = index * element->line->dof_count + fg_axis_function(element, dof, axis);
        dofs[index] = dof;
    }
    return dofs;
}

static bool multiply_lines(FgPool *pool, const FgElement *test, const FgElement *trial,
                           const FgRule *rule, FgFactorised *plan) {
    /* The rule's first points run along x. */
    double(*points)[3] = fg_pool_allocate(pool, (size_t)plan->points, sizeof *points);
    if (!points) return false;
    for (int q = 0; q < plan->points; q++) points[q][0] = rule->points[q][0];
    const double *left = fg_tabulate(pool, test, 2, plan->points, (const double(*)[3])points);
    const double *right = fg_tabulate(pool, trial, 2, plan->points, (const double(*)[3])points);
    double *out = plan->products = FG_NEW(pool, double, HABITS * plan->points * plan->pairs);
    if (!left || !right || !out) return false;
    for (int habit = 0; habit < HABITS; habit++)
        for (int q = 0; q < plan->points; q++)
            for (int i = 0; i < test->dof_count; i++)
                for (int j = 0; j < trial->dof_count; j++)
                    *out++ = left[(2 * q + habit / 2) * test->dof_count + i] *
                             right[(2 * q + habit % 2) * trial->dof_count + j];
    return true;
}

static int habit_of(const FgFactorSide *test, const FgFactorSide *trial, int slot_pair, int axis) {
    const int width = trial->end - trial->first;
    return 2 * (test->first + slot_pair / width == 1 + axis) +
           (trial->first + slot_pair % width == 1 + axis);
}

static bool list_streams(FgPool *pool, const FgFactorSide *test, const FgFactorSide *trial,
                         FgFactorised *plan) {
    const int size = plan->points * plan->pairs;
    plan->along_y = FG_NEW(pool, double, MOST_SLOT_PAIRS *size + COLUMNS);
    plan->along_z = FG_NEW(pool, double, HABITS *size + COLUMNS);
    if (!plan->along_y || !plan->along_z) return false;
    for (int z = 0; z < HABITS; z++) {
        for (int y = 0; y < HABITS; y++) {
            bool used = false;
            for (int k = 0; k < plan->slot_pairs; k++) {
                if (habit_of(test, trial, k, 2) != z || habit_of(test, trial, k, 1) != y) continue;
                plan->habit_x[k] = habit_of(test, trial, k, 0);
                plan->stream_of[k] = plan->stream_count;
                used = true;
            }
            if (used)
                memcpy(plan->along_y + plan->stream_count++ * size, plan->products + y * size,
                       (size_t)size * sizeof(double));
        }
        if (plan->stream_count == plan->first_stream[plan->habit_z_count]) continue;
        memcpy(plan->along_z + plan->habit_z_count++ * size, plan->products + z * size,
               (size_t)size * sizeof(double));
        plan->first_stream[plan->habit_z_count] = plan->stream_count;
    }
    return true;
}

FgFactorised *fg_factorised_create(FgPool *pool, const FgFactorSide *test,
                                   const FgFactorSide *trial, const FgRule *rule, int threads) {
    const FgElement *left = test->element->line, *right = trial->element->line;
    FgFactorised *plan = FG_NEW(pool, FgFactorised, 1);
    if (!plan) return NULL;
    *plan = (FgFactorised){(int)lround(cbrt(rule->count)),
                           left->dof_count * right->dof_count,
                           {left->dof_count, right->dof_count},
                           {index_dofs(pool, test->element), index_dofs(pool, trial->element)},
                           (test->end - test->first) * (trial->end - trial->first),
                           .rooms = FG_NEW(pool, Room, threads)};
    if (!plan->dofs[0] || !plan->dofs[1] || !plan->rooms ||
        !multiply_lines(pool, left, right, rule, plan) || !list_streams(pool, test, trial, plan))
        return NULL;
    const int points = plan->points, pairs = plan->pairs;
    for (Room *room = plan->rooms; room < plan->rooms + threads; room++) {
        *room =
            (Room){FG_NEW(pool, real, plan->stream_count * points * points + ROWS),
                   FG_NEW(pool, real, HABITS * points * pairs + ROWS),
                   FG_NEW(pool, real, pairs * pairs), FG_NEW(pool, real, pairs * pairs * pairs)};
        if (!room->by_x || !room->by_y || !room->by_z || !room->matrix) return NULL;
    }
    return plan;
}

/* out[r][c] = the sum over t of in[t][r] * table[t][c]. Tiles read a little past both. */
static void contract(int depth, int rows, int columns, const real *in, const double *table,
                     real *out) {
    for (int r = 0; r < rows; r += ROWS)
        for (int c = 0; c < columns; c += COLUMNS) {
            real sums[ROWS * COLUMNS] = {{0}};
            const real *left = in + r;
            const double *right = table + c;
            for (int t = 0; t < depth; t++, left += rows, right += columns) {
#pragma GCC unroll 12
                for (int k = 0; k < ROWS * COLUMNS; k++)
                    sums[k] += left[k % ROWS] * right[k / ROWS];
            }
#pragma GCC unroll 12
            for (int k = 0; k < ROWS * COLUMNS; k++)
                if (r + k % ROWS < rows && c + k / ROWS < columns)
                    out[(r + k % ROWS) * columns + c + k / ROWS] = sums[k];
        }
}

static void sum_along_x(const FgFactorised *plan, const real *G, int pair, real *by_x) {
    const int m = plan->points, step = plan->slot_pairs;
    memset(by_x, 0, (size_t)(plan->stream_count * m * m) * sizeof *by_x);
    for (int z = 0; z < m; z++)
        for (int y = 0; y < m; y++, G += m * step)
            for (int k = 0; k < step; k++) {
                const double *product = plan->products + plan->habit_x[k] * m * plan->pairs + pair;
                real *out = by_x + (plan->stream_of[k] * m + y) * m + z, sum = *out;
#pragma GCC unroll 4
                for (int x = 0; x < m; x++) sum += G[x * step + k] * product[x * plan->pairs];
                *out = sum;
            }
}

static void place(const FgFactorised *plan, int test_x, int trial_x, bool symmetric,
                  const Room *room) {
    const int a = plan->counts[0], b = plan->counts[1], width = b * b * b;
    const real *sum = room->by_z;
    for (int test_y = 0; test_y < a; test_y++)
        for (int trial_y = 0; trial_y < b; trial_y++)
            for (int test_z = 0; test_z < a; test_z++) {
                const int i = plan->dofs[0][(test_z * a + test_y) * a + test_x];
                for (int trial_z = 0; trial_z < b; trial_z++, sum++) {
                    const int j = plan->dofs[1][(trial_z * b + trial_y) * b + trial_x];
                    room->matrix[symmetric && j < i ? j * width + i : i * width + j] = *sum;
                }
            }
}

const real *fg_factorised_sum(const FgFactorised *plan, const real *G, bool symmetric) {
    const Room *room = &plan->rooms[fg_thread_index()];
    const int m = plan->points, pairs = plan->pairs;
    for (int test_x = 0; test_x < plan->counts[0]; test_x++)
        for (int trial_x = symmetric ? test_x : 0; trial_x < plan->counts[1]; trial_x++) {
            sum_along_x(plan, G, test_x * plan->counts[1] + trial_x, room->by_x);
            for (int z = 0; z < plan->habit_z_count; z++) {
                const int first = plan->first_stream[z], count = plan->first_stream[z + 1] - first;
                contract(count * m, m, pairs, room->by_x + first * m * m,
                         plan->along_y + first * m * pairs, room->by_y + z * m * pairs);
            }
            contract(plan->habit_z_count * m, pairs, pairs, room->by_y, plan->along_z, room->by_z);
            place(plan, test_x, trial_x, symmetric, room);
        }
    return room->matrix;
}
