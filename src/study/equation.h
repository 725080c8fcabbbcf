/* The equation F(t, u, u', u'') = 0 at the model's time, as one time step or Newton's method sees
 * it: the state may move only along state[k] += weights[k] * change, with no change where fixed.
 * Its Jacobian is J = weights[0] K + weights[1] D + weights[2] M. What cannot have changed since
 * the last call is neither assembled nor factored again. */
#ifndef FG_STUDY_EQUATION_H
#define FG_STUDY_EQUATION_H

#include "solve/line/line.h"
#include "system/system.h"

/* K, D or M: what multiplies one rate of u. */
typedef struct {
    bool present, reads_time, assembled;
    unsigned reads_rates; /* a bit for each rate of u that it depends on */
    double time;          /* of the last assembly */
    FgMatrix matrix;
    double *diagonal; /* if it is lumped and has nothing else */
} FgRateMatrix;

typedef enum { FG_UNFACTORED, FG_BY_DIAGONAL, FG_BY_LINE, FG_BY_SYSTEM } FgFactoring;

typedef struct {
    FgPool pool;
    FgModel *model;
    double weights[3];
    FgRateMatrix rates[3];
    FgMatrix unlumped; /* of a nonlinear problem, whose residual is integrated without lumping */

    double *load, load_time; /* of a linear problem */
    bool load_reads_time, load_assembled;

    FgMatrix jacobian;
    FgFactoring factoring;
    bool outdated;
    double *diagonal;
    FgLine *line;
    FgSystem *system;

    double *residual, *change, *work; /* [size] each */
} FgBalance;

/* The weights start as 1, 0, 0. Free it after a failure too. */
bool fg_balance_create(FgBalance *balance, FgModel *model);
void fg_balance_free(FgBalance *balance);

/* After the parameters have changed. */
void fg_balance_forget(FgBalance *balance);

void fg_balance_weigh(FgBalance *balance, double stiffness, double damping, double mass);

/* Whether F is linear along the weights, so that fg_balance_correct makes it zero. */
bool fg_balance_is_linear(const FgBalance *balance);

/* Whether the problem is linear, and nothing in it depends on time. */
bool fg_balance_is_constant(const FgBalance *balance);

/* Bring one matrix, the load of a linear problem, or J and its factors up to date. */
bool fg_balance_assemble(FgBalance *balance, int rate);
bool fg_balance_load(FgBalance *balance);
bool fg_balance_factor(FgBalance *balance);

/* y = A x, for an assembled matrix. */
void fg_balance_multiply(const FgBalance *balance, int rate, const double *x, double *y);

/* residual = -F, in every row. */
bool fg_balance_residual(FgBalance *balance);

/* change = inverse(J) b, from the guess in `change`. */
bool fg_balance_solve(FgBalance *balance, const double *b, double *change);

void fg_balance_move(const FgBalance *balance, double share, const double *change);

/* One full step of Newton's method. */
bool fg_balance_correct(FgBalance *balance);

/* Sets held.residuals to F. */
bool fg_balance_take_reactions(FgBalance *balance);

/* Whether any process says yes. */
bool fg_anywhere(const FgModel *model, bool verdict);

#endif
