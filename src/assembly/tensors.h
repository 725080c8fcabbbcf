/* The vectors [n] and matrices [n][n] of single cells, with n = space->local_count[block]. */
#ifndef FG_ASSEMBLY_TENSORS_H
#define FG_ASSEMBLY_TENSORS_H

#include "assembly/context.h"

enum { FG_ALL_INTEGRALS = -1 };

typedef struct FgTensors FgTensors;

static inline bool fg_is_matrix(FgOperator op) { return op != FG_LOAD && op != FG_ROW_SUMS; }

/* Whether any integral adds to the operator, and all the FG_USES_ of those that do. */
bool fg_has_operator(const FgProblem *problem, FgOperator op);
unsigned fg_operator_uses(const FgProblem *problem, FgOperator op);

/* Prepares one integral of an operator, or FG_ALL_INTEGRALS. The context keeps the result, so
 * asking again costs nothing. NULL on failure, as for an unknown place. */
const FgTensors *fg_tensors(FgContext *context, FgOperator op, int integral);

/* The same for vectors: a matrix of a linear problem times the context's state[0]. */
const FgTensors *fg_product_tensors(FgContext *context, FgOperator op);

/* Writes the sum of the integrals over cells, at the context's present time and state. Threads may
 * call it at once. It does not check that the result is finite. */
void fg_cell_tensors(const FgTensors *tensors, const FgBatch *batch, real *tensor);

/* The same for several operators, each into its fg_tensor_room. They share the cells' geometry. */
void fg_cell_tensors_together(const FgTensors *const *tensors, int count, const FgBatch *batch);

/* False if it would write only zeros. */
bool fg_has_cell_tensors(const FgTensors *tensors);

/* The calling thread's room for one tensor. fg_visit_outer_tensors uses it too. */
real *fg_tensor_room(const FgTensors *tensors);

/* Whether fg_cell_tensors gives the same for cells that are translates of each other. */
bool fg_tensors_are_uniform(const FgTensors *tensors);

/* Calls `visit` with the other integrals, over boundaries and at points, in a fixed order. Each
 * lane below batch->count adds to its cell's tensor; a cell may come several times. */
typedef void FgTensorVisitor(void *user, const FgBatch *batch, real *tensor);
void fg_visit_outer_tensors(const FgTensors *tensors, FgTensorVisitor *visit, void *user);

/* Lumps a cell's matrix in place, for each pair of components with the same element: to its row
 * sums where all are well above zero, else to its diagonal scaled to the same total. */
void fg_lump(const FgSpace *space, int block, real *matrix);

/* At all the operator's quadrature points. */
bool fg_coefficients_are_finite(FgContext *context, FgOperator op);

/* After a result that is not finite: finds the point, names the coefficient if one is to blame, and
 * returns false. The status is FG_NO_ANSWER if the state is to blame, else FG_BAD_INPUT. */
bool fg_blame_operator(FgContext *context, FgOperator op);

#endif
