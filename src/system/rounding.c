#include "system/rounding.h"

/* Relative errors: one not worth another solve, and one not worth a word. */
static const double SETTLED = 1e-6, NOTABLE = 1e-4;

enum { MAX_CORRECTIONS = 40 };

double fg_solves_in_run(const FgModel *model) {
    return model->step->time_order ? fmax(model->stop / model->time_step, 1) : 1;
}

/* The error falls by the same factor each time, and the first correction is that factor. */
void fg_recover_digits(FgModel *model, double exposure, FgCorrect correct, void *user) {
    const double steps = fg_solves_in_run(model);
    double error = exposure, last = 1, size;
    for (int k = 0; correct && k < MAX_CORRECTIONS && error > SETTLED; k++, last = size) {
        if (!correct(user, &size)) {
            *model->error = (FgError){0};
            break;
        }
        const bool falls = size < 0.9 * last;
        error = falls ? steps * size * size / (last - size) : size;
        if (!falls) break;
    }
    if (error <= NOTABLE) return;
    static const char *const digits[] = {"no digit", "only one digit", "only two digits",
                                         "only three digits"};
    fg_model_warn(model,
                  "round-off may leave %s of the solution right: the body is too slender "
                  "for so many cells, or its materials differ too much. Use fewer cells, a smaller "
                  "contrast, or beam{} or frame{} for a slender part",
                  digits[error < 1 ? (int)fmin(-log10(error), 3) : 0]);
}

double fg_diagonal_energy(const FgModel *model, const double *diagonal, const double *x) {
    if (!diagonal) return fg_model_dot(model, x, x);
    double sum = 0;
    for (size_t i = 0; i < model->size; i++)
        if (fg_model_owns(model, i)) sum += fabs(diagonal[i]) * x[i] * x[i];
    fg_model_reduce(model, FG_SUM, &sum, 1);
    return sum;
}

bool fg_model_action(FgModel *model, const FgForm *form, const double *x, double *y) {
    if (!fg_model_agree(model, fg_assemble_product(&model->context, form, x, y), model->error))
        return false;
    fg_model_merge(model, y);
    return true;
}
