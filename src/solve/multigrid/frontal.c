/* A front holds its own unknowns and then its border: the later ones that they, or its children's
 * borders, connect to. What elimination leaves on the border is added to the parent, the front of
 * the border's first unknown. Loads pass up the same tree, and solutions down.
 *
 * Threads take whole branches of the tree, and then share each front of its trunk. */
#include "solve/multigrid/frontal.h"

#include "base/parallel.h"
#include "linear/block.h"
#include "linear/columns.h"
#include "linear/solver.h"
#include "solve/multigrid/front.h"

#include <string.h>

/* So many that the threads finish at about the same time. */
enum { BRANCHES_PER_THREAD = 4, NONE = -1 };

typedef struct {
    int32_t parent, child, sibling;
    int32_t own, pivots, size; /* unknowns: its own, those padded to whole tiles, and all */
    int32_t border_count;      /* nodes */
    int64_t border;            /* where they start in `borders` */
    double work;               /* with all its descendants */
    bool in_trunk;
    int32_t *place; /* [size - pivots], in the parent */
    float *factor;  /* the own columns of L from the diagonal down, which is inverted */
    double *vector; /* [size] */
    double *dense;  /* until the parent has taken it up */
} Front;

struct FgFrontal {
    FgDissection order;
    int block;
    int32_t *position; /* [rows], of each node in the order */
    int32_t *borders;  /* positions, ascending for each front */
    Front *fronts;
    int32_t branch_count, *branches; /* their roots, the heaviest first */
    double *scale;                   /* [unknowns], to a unit diagonal */
};

static int64_t factor_entries(const Front *front) {
    return (int64_t)front->own * front->size - (int64_t)front->own * (front->own - 1) / 2;
}

/* Lists the border in `found`. No entry of `seen` is above f at first. */
static int32_t find_border(const FgFrontal *frontal, const FgMatrix *matrix, int32_t f,
                           int32_t *seen, int32_t *found) {
    const int32_t end = frontal->order.start[f + 1];
    int32_t count = 0;
    for (int32_t at = frontal->order.start[f]; at < end; at++) {
        const int32_t node = frontal->order.node[at];
        for (int64_t k = matrix->start[node]; k < matrix->start[node + 1]; k++) {
            const int32_t other = found[count] = frontal->position[matrix->column[k]];
            count += (other >= end) & (seen[other] <= f);
            seen[other] = f + 1;
        }
    }
    for (int32_t c = frontal->fronts[f].child; c != NONE; c = frontal->fronts[c].sibling)
        for (int32_t k = 0; k < frontal->fronts[c].border_count; k++) {
            const int32_t other = found[count] = frontal->borders[frontal->fronts[c].border + k];
            count += (other >= end) & (seen[other] <= f);
            seen[other] = f + 1;
        }
    return count;
}

static void measure(const FgFrontal *frontal, int32_t f, FgFrontalCost *cost) {
    Front *front = frontal->fronts + f;
    front->own = (frontal->order.start[f + 1] - frontal->order.start[f]) * frontal->block;
    front->pivots = (front->own + FG_TILE - 1) / FG_TILE * FG_TILE;
    front->size = front->pivots + front->border_count * frontal->block;
    const double size = front->size, rest = size - front->pivots;
    const double work = (size * size * size - rest * rest * rest) / 6;
    front->work += work;
    cost->work += work;
    cost->entries += (double)factor_entries(front);
}

