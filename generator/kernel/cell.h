/* The exact kernel of a form on affine cells, where it pays. */
#ifndef FEMGEN_KERNEL_CELL_H
#define FEMGEN_KERNEL_CELL_H

#include "form/tensor.h"
#include "kernel/program.h"

typedef struct {
    Program program; /* writes the entries, or if `looped` the factors s[...] */
    bool matrix, looped;
    int rows, columns;
    Expr *entries;          /* weighted sums of `symbols` */
    Exprs symbols, factors; /* and what each stands for */
    long multiply_adds;     /* from the factors to the entries */
} CellKernel;

/* False, with nothing to free, if there is no exact integral or quadrature is the cheaper. */
bool cell_kernel_create(CellKernel *kernel, const Problem *problem, const Form *form,
                        const Measure *measure, FgShape shape);
void cell_kernel_free(CellKernel *kernel);

#endif
