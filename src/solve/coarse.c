/* Two cycles, the second on the residual of the first. They cost little beside the fine levels, and
 * one alone would set the pace of the whole iteration. */
#include "solve/coarse.h"

#include "linear/vector.h"
#include "solve/multigrid/multigrid.h"

/* A regular matrix's growth is about its condition, which is far less on a level this small. */
static const double SUSPECT_GROWTH = 1e7;

typedef struct {
    const FgLinearOperator *op;
    FgLinearMap cycle;
    double *residual, *change;
} Cycles;

static void apply(void *state, const double *b, double *x) {
    const Cycles *cycles = state;
    const size_t count = cycles->op->size;
    for (size_t i = 0; i < count; i++) cycles->residual[i] = cycles->op->constrained[i] ? 0 : b[i];
    fg_apply(cycles->cycle, cycles->residual, x);
    fg_apply(cycles->op->action, x, cycles->change);
    fg_combine(count, -1, cycles->change, 1, cycles->residual);
    fg_apply(cycles->cycle, cycles->residual, cycles->change);
    fg_combine(count, 1, cycles->change, 1, x);
}

static void eliminate(const bool *fixed, const FgMatrix *matrix) {
    for (int64_t node = 0, i = 0; node < matrix->rows; node++)
        for (int r = 0; r < matrix->block; r++, i++)
            FG_ROW_ENTRIES (matrix, node, r, j, at)
                if (fixed[i] || fixed[j])
                    matrix->value[at] = i != j ? 0 : matrix->value[at] > 0 ? matrix->value[at] : 1;
}

bool fg_coarse_create(FgPool *pool, FgMatrix *matrix, FgLinearOperator *op, FgCoarse *result) {
    eliminate(op->constrained, matrix);
    fg_operator_use_matrix(op, matrix);
    FgMultigrid multigrid;
    Cycles *cycles = FG_NEW(pool, Cycles, 1);
    double *residual = FG_NEW(pool, double, op->size), *change = FG_NEW(pool, double, op->size);
    if (!cycles || !residual || !change ||
        !fg_multigrid_create(pool, matrix, op, op->symmetric, &multigrid))
        return false;
    *cycles = (Cycles){op, multigrid.cycle, residual, change};
    *result = (FgCoarse){{apply, cycles}, !(multigrid.growth < SUSPECT_GROWTH)};
    return true;
}
