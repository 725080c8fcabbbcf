/* A field whose element is a product of one line's Lagrange polynomials, and passes over its cells.
 * A cell's vector is [component][node], with x fastest. Any nodes along the line that are symmetric
 * and hold its ends give a basis of the same space, in the same numbering. */
#ifndef FG_SOLVE_ORDER_LATTICE_H
#define FG_SOLVE_ORDER_LATTICE_H

#include "assembly/axes.h"
#include "assembly/rows.h"

typedef struct {
    FgContext *context;
    const FgRows *rows;
    int dimension, components, node_count; /* the last of a cell */
    FgLinePoints line;                     /* the element's nodes, ascending */
    int *places; /* where each of the cell's unknowns stands in its vector */
    int *locals; /* and the reverse */
    size_t room; /* reals, for each thread */
    real *rooms;
} FgLattice;

/* The order of such a field, if it is all of the space and the mesh has one block; else 0. */
int fg_lattice_order(const FgSpace *space);

/* With no room for passes yet. */
bool fg_lattice_create(FgPool *pool, FgContext *context, FgLattice *lattice);

/* For cell functions that need so many reals to work in. */
bool fg_lattice_make_room(FgPool *pool, size_t work, FgLattice *lattice);

static inline int32_t fg_lattice_unknown(const FgLattice *lattice, int32_t cell, int place) {
    const int local = lattice->locals[place];
    return lattice->rows->of_cells[0][(int64_t)cell * lattice->node_count +
                                      local / lattice->components] *
               lattice->components +
           local % lattice->components;
}

/* Gives each thread the batches that touch its rows, as FgRowWork.add. */
typedef bool FgBatchFunction(void *user, const FgBatch *batch, uint64_t mine);
void fg_lattice_share(const FgLattice *lattice, FgBatchFunction *add, void *user);
real *fg_lattice_room(const FgLattice *lattice); /* the calling thread's */

typedef void FgCellFunction(const void *state, int32_t batch, const real *x, real *work, real *y);

/* y = the sum over the cells of the function of x, which may be NULL if it reads none. */
void fg_lattice_pass(const FgLattice *lattice, FgCellFunction *function, const void *state,
                     const double *x, double *y);

#endif
