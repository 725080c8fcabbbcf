/* Elements: shape functions on a reference cell, and their dofs. */
#ifndef FG_CONTRACT_ELEMENT_H
#define FG_CONTRACT_ELEMENT_H

#include "mesh/shape.h"

#include <stdint.h>

typedef struct {
    int dimension, index; /* the part of the reference cell that it belongs to */
    int derivative;       /* 0 a value, 1 a slope (intervals only) */
    double point[3];
} FgDof;

/* Shape functions on the reference cell. That of a slope is multiplied by the cell's length. */
typedef struct FgElement {
    const char *name;
    FgShape shape;
    int degree;      /* the highest: in total on simplices, along one axis on other cells */
    bool lagrange;   /* the values at all points of fg_lattice(shape, degree), in any order */
    bool continuous; /* false for Crouzeix-Raviart */
    int dof_count;
    const FgDof *dofs;
    int monomial_count; /* in xi - centre */
    double centre;      /* the same on each axis */
    const uint8_t (*powers)[3];
    const long double *basis; /* [dof_count][monomial_count] */
    /* If not NULL there are no monomials: a shape function is the product, over the axes, of the
     * functions of `line` whose points are the coordinates of its own. */
    const struct FgElement *line;
} FgElement;

#endif
