/* A solver of A x = b for one operator. Solvers form a tree: a leaf eliminates or iterates, and an
 * inner node tries its children in turn or changes the layout for its child. */
#ifndef FG_LINEAR_SOLVER_H
#define FG_LINEAR_SOLVER_H

#include "linear/operator.h"

typedef enum {
    FG_AUTO,
    FG_BAND,
    FG_DIRECT,
    FG_CG,
    FG_GMRES,
    FG_BICGSTAB,
    FG_MATRIX_FREE,
    FG_METHOD_COUNT
} FgMethod;

/* "auto", "band", ... */
const char *fg_method_name(FgMethod method);

typedef struct {
    FgMethod method;
    double tolerance; /* on the true residual, |b - A x| / |b| */
    bool many_solves; /* so a factorisation pays sooner */
} FgSolverOptions;

typedef struct {
    const char *method; /* the one in use */
    int iterations;     /* of the last solve */
    /* The true relative residual of the last solve that measured it. It exceeds the tolerance only
     * where round-off in A x allows no less; the user should then be told. */
    double residual;
    double first_residual; /* of an iteration's guess; 0 if there was no load */
    bool definite; /* of either sign, as the factors or the last iteration showed; else unknown */
    bool stale;    /* the preconditioner was built for earlier values */
} FgSolverReport;

/* The first member of each kind of solver. */
typedef struct FgSolver FgSolver;
struct FgSolver {
    /* Takes up the operator's present values, and reuses what depends on its pattern alone. The
     * last one before a solve must have succeeded. A matrix that is singular to working precision
     * fails here or in the solve. */
    bool (*update)(FgSolver *solver);
    /* Iterations start from x. */
    bool (*solve)(FgSolver *solver, const double *b, double *x);
    void (*release)(FgSolver *solver); /* what is in neither pool; may be NULL */

    const FgLinearOperator *op;
    FgSolverOptions options;
    FgSolverReport report;
    FgError *error;
    FgPool pool;
    FgPool value_pool; /* emptied before each update */

    /* The caller may change these between calls. */
    double forcing; /* an iteration stops at this relative residual, if it is above the tolerance */
    bool renew;     /* an update keeps no preconditioner */
};

/* A zeroed struct of `size` bytes that starts with `base`, of which all but the report and the
 * pools is given. The operator and the error must outlive it. */
void *fg_solver_allocate(size_t size, FgSolver base);

bool fg_solver_update(FgSolver *solver);
void fg_solver_free(FgSolver *solver); /* NULL is allowed */

static inline bool fg_fail_indefinite(FgError *error) {
    return fg_fail_because(error, FG_INDEFINITE, "the matrix is not positive definite");
}

static inline bool fg_fail_singular(FgError *error, int64_t unknown) {
    (void)fg_fail_because(error, FG_SINGULAR, "the matrix is singular to working precision");
    error->unknown = unknown;
    return false;
}

/* A relative residual above this is no answer, whatever its cause: not one digit is sure. */
#define FG_WORST_RESIDUAL 0.1

/* Whether a relative residual that round-off keeps from falling may stand for an answer. */
bool fg_accept_round_off(double residual, double tolerance, FgError *error);

#endif
