/* Sum factorisation on hexahedra: shape functions and points are both products over the axes, so
 * the sum over the points is taken one axis at a time. At order p that costs p^7 and not p^9. */
#ifndef FG_ASSEMBLY_FACTORISED_H
#define FG_ASSEMBLY_FACTORISED_H

#include "contract.h"
#include "space/quadrature.h"

/* Test or trial functions, and their slots that are in use. */
typedef struct {
    const FgElement *element;
    int first, end;
} FgFactorSide;

typedef struct FgFactorised FgFactorised;

/* Whether it applies and pays, given a rule for the whole cell. */
bool fg_can_factorise(const FgFactorSide *test, const FgFactorSide *trial, const FgRule *rule);

FgFactorised *fg_factorised_create(FgPool *pool, const FgFactorSide *test,
                                   const FgFactorSide *trial, const FgRule *rule, int threads);

/* From G[point][test slot][trial slot], the matrix [test dof][trial dof] in the calling thread's
 * room. With `symmetric`, only its upper triangle. */
const real *fg_factorised_sum(const FgFactorised *plan, const real *G, bool symmetric);

#endif
