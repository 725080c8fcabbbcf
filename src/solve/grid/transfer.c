#include "solve/grid/transfer.h"

#include "base/lanes.h"
#include "base/parallel.h"
#include "solve/grid/sweep.h"

typedef float Wide __attribute__((vector_size(sizeof(real)), aligned(4), may_alias));
enum { WIDTH = sizeof(Wide) / sizeof(float) };

static bool create_axis(FgPool *pool, int32_t nodes, bool coarsen, double last, FgAxis *axis) {
    const int32_t cells = nodes - 1, step = coarsen ? 2 : 1;
    const int32_t joined = !coarsen ? cells : cells / 2 + (cells % 2 && last >= 1);
    *axis = (FgAxis){nodes,
                     joined + 1,
                     coarsen ? joined - 1 : 0,
                     (cells - 1 + last) / step - (joined - 1),
                     FG_NEW(pool, int32_t, joined + 1),
                     FG_NEW(pool, int32_t, nodes),
                     FG_NEW(pool, double, nodes)};
    if (!axis->twin || !axis->parent || !axis->share) return false;
    for (int32_t i = 0; i < joined; i++) axis->twin[i] = step * i;
    for (int32_t i = 0; i < cells; i++) {
        const int32_t parent = axis->parent[i] = i / step < joined ? i / step : joined - 1;
        axis->share[i] = (i - step * parent) / (step * (parent == joined - 1 ? axis->last : 1));
    }
    axis->twin[joined] = cells;
    axis->parent[cells] = joined;
    return true;
}

static int64_t line_room(const FgTransfer *transfer) {
    return transfer->axes[0].fine + 4 * WIDTH; /* and a gap between the threads */
}

bool fg_transfer_create(FgPool *pool, const FgStencil *fine, const bool coarsen[3],
                        const double last[3], FgTransfer *transfer) {
    transfer->block = fine->block;
    transfer->threads = fine->node_count * fine->block >= FG_LARGE_GRID ? fg_thread_limit() : 1;
    for (int axis = 0; axis < 3; axis++)
        if (!create_axis(pool, fine->size[axis], coarsen[axis], last[axis], &transfer->axes[axis]))
            return false;
    transfer->lines = FG_NEW(pool, float, transfer->threads *line_room(transfer));
    return transfer->lines != NULL;
}

void fg_axis_reach(const FgAxis *axis, int32_t coarse, int32_t *first, int32_t *end) {
    *first = coarse > 0 ? axis->twin[coarse - 1] + 1 : 0;
    *end = coarse + 1 < axis->coarse ? axis->twin[coarse + 1] : axis->fine;
}

/* Up to four lines along y by four along z. */
typedef struct {
    int count;
    const float *lines[16];
    float weights[16];
} Blend;

static void add_line(Blend *blend, const float *line, double weight) {
    blend->lines[blend->count] = line;
    blend->weights[blend->count++] = (float)weight;
}

static void blend_lines(const Blend *blend, int32_t length, float *out) {
    for (int32_t i = 0; length < WIDTH && i < length; i++) {
        float sum = 0;
        for (int k = 0; k < blend->count; k++) sum += blend->weights[k] * blend->lines[k][i];
        out[i] = sum;
    }
    for (int32_t i = 0; length >= WIDTH && i < length; i += WIDTH) {
        const int32_t at = i < length - WIDTH ? i : length - WIDTH;
        Wide sum = {0};
        for (int k = 0; k < blend->count; k++)
            sum += blend->weights[k] * *(const Wide *)(blend->lines[k] + at);
        *(Wide *)(out + at) = sum;
    }
}

static void restrict_line(const FgAxis *axis, const float *restrict fine, float *restrict coarse) {
    const int64_t pairs = axis->pairs;
    FG_OMP(simd)
    for (int64_t i = 1; i < pairs; i++)
        coarse[i] = fine[2 * i] + 0.5F * (fine[2 * i - 1] + fine[2 * i + 1]);
    for (int32_t i = 0; i < axis->coarse; i = i < pairs ? axis->pairs : i + 1) {
        int32_t first, end;
        fg_axis_reach(axis, i, &first, &end);
        coarse[i] = 0;
        for (int32_t k = first; k < end; k++)
            coarse[i] += (float)fg_axis_weight(axis, i, k) * fine[k];
    }
}

void fg_restrict(const FgTransfer *transfer, const float *fine, float *coarse) {
    const FgAxis *x = &transfer->axes[0], *y = x + 1, *z = x + 2;
    FG_OMP(parallel for num_threads(transfer->threads))
    for (int32_t line = 0; line < y->coarse * z->coarse * transfer->block; line++) {
        const int32_t j = line % y->coarse, k = line / y->coarse % z->coarse;
        const int32_t component = line / y->coarse / z->coarse;
        int32_t first[2], end[2];
        fg_axis_reach(y, j, &first[0], &end[0]);
        fg_axis_reach(z, k, &first[1], &end[1]);
        Blend blend;
        blend.count = 0;
        for (int32_t b = first[1]; b < end[1]; b++)
            for (int32_t a = first[0]; a < end[0]; a++)
                add_line(&blend, fine + ((component * z->fine + b) * y->fine + a) * x->fine,
                         fg_axis_weight(y, j, a) * fg_axis_weight(z, k, b));
        float *sum = transfer->lines + fg_thread_index() * line_room(transfer);
        blend_lines(&blend, x->fine, sum);
        restrict_line(x, sum, coarse + line * x->coarse);
    }
}

/* `coarse` has a number past its end, which gets no share. */
static void interpolate_line(const FgAxis *axis, const float *restrict coarse,
                             float *restrict fine) {
    int64_t done = 0;
    for (; done + WIDTH <= axis->pairs; done += WIDTH) /* a fixed length, for vector code */
        for (int64_t i = 0; i < WIDTH; i++) {
            fine[2 * (done + i)] += coarse[done + i];
            fine[2 * (done + i) + 1] += 0.5F * (coarse[done + i] + coarse[done + i + 1]);
        }
    for (int64_t i = 2 * done; i < axis->fine; i++) {
        const float *pair = coarse + axis->parent[i];
        fine[i] += pair[0] + (float)axis->share[i] * (pair[1] - pair[0]);
    }
}

void fg_add_interpolated(const FgTransfer *transfer, const float *coarse, float *fine) {
    const FgAxis *x = &transfer->axes[0], *y = x + 1, *z = x + 2;
    FG_OMP(parallel for num_threads(transfer->threads))
    for (int32_t line = 0; line < y->fine * z->fine * transfer->block; line++) {
        const int32_t j = line % y->fine, k = line / y->fine % z->fine;
        const int32_t component = line / y->fine / z->fine;
        Blend blend;
        blend.count = 0;
        for (int32_t b = z->parent[k]; b <= z->parent[k] + (z->share[k] > 0); b++)
            for (int32_t a = y->parent[j]; a <= y->parent[j] + (y->share[j] > 0); a++)
                add_line(&blend, coarse + ((component * z->coarse + b) * y->coarse + a) * x->coarse,
                         fg_axis_weight(y, a, j) * fg_axis_weight(z, b, k));
        float *sum = transfer->lines + fg_thread_index() * line_room(transfer);
        blend_lines(&blend, x->coarse, sum);
        sum[x->coarse] = 0;
        interpolate_line(x, sum, fine + line * x->fine);
    }
}
