#include "linear/operator.h"

static void multiply(void *matrix, const double *x, double *y) { fg_matrix_multiply(matrix, x, y); }

static void multiply_symmetric(void *matrix, const double *x, double *y) {
    fg_matrix_multiply_symmetric(matrix, x, y);
}

void fg_operator_use_matrix(FgLinearOperator *op, FgMatrix *matrix) {
    op->matrix = matrix;
    op->size = fg_matrix_size(matrix);
    op->action = (FgLinearMap){op->symmetric ? multiply_symmetric : multiply, matrix};
}