FgFrontal *fg_frontal_analyse(FgPool *pool, const FgMatrix *matrix, const FgDissection *dissection,
                              FgFrontalCost *cost) {
    FG_SCRATCH(scratch, pool->error);
    FgFrontal *frontal = FG_NEW(pool, FgFrontal, 1);
    Front *fronts = FG_NEW(pool, Front, dissection->front_count);
    int32_t *position = FG_NEW(pool, int32_t, matrix->rows);
    int32_t *front_at = FG_NEW(&scratch, int32_t, matrix->rows);
    int32_t *seen = FG_NEW(&scratch, int32_t, matrix->rows);
    int32_t *found = FG_NEW(&scratch, int32_t, (size_t)matrix->rows + FG_COLUMN_LANES);
    if (!frontal || !fronts || !position || !front_at || !seen || !found) return NULL;
    *frontal = (FgFrontal){*dissection, matrix->block, position, .fronts = fronts};
    *cost = (FgFrontalCost){0};
    for (int32_t f = 0; f < dissection->front_count; f++) {
        fronts[f].parent = fronts[f].child = fronts[f].sibling = NONE;
        for (int32_t at = dissection->start[f]; at < dissection->start[f + 1]; at++) {
            position[dissection->node[at]] = at;
            front_at[at] = f;
        }
    }
    int64_t used = 0;
    for (int32_t f = 0; f < dissection->front_count; f++) {
        Front *front = fronts + f;
        front->border = used;
        used += front->border_count = find_border(frontal, matrix, f, seen, found);
        if (!FG_RESERVE(pool, frontal->borders, used)) return NULL;
        fg_sort_columns(found, front->border_count, frontal->borders + front->border, NULL);
        measure(frontal, f, cost);
        if (front->border_count == 0) continue;
        Front *parent = fronts + (front->parent = front_at[frontal->borders[front->border]]);
        front->sibling = parent->child;
        parent->child = f;
        parent->work += front->work;
    }
    return frontal;
}

static bool choose_branches(FgPool *pool, FgFrontal *frontal) {
    Front *fronts = frontal->fronts;
    const int threads = fg_thread_limit();
    double work = 0;
    int32_t *branches = frontal->branches = FG_NEW(pool, int32_t, frontal->order.front_count);
    if (!branches) return false;
    for (int32_t f = 0; f < frontal->order.front_count; f++)
        if (fronts[f].parent == NONE) work += fronts[f].work;
    for (int32_t f = frontal->order.front_count - 1; f >= 0; f--) {
        fronts[f].in_trunk = threads > 1 && fronts[f].work * BRANCHES_PER_THREAD * threads > work;
        if (fronts[f].in_trunk || (fronts[f].parent != NONE && !fronts[fronts[f].parent].in_trunk))
            continue;
        int32_t at = frontal->branch_count++;
        for (; at > 0 && fronts[branches[at - 1]].work < fronts[f].work; at--)
            branches[at] = branches[at - 1];
        branches[at] = f;
    }
    return true;
}

static bool allocate_factors(FgPool *pool, FgFrontal *frontal) {
    Front *const first = frontal->fronts, *const end = first + frontal->order.front_count;
    int64_t entries = 0, unknowns = 0;
    for (const Front *front = first; front < end; front++) {
        entries += factor_entries(front);
        unknowns += front->size;
    }
    float *factor = FG_NEW(pool, float, entries);
    double *vector = FG_NEW(pool, double, unknowns);
    int32_t *place = FG_NEW(pool, int32_t, unknowns);
    if (!factor || !vector || !place) return false;
    for (Front *front = first; front < end; front++) {
        front->factor = factor;
        front->vector = vector;
        front->place = place;
        factor += factor_entries(front);
        vector += front->size;
        place += front->size;
    }
    return true;
}

typedef struct {
    const FgFrontal *frontal;
    const FgMatrix *matrix;
    double shift;
    int32_t *local; /* [rows], by position: the first unknown of each node in the present front */
} Elimination;

FG_SPECIALISED void add_entries(int size, const Elimination *elimination, int32_t f) {
    const FgFrontal *frontal = elimination->frontal;
    const FgMatrix *matrix = elimination->matrix;
    double *dense = frontal->fronts[f].dense;
    for (int32_t at = frontal->order.start[f]; at < frontal->order.start[f + 1]; at++) {
        const int64_t node = frontal->order.node[at], column = elimination->local[at];
        for (int64_t k = matrix->start[node]; k < matrix->start[node + 1]; k++) {
            const int64_t other = matrix->column[k];
            if (frontal->position[other] < at) continue;
            const int64_t row = elimination->local[frontal->position[other]];
            for (int r = 0; r < size; r++) {
                double *target = dense + fg_front_row(row + r) + column * FG_STRIP;
                for (int c = 0; c < (other == node ? r + 1 : size); c++)
                    target[c * FG_STRIP] = matrix->value[(k * size + c) * size + r] *
                                           frontal->scale[node * size + c] *
                                           frontal->scale[other * size + r];
            }
        }
    }
}

