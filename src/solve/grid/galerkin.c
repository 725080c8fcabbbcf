/* fg_coarse_stencil of transfer.h. A coarse row depends only on the kinds of the fine nodes that it
 * reaches and on how near it lies to the ends, so each such case is multiplied out once. */
#include "solve/grid/transfer.h"

typedef struct {
    int32_t at[3], first[3], end[3]; /* a coarse node and its reach */
} Reach;

typedef struct {
    int32_t ends[4];
    int32_t kinds[4 * 4 * 4];
} Case;

/* Only the last coarse cell is uneven. */
static int32_t nearness_to_ends(const FgAxis *axis, int32_t at) {
    const int32_t left = axis->coarse - 1 - at;
    return 2 * (left < 3 ? left : 3) + (at == 0);
}

static void add_entry(const FgTransfer *transfer, const Reach *reach, const int32_t column[3],
                      double weight, const double *entry, double *rows) {
    const int area = transfer->block * transfer->block;
    for (int corner = 0; corner < 8; corner++) {
        double product = weight;
        int neighbour = 0;
        for (int axis = 2; axis >= 0; axis--) {
            const FgAxis *along = &transfer->axes[axis];
            const int after = corner >> axis & 1;
            product *= after ? along->share[column[axis]] : 1 - along->share[column[axis]];
            neighbour = 3 * neighbour + along->parent[column[axis]] + after - reach->at[axis] + 1;
        }
        for (int k = 0; product != 0 && k < area; k++)
            rows[neighbour * area + k] += product * entry[k];
    }
}

static void add_fine_row(const FgTransfer *transfer, const FgStencil *fine, const Reach *reach,
                         const int32_t node[3], double *rows) {
    const int area = fine->block * fine->block;
    const double *entry = fg_kind_rows(
        fine, fine->kind_of[(node[2] * fine->size[1] + node[1]) * fine->size[0] + node[0]]);
    double weight = 1;
    for (int axis = 0; axis < 3; axis++)
        weight *= fg_axis_weight(&transfer->axes[axis], reach->at[axis], node[axis]);
    for (int neighbour = 0; neighbour < FG_NEIGHBOURS; neighbour++, entry += area) {
        bool any = false;
        for (int k = 0; k < area; k++) any |= entry[k] != 0;
        if (!any) continue;
        int32_t column[3];
        for (int axis = 0; axis < 3; axis++)
            column[axis] = node[axis] + fg_neighbour_step(neighbour, axis);
        add_entry(transfer, reach, column, weight, entry, rows);
    }
}

static int32_t multiply_out(const FgTransfer *transfer, const FgStencil *fine, const Reach *reach,
                            FgStencil *coarse) {
    double rows[FG_MAX_ROW] = {0};
    for (int32_t k = reach->first[2]; k < reach->end[2]; k++)
        for (int32_t j = reach->first[1]; j < reach->end[1]; j++)
            for (int32_t i = reach->first[0]; i < reach->end[0]; i++)
                add_fine_row(transfer, fine, reach, (int32_t[3]){i, j, k}, rows);
    return fg_stencil_add_kind(coarse, rows);
}

static void describe(const FgTransfer *transfer, const FgStencil *fine, const Reach *reach,
                     Case *found) {
    *found = (Case){0};
    for (int axis = 0; axis < 3; axis++)
        found->ends[axis] = nearness_to_ends(&transfer->axes[axis], reach->at[axis]);
    int32_t *kind = found->kinds;
    for (int32_t k = reach->first[2]; k < reach->end[2]; k++)
        for (int32_t j = reach->first[1]; j < reach->end[1]; j++)
            for (int32_t i = reach->first[0]; i < reach->end[0]; i++)
                *kind++ = fine->kind_of[(k * fine->size[1] + j) * fine->size[0] + i];
}

/* Up to where along x all the lines in reach keep the kinds that they have at its start. */
static int32_t end_of_sameness(const FgStencil *fine, const Reach *reach) {
    int32_t end = fine->size[0];
    for (int32_t k = reach->first[2]; k < reach->end[2]; k++)
        for (int32_t j = reach->first[1]; j < reach->end[1]; j++) {
            const int32_t *kinds = fine->kind_of + (k * fine->size[1] + j) * fine->size[0];
            end = fg_end_of_run(kinds, reach->first[0], end);
        }
    return end;
}

typedef struct {
    FgCatalogue cases;
    int32_t *results;
} Memory;

static bool fill_line(const FgTransfer *transfer, const FgStencil *fine, Reach *reach,
                      Memory *memory, FgStencil *coarse) {
    const FgAxis *x = &transfer->axes[0], *y = x + 1, *z = x + 2;
    const int32_t line = (reach->at[2] * y->coarse + reach->at[1]) * x->coarse;
    const uint8_t *fixed =
        fine->fixed + (z->twin[reach->at[2]] * y->fine + y->twin[reach->at[1]]) * x->fine;
    int32_t kind = 0, same_until = 0;
    for (int32_t i = 0; i < x->coarse; i++) {
        if (i < 2 || i + 3 >= x->coarse || x->twin[i + 1] > same_until) {
            reach->at[0] = i;
            fg_axis_reach(x, i, &reach->first[0], &reach->end[0]);
            Case found;
            describe(transfer, fine, reach, &found);
            const int32_t known = memory->cases.count;
            const int32_t index = fg_catalogue_add(&memory->cases, &found);
            if (index == known)
                memory->results[index] = multiply_out(transfer, fine, reach, coarse);
            if (index < 0 || memory->results[index] < 0) return false;
            kind = memory->results[index];
            same_until = i > 0 ? end_of_sameness(fine, reach) : 0;
        }
        coarse->kind_of[line + i] = kind;
        coarse->fixed[line + i] = fixed[x->twin[i]];
    }
    return true;
}

bool fg_coarse_stencil(FgPool *pool, const FgTransfer *transfer, const FgStencil *fine,
                       FgStencil *coarse) {
    const FgAxis *axes = transfer->axes;
    const int32_t size[3] = {axes[0].coarse, axes[1].coarse, axes[2].coarse};
    if (!fg_stencil_create(pool, size, fine->block, coarse)) return false;
    FG_SCRATCH(scratch, pool->error);
    Memory memory = {{&scratch, .size = sizeof(Case)},
                     FG_NEW(&scratch, int32_t, coarse->node_count)};
    if (!memory.results) return false;
    for (int32_t line = 0; line < size[1] * size[2]; line++) {
        Reach reach = {.at = {0, line % size[1], line / size[1]}};
        for (int axis = 1; axis < 3; axis++)
            fg_axis_reach(&axes[axis], reach.at[axis], &reach.first[axis], &reach.end[axis]);
        if (!fill_line(transfer, fine, &reach, &memory, coarse)) return false;
    }
    return true;
}
