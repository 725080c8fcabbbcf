/* Static condensation of each cell to its two ends, then one sweep of elimination along the chain.
 * It assembles as it goes, and a fixed vertex cuts the chain in two.
 *
 * Rounded rows of a stiffness matrix no longer sum to what they should, and on a fine mesh that
 * costs most of the digits. So no diagonal entry is ever used: a row is its off-diagonal entries
 * and its exact sum, and the elimination carries the sum. */
#include "solve/forms.h"

#include "assembly/tensors.h"
#include "base/parallel.h"
#include "base/subnormal.h"

/* Without row exchanges: the least inner pivot as a share of its cell's largest entry, the most
 * that a row may grow, and the least pivot as a share of the terms that made it. */
#define SAFE_CONDENSATION 1e-4
#define SAFE_GROWTH 1e3
#define SAFE_CANCELLATION 1e-10

/* In batches: how many are condensed at a time, and how many are worth threads. */
enum { CHUNK = 512, LONG_CHAIN = 4 * CHUNK };
enum { MATRIX, LOAD, SUMS, TENSOR_COUNT };

/* The two equations left of each cell of a batch, at its left end and at its right. */
typedef struct {
    real coupling[2], sum[2], load[2], safety;
} Links;

typedef struct {
    Links common_links; /* of `common` */
    FgPool *pool;
    const FgChain *kernels;
    const FgNumbering *numbering;
    int32_t cell_count, batch_count;
    int n, first[TENSOR_COUNT + 1]; /* where each tensor starts in a workspace */
    const FgTensors *tensors[TENSOR_COUNT];
    real *workspaces; /* one for each thread: the tensors, then u */
    real *common;     /* a condensed workspace that serves every plain cell, or NULL */

    /* [chunk][batch in it]: the tensors of a batch's boundary and point integrals. Most chunks and
     * most batches have none, and are NULL. */
    real ***outer;
    int collecting;
    bool out_of_memory;

    /* Between the sweeps, u at a cell's left end is what it holds plus a ratio times u at the right
     * end. The ratio waits in the place of an inner value, if the cell has one. */
    double *ratio;
    double *u;
} Chain;

/* What the cells so far add to the equation of the next vertex. */
typedef struct {
    double sum, load;
    double terms; /* the size of what has gone into `sum`, cancelled or not */
    int32_t next_fixed;
    bool safe;
} Front;

static size_t workspace_size(const Chain *chain) {
    return (size_t)chain->first[TENSOR_COUNT] + (size_t)chain->n;
}

static real *own_workspace(const Chain *chain) {
    return chain->workspaces + (size_t)fg_thread_index() * workspace_size(chain);
}

static real *outer_tensors(Chain *chain, int32_t batch) {
    real ***chunk = &chain->outer[batch / CHUNK];
    if (!*chunk) *chunk = FG_NEW(chain->pool, real *, CHUNK);
    if (!*chunk) return NULL;
    real **tensors = &(*chunk)[batch % CHUNK];
    if (!*tensors) *tensors = FG_NEW(chain->pool, real, chain->first[TENSOR_COUNT]);
    return *tensors;
}

static void collect(void *user, const FgBatch *batch, real *tensor) {
    Chain *chain = user;
    const int first = chain->first[chain->collecting], end = chain->first[chain->collecting + 1];
    for (int lane = 0; lane < batch->count; lane++) {
        real *sums = outer_tensors(chain, batch->cells[lane] / FG_LANES);
        chain->out_of_memory |= !sums;
        for (int i = first; sums && i < end; i++)
            sums[i][batch->cells[lane] % FG_LANES] += tensor[i - first][lane];
    }
}

/* With `alike`, every lane gets the first cell's. */
static void integrate(const Chain *chain, int32_t first_cell, bool alike, real *work) {
    const FgBatch batch = fg_batch(0, alike ? 0 : first_cell, alike ? 1 : chain->cell_count);
    real *results[TENSOR_COUNT];
    for (int k = 0; k < TENSOR_COUNT; k++) results[k] = work + chain->first[k];
    fg_cell_tensors(chain->tensors, TENSOR_COUNT, &batch, results);
}

static void condense(const Chain *chain, real *work, Links *links) {
    const int left = chain->kernels->left, right = chain->kernels->right;
    real *load = work + chain->first[LOAD], *sums = work + chain->first[SUMS];
    chain->kernels->condense(chain->kernels, work, load, sums, &links->safety);
    *links = (Links){{work[left * chain->n + right], work[right * chain->n + left]},
                     {sums[left], sums[right]},
                     {load[left], load[right]},
                     links->safety};
}