static void assemble(const Elimination *elimination, int32_t f) {
    const FgFrontal *frontal = elimination->frontal;
    const Front *front = frontal->fronts + f;
    const int32_t block = frontal->block, first = frontal->order.start[f];
    int32_t *local = elimination->local;
    for (int32_t at = first; at < frontal->order.start[f + 1]; at++)
        local[at] = (at - first) * block;
    for (int32_t k = 0; k < front->border_count; k++)
        local[frontal->borders[front->border + k]] = front->pivots + k * block;
    FG_BY_BLOCK(block, add_entries, elimination, f);
    for (int64_t j = 0; j < front->pivots; j++)
        front->dense[fg_front_row(j) + j * FG_STRIP] += j < front->own ? elimination->shift : 1;
    for (int32_t c = front->child; c != NONE; c = frontal->fronts[c].sibling) {
        const Front *child = frontal->fronts + c;
        for (int32_t k = 0; k < child->border_count; k++)
            for (int32_t r = 0; r < block; r++)
                child->place[k * block + r] = local[frontal->borders[child->border + k]] + r;
        fg_front_extend_add(child->dense, child->pivots, child->size, child->place, front->dense,
                            front->in_trunk);
    }
}

static void store_factor(const Front *front) {
    float *target = front->factor;
    for (int64_t j = 0; j < front->own; j++) {
        const double *column = front->dense + j * FG_STRIP;
        int64_t i = j + 1;
        *target++ = (float)(1 / column[fg_front_row(j)]);
        for (; i % FG_STRIP && i < front->size; i++) *target++ = (float)column[fg_front_row(i)];
        for (; i + FG_STRIP <= front->size; i += FG_STRIP, target += FG_STRIP) {
            const double *source = column + fg_front_row(i);
            for (int r = 0; r < FG_STRIP; r++) target[r] = (float)source[r];
        }
        for (; i < front->size; i++) *target++ = (float)column[fg_front_row(i)];
    }
}

/* Its dense matrix is zero, and its children are done. */
static bool eliminate(const Elimination *elimination, int32_t f) {
    const Front *front = elimination->frontal->fronts + f;
    assemble(elimination, f);
    if (!fg_front_eliminate(front->dense, front->size, front->pivots, front->in_trunk))
        return false;
    store_factor(front);
    return true;
}

/* Generations take turns on two stacks, so a front never overlaps its children. This is the most
 * that the descendants of f need of either, above `theirs` and `other`. */
static int64_t stack_height(const Front *fronts, int32_t f, int64_t theirs, int64_t other) {
    int64_t height = 0;
    for (int32_t c = fronts[f].child; c != NONE; c = fronts[c].sibling) {
        const int64_t below = stack_height(fronts, c, other, theirs);
        theirs += fg_front_entries(fronts[c].size);
        height = below > height ? below : height;
    }
    return theirs > height ? theirs : height;
}

static bool eliminate_descendants(const Elimination *elimination, int32_t f, double *theirs,
                                  double *other) {
    Front *fronts = elimination->frontal->fronts;
    for (int32_t c = fronts[f].child; c != NONE; c = fronts[c].sibling) {
        const int64_t entries = fg_front_entries(fronts[c].size);
        if (!eliminate_descendants(elimination, c, other, theirs)) return false;
        fronts[c].dense = memset(theirs, 0, (size_t)entries * sizeof *theirs);
        if (!eliminate(elimination, c)) return false;
        theirs += entries;
    }
    return true;
}

