/* Elements: shape functions on a reference cell, and their dofs. */
#ifndef FG_CONTRACT_ELEMENT_H
#define FG_CONTRACT_ELEMENT_H

#include "mesh/shape.h"

#include <stdint.h>

/* The weight times a derivative along the reference axes at a point. */
typedef struct {
    double weight, point[3];
    uint8_t derivative[3];
} FgDofTerm;

/* A linear functional: the sum of its terms. */
typedef struct {
    int dimension, index; /* the part of the reference cell that it belongs to */
    int derivative;       /* the order of each term: 0 values, 1 slopes (intervals only) */
    double point[3];      /* where it is shown: the mean of its terms' points */
    int term_count;
    const FgDofTerm *terms;
} FgDof;

/* Whether the dof is just the value at its point. */
static inline bool fg_is_point_value(const FgDof *dof) {
    return dof->derivative == 0 && dof->term_count == 1 && dof->terms->weight == 1;
}

/* The dofs inside each of the parts of one shape. They run away from the part's vertex 0, then from
 * its vertex 1, and values come before slopes. Inside a solid they keep the element's order. */
typedef struct {
    int count;
    const char *functionals; /* on the part's own reference cell; equal between neighbours */
    /* [orientation][count]: what a cell that sees the part in that orientation takes for dof i is
     * this dof in orientation 0. */
    const int *transformations;
} FgPartDofs;

/* How a function's value on a cell follows from that on the reference cell. */
typedef enum { FG_MAP_IDENTITY } FgElementMap;

/* Shape functions on the reference cell. That of a slope is multiplied by the cell's length. */
typedef struct FgElement {
    const char *name;
    FgShape shape;
    int degree;      /* the highest: in total on simplices, along one axis on other cells */
    bool lagrange;   /* the values at all points of fg_lattice(shape, degree), in any order */
    bool continuous; /* false for Crouzeix-Raviart */
    bool slopes;     /* some dof is a derivative */
    int value_rank;  /* of a shape function: 0, a scalar */
    FgElementMap map;
    int dof_count;
    const FgDof *dofs;
    const int *part_dofs; /* [dof_count]: those of each vertex, edge, face and the cell in turn */
    FgPartDofs inside[FG_SHAPE_COUNT]; /* by the part's shape */
    int monomial_count;                /* in xi - centre */
    double centre;                     /* the same on each axis */
    const uint8_t (*powers)[3];
    const long double *basis; /* [dof_count][monomial_count] */
    /* If not NULL there are no monomials: a shape function is the product, over the axes, of the
     * functions of `line` whose points are the coordinates of its own. */
    const struct FgElement *line;
} FgElement;

#endif
