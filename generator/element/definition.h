/* An element as it is declared, and as it is worked out. */
#ifndef FEMGEN_ELEMENT_DEFINITION_H
#define FEMGEN_ELEMENT_DEFINITION_H

#include "algebra/expr.h"

#include <flint/fmpq_mat.h>

/* Declares a zero matrix that is cleared when its scope is left, as RATIONAL does a number. */
static inline void clear_matrix(fmpq_mat_t *matrix) { fmpq_mat_clear(*matrix); }
#define MATRIX(name, rows, columns)                                                                \
    __attribute__((cleanup(clear_matrix))) fmpq_mat_t name;                                        \
    fmpq_mat_init(name, rows, columns)

/* A dof is a list of these. They differ in their points or derivatives, but not in their order. */
typedef struct DofTerm {
    Expr point[3];         /* numbers; NULL is 0, as they are past the cell's dimension */
    uint8_t derivative[3]; /* along the reference axes */
    Expr weight;           /* a number; NULL is 1 */
    const struct DofTerm *next;
    Expr shares[FG_MAX_VERTICES]; /* of the cell's vertices in the point; from dof_create */
} DofTerm;

typedef struct {
    const char *name, *origin;
    FgShape shape;
    int total_degree; /* polynomials(n), or -1 */
    int axis_degree;  /* tensor_polynomials(n), or -1 */
    int span_count;   /* else these, in EXPR_X */
    const Expr *span;
    int dof_count;
    const DofTerm *dofs; /* the first term of each */
} ElementDeclaration;

/* The members of these two mean what those of FgDof and FgElement do. */
typedef struct {
    int dimension, index;
    int derivative;
    fmpq point[3]; /* the algebra owns them */
    int term_count;
    const DofTerm *terms;
} Dof;

typedef struct Element {
    const char *name, *origin;
    FgShape shape;
    int degree;
    int complete_degree; /* it holds every polynomial of this total degree */
    int smoothness;      /* across cells: -1 may jump, 0 continuous, 1 with its slope */
    bool lagrange, slopes;
    int dof_count;
    Dof *dofs;
    int *part_dofs;
    FgPartDofs inside[FG_SHAPE_COUNT];
    int monomial_count; /* in xi; with each one, all its divisors */
    uint8_t (*powers)[3];
    fmpq_mat_t basis; /* [dof_count][monomial_count] */
    const struct Element *line;
} Element;

#endif