/* The dense matrices of the roots stay in `pool`. */
static bool eliminate_branches(FgPool *pool, Elimination shared) {
    const FgFrontal *frontal = shared.frontal;
    FG_SCRATCH(scratch, pool->error);
    const int64_t threads = fg_thread_limit(), rows = shared.matrix->rows;
    int64_t height = 0;
    for (int32_t b = 0; b < frontal->branch_count; b++) {
        Front *root = frontal->fronts + frontal->branches[b];
        const int64_t needed = stack_height(frontal->fronts, frontal->branches[b], 0, 0);
        height = needed > height ? needed : height;
        root->dense = FG_NEW(pool, double, fg_front_entries(root->size));
        if (!root->dense) return false;
    }
    double *stacks = FG_NEW(&scratch, double, 2 * threads * height);
    int32_t *locals = FG_NEW(&scratch, int32_t, threads * rows);
    if (!stacks || !locals) return false;
    bool definite = true;
    FG_OMP(parallel for schedule(dynamic) reduction(&& : definite))
    for (int32_t b = 0; b < frontal->branch_count; b++) {
        Elimination own = shared;
        double *stack = stacks + 2 * height * fg_thread_index();
        own.local = locals + rows * fg_thread_index();
        definite = definite &&
                   eliminate_descendants(&own, frontal->branches[b], stack, stack + height) &&
                   eliminate(&own, frontal->branches[b]);
    }
    return definite || fg_fail_indefinite(pool->error);
}

/* The unknown of the matrix that is the front's jth. */
static int64_t unknown_of(const FgFrontal *frontal, int32_t f, int32_t j) {
    const int64_t node = frontal->order.node[frontal->order.start[f] + j / frontal->block];
    return node * frontal->block + j % frontal->block;
}

enum { STEP = 16 }; /* entries of L in a cache line */
typedef double Doubles __attribute__((vector_size(8 * FG_LANES), aligned(8), may_alias));

/* Lane by lane, which GCC turns into one instruction, and the builtin into four. */
static inline real widen(const float *entries) {
    real wide;
    FG_UNROLL
    for (int lane = 0; lane < FG_LANES; lane++) wide[lane] = entries[lane];
    return wide;
}

static inline void subtract_column(int64_t i, int64_t end, const float *column, double factor,
                                   double *y) {
    for (; i + STEP <= end; i += STEP) {
        fg_prefetch(column + i, FG_AHEAD, 1);
        FG_UNROLL
        for (int k = 0; k < STEP; k += FG_LANES)
            *(Doubles *)(y + i + k) -= widen(column + i + k) * factor;
    }
    for (; i + FG_LANES <= end; i += FG_LANES) *(Doubles *)(y + i) -= widen(column + i) * factor;
    for (; i < end; i++) y[i] -= column[i] * factor;
}

/* From the end, so that the factors are read backwards without a jump. */
static inline double dot_column(int64_t first, int64_t i, const float *column, const double *y) {
    real sums[STEP / FG_LANES] = {{0}};
    double sum = 0;
    for (; i - STEP >= first; i -= STEP) {
        fg_prefetch(column + i, -FG_AHEAD, 1);
        FG_UNROLL
        for (int k = 0; k < STEP; k += FG_LANES)
            sums[k / FG_LANES] +=
                widen(column + i - STEP + k) * *(const Doubles *)(y + i - STEP + k);
    }
    FG_UNROLL
    for (int k = 1; k < STEP / FG_LANES; k++) sums[0] += sums[k];
    for (; i - FG_LANES > first; i -= FG_LANES)
        sums[0] += widen(column + i - FG_LANES) * *(const Doubles *)(y + i - FG_LANES);
    FG_UNROLL
    for (int lane = 0; lane < FG_LANES; lane++) sum += sums[0][lane];
    while (i-- > first) sum += column[i] * y[i];
    return sum;
}

