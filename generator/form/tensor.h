/* A form on one affine cell, exactly: a sum of factors times reference tables. The kernels and the
 * textbook pages are both printed from this. */
#ifndef FEMGEN_FORM_TENSOR_H
#define FEMGEN_FORM_TENSOR_H

#include "form/form.h"

/* x = origin + J xi, and the part of the cell to integrate over. */
typedef struct {
    FgShape shape;
    int part_dimension, part_index;
    Expr origin[3], J[3][3];
    Expr inverse[3][3]; /* [reference axis][axis]: d xi / d x */
    Expr measure;       /* the part's size over that of its reference cell */
    Expr length;        /* of an interval, which scales the shape functions of slopes */
} Geometry;

typedef struct {
    Expr factor; /* may hold data, normals, tangents and the cell's size, but not x or xi */
    int test_component, trial_component;
    uint8_t test_derivative[3], trial_derivative[3], weight[3];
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

/* Only where there is no obstacle. Of the problem it reads only the algebra, the fields and the
 * space dimension. */
Tensor tensor_of(const Problem *problem, const Form *form, const Geometry *geometry);
void tensor_free(Tensor *tensor);

/* [rows][columns], in the cell's numbering of unknowns and the tensor's pool. */
Expr *tensor_entries(const Problem *problem, Tensor *tensor, const Geometry *geometry);

#endif
