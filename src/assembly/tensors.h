/* The vectors [n] and matrices [n][n] of single cells, with n = space->local_count[block]. */
#ifndef FG_ASSEMBLY_TENSORS_H
#define FG_ASSEMBLY_TENSORS_H

#include "assembly/launch.h"

typedef struct FgTensors FgTensors;

/* Prepares a form for the context's parameters and time. The context keeps the result, so asking
 * again costs next to nothing. NULL on failure, as for an unknown place. */
const FgTensors *fg_tensors(FgContext *context, const FgForm *form);

/* The origin of an integral whose data is too fine to be followed somewhere, and where; or NULL. */
const char *fg_find_unresolved(const FgTensors *tensors, const FgPatch **patch, int32_t *cell);

/* Writes each form's sum of integrals over cells, at the context's present time and state; the
 * forms share the gathering. A result that is NULL becomes the calling thread's room for that form,
 * which fg_visit_outer_tensors uses too. Threads may call it at once. Results may not be finite. */
void fg_cell_tensors(const FgTensors *const *all, int count, const FgBatch *batch, real **results);

/* False if it would write only zeros. */
bool fg_has_cell_tensors(const FgTensors *tensors);

/* Whether fg_cell_tensors gives the same for cells that are translates of each other. */
bool fg_tensors_are_uniform(const FgTensors *tensors);

/* Calls `visit` with the other integrals, over boundaries and at points, in a fixed order. Each
 * lane below batch->count adds to its cell's tensor; a cell may come several times. */
typedef void FgTensorVisitor(void *user, const FgBatch *batch, real *tensor);
void fg_visit_outer_tensors(const FgTensors *tensors, FgTensorVisitor *visit, void *user);

/* An integral over cells, on a block's affine ones or on its others. */
typedef struct {
    FgLaunch launch; /* of the general kernel, unless the special one lists its terms */
    bool affine;
    bool rough;         /* in some cell, where the launch alone would be wrong */
    const bool *inside; /* [the block's cells], or NULL for all */
} FgCellPart;

bool fg_cell_parts(FgPool *pool, const FgTensors *tensors, FgCellPart **parts, int *count);

/* A row sum this far below its diagonal entry would leave a node almost without mass. */
#define FG_LEAST_ROW_SUM 0.25

/* sums[number_count] of a form of rank 0. If `by_cell` is not NULL, each cell's share is also added
 * to by_cell[cells, through the blocks][number_count]. What is not finite is left to the caller. */
bool fg_integrate(FgContext *context, const FgForm *form, double *sums, double *by_cell);

/* Lumps a cell's matrix in place, for each pair of components with the same element: to its row
 * sums where all are well above zero, else to its diagonal scaled to the same total. */
void fg_lump(const FgSpace *space, int block, real *matrix);

/* At all the form's quadrature points. */
bool fg_coefficients_are_finite(FgContext *context, const FgForm *form);

/* After a result that is not finite: finds the point, names the coefficient if one is to blame, and
 * returns false. The status is FG_NO_ANSWER if the state is to blame, else FG_BAD_INPUT. */
bool fg_blame_form(FgContext *context, const FgForm *form);

#endif
