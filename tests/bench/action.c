/* `action SPEC CELLS` prints how many millions of unknowns a second one core takes through the
 * action by axes of the spec's stiffness, at best. */
#include "base/parallel.h"
#include "describe/describe.h"
#include "linear/vector.h"
#include "model/engine.h"
#include "solve/forms.h"

#include <stdlib.h>
#include <time.h>

enum { PRODUCTS = 30 };

static bool measure(FgModel *model) {
    FG_SCRATCH(pool, model->error);
    FgLinearOperator op = {model->size, .symmetric = true, .dimension = model->mesh.dimension,
                           .field_count = 1};
    double *x = FG_NEW(&pool, double, op.size), *y = FG_NEW(&pool, double, op.size);
    if (!x || !y ||
        !fg_order_operator(&pool, &model->context, model->step->matrices[0], &model->constraints,
                           true, &op))
        return false;
    fg_fill_random(op.size, 0, x);
    double least = INFINITY;
    for (int k = 0; k < PRODUCTS; k++) {
        const clock_t start = clock();
        fg_apply(op.action, x, y);
        least = fmin(least, (double)(clock() - start) / CLOCKS_PER_SEC);
    }
    printf("%zu unknowns, %.1f million a second\n", op.size, (double)op.size / least / 1e6);
    return true;
}

int main(int argc, char **argv) {
    if (argc != 3) return 2;
    fg_use_threads(1);
    Problem *problem = problem_read(argv[1], NULL);
    const FgRequest request = {.cell_axes = 1, .cells = {strtol(argv[2], NULL, 10)}};
    FgError error = {0};
    FgModel model;
    const bool done =
        fg_model_create(&model, &describe(problem)->contract, &request, &fg_one_process, &error) &&
        fg_model_prepare(&model) && measure(&model);
    if (!done) fprintf(stderr, "%s\n", error.message);
    fg_model_free(&model);
    problem_free(problem);
    return !done;
}
