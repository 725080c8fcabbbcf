#include "system/orders.h"

#include "solve/forms.h"
#include "solve/order/lattice.h"
#include "system/motions.h"

/* The unknowns from which the algebraic multigrid would be taken, in 2D and in 3D. This is quicker
 * than that from order 3, and at order 2 for a scalar in a built-in box. */
enum { PLANE_WINS_FROM = 30000, SOLID_WINS_FROM = 8000 };

bool fg_orders_are_tried(const FgModel *model) {
    const int order = fg_lattice_order(&model->space);
    const bool solid = model->mesh.dimension == 3;
    if (order < 2 || model->engine != &fg_one_process) return false;
    return model->method == FG_MATRIX_FREE ||
           (model->method == FG_AUTO && model->step->matrices[0]->symmetric &&
            (order > 2 || (solid && model->space.block == 1 && model->mesh.grid.present)) &&
            model->size >= (solid ? SOLID_WINS_FROM : PLANE_WINS_FROM));
}

bool fg_orders_complete(FgPool *pool, FgModel *model, const FgForm *form, FgLinearOperator *op) {
    FG_SCRATCH(scratch, model->error);
    FgMotions motions;
    if (!fg_motions_create(&scratch, model, 0, &motions)) return false;
    op->mode_count = motions.count > motions.constants ? motions.count : 0;
    double *modes = FG_NEW(&scratch, double, op->size *(size_t)op->mode_count);
    if (!modes) return false;
    for (size_t k = 0; k < op->size * (size_t)op->mode_count; k++)
        modes[k] = fg_motion_at(&motions, (int)(k / op->size), k % op->size);
    op->modes = modes;
    const bool done = fg_order_operator(pool, &model->context, form, &model->constraints,
                                        model->method == FG_MATRIX_FREE, op);
    op->modes = NULL;
    op->mode_count = 0;
    return done;
}