/* L y = b. In a branch it does the descendants first. */
static void substitute_forward(const FgFrontal *frontal, int32_t f, const double *b) {
    const Front *front = frontal->fronts + f;
    const int64_t size = front->size;
    double *y = memset(front->vector, 0, (size_t)size * sizeof *y);
    for (int32_t j = 0; j < front->own; j++) {
        const int64_t unknown = unknown_of(frontal, f, j);
        y[j] = b[unknown] * frontal->scale[unknown];
    }
    for (int32_t c = front->child; c != NONE; c = frontal->fronts[c].sibling) {
        const Front *child = frontal->fronts + c;
        if (!front->in_trunk) substitute_forward(frontal, c, b);
        for (int32_t k = child->pivots; k < child->size; k++)
            y[child->place[k - child->pivots]] += child->vector[k];
    }
    const float *column = front->factor; /* to be indexed by row */
    for (int64_t j = 0; j < front->own; column += size - ++j) {
        y[j] *= column[j];
        subtract_column(j + 1, size, column, y[j], y);
    }
}

/* L^T x = y. In a branch it goes on to the descendants. */
static void substitute_back(const FgFrontal *frontal, int32_t f, double *x) {
    const Front *front = frontal->fronts + f;
    const int64_t size = front->size;
    double *y = front->vector;
    for (int32_t k = front->pivots; k < size; k++)
        y[k] = frontal->fronts[front->parent].vector[front->place[k - front->pivots]];
    const float *column = front->factor + factor_entries(front) - size;
    for (int32_t j = front->own - 1; j >= 0; j--) {
        const int64_t unknown = unknown_of(frontal, f, j);
        y[j] = (y[j] - dot_column(j + 1, size, column, y)) * column[j];
        x[unknown] = y[j] * frontal->scale[unknown];
        if (j > 0) column -= size - j;
    }
    for (int32_t c = front->child; c != NONE && !front->in_trunk; c = frontal->fronts[c].sibling)
        substitute_back(frontal, c, x);
}

static void solve(void *state, const double *b, double *x) {
    const FgFrontal *frontal = state;
    FG_OMP(parallel for schedule(dynamic))
    for (int32_t k = 0; k < frontal->branch_count; k++)
        substitute_forward(frontal, frontal->branches[k], b);
    for (int32_t f = 0; f < frontal->order.front_count; f++)
        if (frontal->fronts[f].in_trunk) substitute_forward(frontal, f, b);
    for (int32_t f = frontal->order.front_count - 1; f >= 0; f--)
        if (frontal->fronts[f].in_trunk) substitute_back(frontal, f, x);
    FG_OMP(parallel for schedule(dynamic))
    for (int32_t k = 0; k < frontal->branch_count; k++)
        substitute_back(frontal, frontal->branches[k], x);
}

bool fg_frontal_factor(FgPool *pool, FgFrontal *frontal, const FgMatrix *matrix, double shift,
                       FgLinearMap *inverse) {
    FG_SCRATCH(scratch, pool->error);
    const Elimination elimination = {frontal, matrix, shift,
                                     FG_NEW(&scratch, int32_t, matrix->rows)};
    double *scale = frontal->scale = FG_NEW(pool, double, fg_matrix_size(matrix));
    if (!scale || !elimination.local || !choose_branches(pool, frontal) ||
        !allocate_factors(pool, frontal))
        return false;
    fg_matrix_diagonal(matrix, scale);
    for (size_t i = 0; i < fg_matrix_size(matrix); i++) scale[i] = 1 / sqrt(scale[i]);
    if (!eliminate_branches(&scratch, elimination)) return false;
    for (int32_t f = 0; f < frontal->order.front_count; f++) {
        Front *front = frontal->fronts + f;
        if (!front->in_trunk) continue;
        front->dense = FG_NEW(&scratch, double, fg_front_entries(front->size));
        if (!front->dense) return false;
        if (!eliminate(&elimination, f)) return fg_fail_indefinite(pool->error);
        for (int32_t c = front->child; c != NONE; c = frontal->fronts[c].sibling)
            fg_pool_release(&scratch, frontal->fronts[c].dense);
    }
    *inverse = (FgLinearMap){solve, frontal};
    return true;
}
