/* What factorisations and preconditioners have in common. */
#ifndef FG_LINEAR_INVERSE_H
#define FG_LINEAR_INVERSE_H

#include "linear/matrix.h"

/* x = A^-1 b, exactly or roughly. x is not b. A failure leaves numbers that are not finite. */
typedef struct {
    void (*apply)(void *state, const double *b, double *x);
    void *state;
} FgInverse;

static inline void fg_apply(FgInverse inverse, const double *b, double *x) {
    inverse.apply(inverse.state, b, x);
}

/* y = A x, for methods that need no entries. */
typedef FgInverse FgLinearMap;

/* How building or using an inverse ended. All but FG_DONE leave a message in the error. */
typedef enum {
    FG_DONE,
    FG_FAILED,     /* another method may do better */
    FG_INDEFINITE, /* the method needs a positive definite matrix */
    FG_SINGULAR,
    FG_OUT_OF_REACH /* round-off keeps every method from the tolerance */
} FgOutcome;

/* What is known, or asked, of a matrix to be factored. */
typedef enum { FG_UNSYMMETRIC, FG_SYMMETRIC, FG_DEFINITE_ONLY } FgSymmetry;

static inline FgOutcome fg_indefinite(FgError *error) {
    fg_error_set(error, FG_NO_ANSWER, "the matrix is not positive definite");
    return FG_INDEFINITE;
}

static inline FgOutcome fg_singular(FgError *error) {
    fg_error_set(error, FG_NO_ANSWER, "the matrix is singular to working precision");
    return FG_SINGULAR;
}

#endif
