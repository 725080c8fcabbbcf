/* Quadrature rules on the reference cells. All weights are positive and all points inside. */
#ifndef FG_SPACE_QUADRATURE_H
#define FG_SPACE_QUADRATURE_H

#include "base/pool.h"
#include "mesh/shape.h"

typedef struct {
    int count;
    double (*points)[3];
    double *weights;
} FgRule;

/* In place of a degree: the trapezoidal rule, whose points alone lie on the border. */
enum { FG_AT_VERTICES = -1 };

/* Exact for polynomials of `degree`: in total on simplices, along each axis on other cells. */
bool fg_rule_create(FgPool *pool, FgShape shape, int degree, FgRule *rule);

/* The rule of one of a cell's parts, with its points in the cell's coordinates. The weights are
 * still those of the part's own reference shape. */
bool fg_rule_on_part(FgPool *pool, FgShape shape, int dimension, int index, int degree,
                     FgRule *rule);

#endif
