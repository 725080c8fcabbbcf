/* The plan of one kernel: one integral on one kind of cell.
 *
 * The form is pulled back, and its terms are divided. Those that are polynomials on an affine cell
 * can go to an exact tensor. So can those whose shape functions' derivatives are constant, with the
 * mean of their coefficient. The rest are evaluated at the points of a rule, and contracted with
 * the shape functions a block at a time. Each division is planned and counted, and the cheapest is
 * kept; all give the same integral, up to the rule's error. */
#ifndef FEMGEN_KERNEL_KERNEL_H
#define FEMGEN_KERNEL_KERNEL_H

#include "assembly/contraction.h"
#include "form/integrand.h"
#include "form/tensor.h"
#include "kernel/program.h"

/* The sum of factors times tables of fractions. */
typedef struct {
    bool present, looped;   /* if `looped` the program writes factor_of[...], not the entries */
    Expr *entries;          /* weighted sums of `symbols` */
    Exprs symbols, factors; /* and what each stands for */
    long multiply_adds;     /* from the factors to the entries */
} ExactPart;

/* The test or trial functions of one component. */
typedef struct {
    int component;
    const Element *element; /* NULL for a vector's trial functions */
    int count, first, end;  /* the dofs, and the slots in use */
    int local, stride;      /* dof i is the cell's unknown local + i * stride */
} Argument;

typedef enum {
    BY_TABLES, /* the sum over the points of B^T G B */
    BY_AXES,   /* the same by sum factorisation */
    BY_MOMENTS /* G against the monomials, then those against the shape functions' coefficients */
} Contraction;

/* The terms between two components. */
typedef struct {
    Argument test, trial;
    bool upper, mirrored; /* of a symmetric form: on its diagonal, or above it */
    Form terms;           /* pulled back */
    Exprs coefficients;   /* G: by slots for BY_TABLES, else each once */
    Contraction method;
    long operations;

    FgFactors factors;    /* BY_AXES */
    Polynomial monomials; /* BY_MOMENTS; their coefficients are not used */
    Program *from_moments;
} Block;

typedef struct {
    const Integrand *integrand;
    FgShape shape;
    FgCellKind kind;              /* FG_CELL_KINDS in a general kernel */
    int rank, size;               /* of its tensor, and the tensor's rows */
    int degree, points, per_axis; /* of its rule; a general kernel's largest; no points if unused */
    Program program;
    ExactPart exact;
    Exprs means; /* symbols, summed in the loop for the exact part */
    Form named;  /* the terms that go by quadrature, with their coefficients' names */
    int block_count;
    Block *blocks;
    bool covered; /* the blocks write every entry */
    bool scaled;  /* they leave the element's transformation to the end */
    long operations;
} Kernel;

Kernel *kernel_create(const Integrand *integrand, FgShape shape, FgCellKind kind);
void kernel_free(Kernel *kernel);

static inline bool kernel_is_general(const Kernel *kernel) { return kernel->kind == FG_CELL_KINDS; }

static inline int entry_count(const Kernel *kernel) {
    return kernel->rank == 2 ? kernel->size * kernel->size : kernel->size;
}

/* For the files of this folder */

/* Whether the exact tensor of those terms could be cheaper than so many operations, and be had. */
bool exact_is_within(const Problem *problem, const Form *form, FgShape shape, long operations);

/* Plans the exact part. False if it turns out too large. */
bool plan_exact(Kernel *kernel, const Form *form, const Geometry *geometry);

/* Divides the pulled-back terms into blocks, and makes weight * G outputs of the program. */
void plan_blocks(Kernel *kernel, const Form *pulled, Expr weight);

/* Each plans a block, given its distinct coefficients, and returns the operations; or -1. */
long plan_axes(Kernel *kernel, Block *block);
long plan_moments(Kernel *kernel, Block *block, long at_most);

#endif
