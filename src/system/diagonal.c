#include "system/diagonal.h"

typedef struct {
    FgSolver base;
    const FgModel *model;
    double *inverse; /* [size] */
} Diagonal;

static bool update(FgSolver *solver) {
    Diagonal *diagonal = (Diagonal *)solver;
    double *inverse = diagonal->inverse = FG_NEW(&solver->value_pool, double, solver->op->size);
    if (!inverse) return false;
    bool unsuited = !fg_model_is_diagonal(diagonal->model, solver->op->matrix, inverse);
    for (size_t i = 0; !unsuited && i < solver->op->size; i++) {
        unsuited = inverse[i] == 0;
        inverse[i] = 1 / inverse[i];
    }
    return !fg_anywhere(diagonal->model, unsuited) ||
           fg_fail_because(solver->error, FG_UNSUITED, "the matrix is not diagonal");
}

static bool solve(FgSolver *solver, const double *b, double *x) {
    for (size_t i = 0; i < solver->op->size; i++) x[i] = ((Diagonal *)solver)->inverse[i] * b[i];
    return true;
}

FgSolver *fg_diagonal_solver(const FgModel *model, const FgLinearOperator *op) {
    Diagonal *diagonal = fg_solver_allocate(
        sizeof *diagonal,
        (FgSolver){update, solve, .op = op, .report.method = "diagonal", .error = model->error});
    if (diagonal) diagonal->model = model;
    return (FgSolver *)diagonal;
}