/* The condensed tensors of a batch, which last until the thread's next call, and its links. */
static const real *condensed(const Chain *chain, int32_t batch, Links *links) {
    real *const *chunk = chain->outer[batch / CHUNK];
    const real *outer = chunk ? chunk[batch % CHUNK] : NULL;
    if (chain->common && !outer) {
        *links = chain->common_links;
        return chain->common;
    }
    real *work = own_workspace(chain);
    integrate(chain, batch * FG_LANES, chain->common != NULL, work);
    for (int i = 0; outer && i < chain->first[TENSOR_COUNT]; i++) work[i] += outer[i];
    condense(chain, work, links);
    return work;
}

/* On an even mesh, cells whose coefficients do not depend on position are all alike. */
static void find_common_cell(Chain *chain, const FgMesh *mesh) {
    for (int k = 0; k < TENSOR_COUNT; k++)
        if (mesh->coordinates || !fg_tensors_are_uniform(chain->tensors[k])) return;
    real *work = chain->workspaces + (size_t)fg_thread_limit() * workspace_size(chain);
    integrate(chain, 0, true, work);
    condense(chain, work, &chain->common_links);
    chain->common = work;
}

static bool prepare(Chain *chain, FgContext *context, const FgForm *linear) {
    const FgStep *step = context->step;
    const FgForm *const forms[] = {step->matrices[0], linear, step->row_sums};
    const size_t threads = (size_t)fg_thread_limit();
    chain->outer = FG_NEW(chain->pool, real **, chain->batch_count / CHUNK + 1);
    chain->workspaces = FG_NEW(chain->pool, real, (threads + 1) * workspace_size(chain));
    chain->ratio = chain->n > 2 ? chain->u + 1 : FG_NEW(chain->pool, double, chain->cell_count);
    if (!chain->outer || !chain->workspaces || !chain->ratio) return false;
    for (int k = 0; k < TENSOR_COUNT; k++) {
        chain->tensors[k] = fg_tensors(context, forms[k]);
        if (!chain->tensors[k]) return false;
        chain->collecting = k;
        fg_visit_outer_tensors(chain->tensors[k], collect, chain);
    }
    find_common_cell(chain, context->mesh);
    return !chain->out_of_memory;
}

/* Eliminates the left ends of the cells from `first` to `end`, whose links these are. */
static Front eliminate(const Chain *chain, const FgConstraints *fixed, const Links *all,
                       int32_t first, int32_t end, Front front) {
    const int32_t stride = chain->numbering->stride;
    for (int32_t cell = first; cell < end; cell++) {
        const Links *links = all + (uint32_t)(cell - first) / FG_LANES;
        const uint32_t lane = (uint32_t)cell % FG_LANES;
        const double above = links->coupling[0][lane], below = links->coupling[1][lane];
        const double left_sum = links->sum[0][lane], right_sum = links->sum[1][lane];
        const int32_t node = cell * stride;
        front.safe &= links->safety[lane] >= SAFE_CONDENSATION;
        if (front.next_fixed < fixed->count && fixed->unknowns[front.next_fixed] == node) {
            chain->u[node] = fixed->values[0][front.next_fixed++];
            chain->ratio[node] = 0;
            front.sum = right_sum - below;
            front.terms = fabs(right_sum) + fabs(below);
        } else {
            const double sum = front.sum + left_sum, pivot = sum - above, inverse = 1 / pivot;
            const double ratio = -above * inverse, share = below * inverse;
            const double size = fabs(above) + fabs(below) + fabs(right_sum);
            front.terms += fabs(left_sum);
            front.safe &= fabs(below * ratio) <= SAFE_GROWTH * size &&
                          fabs(pivot) > SAFE_CANCELLATION * front.terms;
            chain->ratio[node] = ratio;
            chain->u[node] = (front.load + links->load[0][lane]) * inverse;
            front.sum = right_sum - below * sum * inverse;
            front.terms = fabs(right_sum) + fabs(share * ratio) * front.terms;
        }
        front.load = links->load[1][lane] - below * chain->u[node];
    }
    return front;
}

static bool sweep_right(const Chain *chain, const FgConstraints *fixed, Links *links) {
    Front front = {.safe = true};
    for (int32_t first = 0; first < chain->batch_count && front.safe; first += CHUNK) {
        const int32_t end = first + CHUNK < chain->batch_count ? first + CHUNK : chain->batch_count;
        FG_OMP(parallel for if (chain->batch_count > LONG_CHAIN && !chain->common))
        for (int32_t batch = first; batch < end; batch++)
            condensed(chain, batch, links + batch - first);
        const int32_t last_cell = end < chain->batch_count ? end * FG_LANES : chain->cell_count;
        const uint64_t mode = fg_drop_subnormals();
        front = eliminate(chain, fixed, links, first * FG_LANES, last_cell, front);
        fg_restore_subnormals(mode);
    }
    const bool end_is_fixed = front.next_fixed < fixed->count;
    chain->u[chain->numbering->node_count - 1] =
        end_is_fixed ? fixed->values[0][front.next_fixed] : front.load / front.sum;
    return front.safe && (end_is_fixed || fabs(front.sum) > SAFE_CANCELLATION * front.terms);
}

