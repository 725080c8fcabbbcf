#include "cli/matrix.h"

#include "output/market.h"

enum { TIMED_PASSES = 3 };

bool fg_export_matrix(FgModel *model, const char *path) {
    FG_SCRATCH(scratch, model->error);
    FgMatrix matrix;
    const int32_t *ranks = fg_user_ranks(&scratch, &model->space);
    return ranks && fg_matrix_create(&scratch, &model->context, &matrix) &&
           fg_assemble_matrix(&model->context, model->step->matrices[0], false, &matrix) &&
           fg_write_matrix_market(path, &matrix, ranks, model->error);
}

bool fg_time_reassembly(FgModel *model, double *seconds) {
    FG_SCRATCH(scratch, model->error);
    FgMatrix matrix;
    double *load = FG_NEW(&scratch, double, model->size);
    bool done = load && fg_matrix_create(&scratch, &model->context, &matrix);
    *seconds = INFINITY;
    for (int pass = 0; done && pass < TIMED_PASSES; pass++) {
        const double started = fg_seconds();
        done = fg_model_matrix_and_vector(model, model->step->matrices[0], &matrix,
                                          model->step->load, load);
        double taken = fg_seconds() - started;
        if (done) fg_model_reduce(model, FG_MAXIMUM, &taken, 1);
        *seconds = fmin(*seconds, taken);
    }
    return done;
}
