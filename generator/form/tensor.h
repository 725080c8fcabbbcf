/* A form on one cell, exactly: a sum of factors times reference tables. The pulled-back
 * coefficients are expanded in powers of xi, and each power's integral against the shape functions
 * is a table of fractions. The kernels and the textbook's pages are both printed from this. */
#ifndef FEMGEN_FORM_TENSOR_H
#define FEMGEN_FORM_TENSOR_H

#include "form/pullback.h"

/* One term of a polynomial in xi. */
typedef struct {
    uint8_t powers[3];
    Expr coefficient;
} Monomial;

typedef struct {
    int count;
    Monomial *items;
} Polynomial;

/* `e` must be a polynomial in xi. */
Polynomial polynomial_of(FgPool *pool, Expr e);

typedef struct {
    Expr factor; /* free of xi */
    FgJet test, trial;
    uint8_t weight[3];
    const fmpq_mat_struct *table; /* as element_integrate gives it */
} TensorPart;

typedef struct {
    FgPool pool;
    bool matrix;
    int rows, columns;
    int count, table_count;
    TensorPart *parts;
    fmpq_mat_struct **tables;
} Tensor;

/* NULL if there is an exact integral, else why not: "a coefficient is not a polynomial in x". */
const char *tensor_obstacle(const Problem *problem, const Form *form, const Measure *measure,
                            FgShape shape);

/* Of a form that is pulled back, and whose coefficients are polynomials in xi even when multiplied
 * by the geometry's measure. Of the problem it reads only the algebra and the fields. */
Tensor tensor_of(const Problem *problem, const Form *pulled, const Geometry *geometry);
void tensor_free(Tensor *tensor);

/* [rows][columns], in the cell's numbering of unknowns. */
Expr *tensor_entries(FgPool *pool, const Problem *problem, Tensor *tensor,
                     const Geometry *geometry);

#endif