/* What is not finite anywhere reaches the left end, if only as 0 times itself. */
static bool sweep_left(const Chain *chain) {
    const int32_t stride = chain->numbering->stride;
    double value = chain->u[chain->numbering->node_count - 1];
    const uint64_t mode = fg_drop_subnormals();
    for (int32_t cell = chain->cell_count - 1; cell >= 0; cell--)
        chain->u[cell * stride] = value =
            chain->u[cell * stride] + chain->ratio[cell * stride] * value;
    fg_restore_subnormals(mode);
    return isfinite(value);
}

static bool recover_batch(const Chain *chain, int32_t index) {
    const int left = chain->kernels->left, right = chain->kernels->right;
    const int32_t stride = chain->numbering->stride;
    const FgBatch batch = fg_batch(0, index * FG_LANES, chain->cell_count);
    Links links;
    const real *work = condensed(chain, index, &links);
    real *u = own_workspace(chain) + chain->first[TENSOR_COUNT], ends[2] = {0};
    for (int lane = 0; lane < FG_LANES; lane++) {
        ends[0][lane] = chain->u[batch.cells[lane] * stride];
        ends[1][lane] = chain->u[(batch.cells[lane] + 1) * stride];
    }
    u[left] = ends[0];
    u[right] = ends[1];
    chain->kernels->recover(chain->kernels, work, work + chain->first[LOAD], u);
    bool finite = true;
    for (int dof = 0; dof < chain->n; dof++) {
        if (dof == left || dof == right) continue;
        double *nodes = chain->u + batch.cells[0] * stride + chain->numbering->offsets[dof];
        for (int lane = 0; lane < batch.count; lane++) {
            nodes[lane * stride] = u[dof][lane];
            finite &= fabs(u[dof][lane]) <= DBL_MAX;
        }
    }
    return finite;
}

static bool recover(const Chain *chain) {
    if (chain->n == 2) return true;
    bool finite = true;
    FG_OMP(parallel for if (chain->batch_count > LONG_CHAIN) reduction(&& : finite))
    for (int32_t batch = 0; batch < chain->batch_count; batch++)
        finite = recover_batch(chain, batch) && finite;
    return finite;
}

/* K u - f of one cell at one of its ends. */
static double end_residual(const Chain *chain, int32_t cell, int end) {
    if (cell < 0 || cell >= chain->cell_count) return 0;
    const int32_t stride = chain->numbering->stride, lane = cell % FG_LANES;
    const double here = chain->u[(cell + end) * stride];
    const double there = chain->u[(cell + 1 - end) * stride];
    Links links;
    condensed(chain, cell / FG_LANES, &links);
    return links.coupling[end][lane] * (there - here) + links.sum[end][lane] * here -
           links.load[end][lane];
}

static bool find_reactions(const Chain *chain, const FgConstraints *fixed) {
    for (int32_t k = 0; k < fixed->count; k++) {
        const int32_t vertex = fixed->unknowns[k] / chain->numbering->stride;
        fixed->reactions[k] = end_residual(chain, vertex - 1, 1) + end_residual(chain, vertex, 0);
        if (!isfinite(fixed->reactions[k])) return false;
    }
    return true;
}

static bool applies(const FgContext *context, const FgConstraints *fixed) {
    const FgNumbering *numbering = &context->space->fields[0].numbering;
    const FgChain *kernels = context->step->chain;
    if (context->space->periodic_count || numbering->nodes[0] ||
        numbering->offsets[kernels->left] != 0)
        return false;
    for (int32_t k = 0; k < fixed->count; k++)
        if (fixed->unknowns[k] % numbering->stride != 0) return false;
    return true;
}

bool fg_chain_solve(FgContext *context, const FgForm *bilinear, const FgForm *linear,
                    FgConstraints *constraints, double *u) {
    FgError *error = context->pool.error;
    if (bilinear != context->step->matrices[0] || !applies(context, constraints))
        return fg_fail_because(error, FG_UNSUITED, "the cells form no plain chain");
    const int n = context->space->local_count[0];
    const int32_t cells = fg_cell_count(context->mesh);
    FG_SCRATCH(scratch, error);
    Chain chain = {.pool = &scratch,
                   .kernels = context->step->chain,
                   .numbering = &context->space->fields[0].numbering,
                   .cell_count = cells,
                   .batch_count = (cells + FG_LANES - 1) / FG_LANES,
                   .n = n,
                   .first = {0, n * n, n * n + n, n * n + 2 * n},
                   .u = u};
    Links *links = FG_NEW(&scratch, Links, CHUNK);
    if (!links || !prepare(&chain, context, linear)) return false;
    return (sweep_right(&chain, constraints, links) && sweep_left(&chain) && recover(&chain) &&
            find_reactions(&chain, constraints)) ||
           fg_fail_because(error, FG_UNSUITED, "the chain needs pivoting");
}
