/* The equation F(t, u, u', u'') = 0 at the model's time, as one time step or Newton's method sees
 * it: the state may move only along state[k] += weights[k] * change, with no change where fixed.
 * Its Jacobian is J = weights[0] K + weights[1] D + weights[2] M. What cannot have changed since
 * the last call is neither assembled nor factored again. */
#ifndef FG_STUDY_EQUATION_H
#define FG_STUDY_EQUATION_H

#include "study/guess.h"
#include "system/system.h"

/* Whether a form's last assembly still holds. */
typedef struct {
    bool valid;
    double time;
} FgAssembled;

/* K, D or M: what multiplies one rate of u. */
typedef struct {
    const FgForm *form; /* NULL if it is zero */
    FgAssembled assembled;
    bool in_line; /* the line solver has a copy of it as it is */
    FgMatrix matrix;
    double *diagonal; /* if it is lumped and has nothing else */
} FgRateMatrix;

typedef struct {
    FgPool pool;
    FgModel *model;
    double weights[3];
    FgRateMatrix rates[3];
    bool lumped;       /* the highest rate's matrix is; to change it, call fg_equation_lump */
    FgMatrix unlumped; /* of a nonlinear problem, whose residual is integrated without lumping */

    /* While the gain is not 0, the rate of the stored amount S is gain * S - offset. In an explicit
     * step, all else is then taken at the origin, which is the state before the step. */
    struct {
        double gain, *offset;
        const double *origin;
        bool explicit;
    } storage;

    double *load; /* of a linear problem */
    FgAssembled load_assembled;

    FgMatrix *jacobian; /* reduced by the constraints, once it is factored */
    bool lasting;       /* it stays as it is while the weights do */
    bool factored;      /* the system is up to date with the weights and the matrices */
    FgSystem *system;
    FgGuess guess; /* for the changes of a linear problem, if they are found by iterations */

    double *residual, *change, *work; /* [size] each */
} FgEquation;

/* The weights start as 1, 0, 0. Free it after a failure too. */
bool fg_equation_create(FgEquation *equation, FgModel *model);
void fg_equation_free(FgEquation *equation);

/* After the parameters have changed. */
void fg_equation_forget(FgEquation *equation);

void fg_equation_lump(FgEquation *equation, bool lumped);
bool fg_equation_is_lumped(const FgEquation *equation, int rate);

void fg_equation_weigh(FgEquation *equation, double stiffness, double damping, double mass);

/* Whether F is linear along the weights, so that fg_equation_correct makes it zero. */
bool fg_equation_is_linear(const FgEquation *equation);

/* Whether the problem is linear, and nothing in it depends on time. */
bool fg_equation_is_constant(const FgEquation *equation);

/* Bring one matrix, or J and its factors up to date. */
bool fg_equation_assemble(FgEquation *equation, int rate);

bool fg_equation_factor(FgEquation *equation);

/* y = A x, for an assembled matrix. */
void fg_equation_multiply(const FgEquation *equation, int rate, const double *x, double *y);

/* The stored amount at the model's state and time, as measured from the storage's origin. */
bool fg_equation_stored(FgEquation *equation, double *amount);

/* residual = -F, in every row. */
bool fg_equation_residual(FgEquation *equation);

void fg_equation_move(const FgEquation *equation, double share, const double *change);

/* One full step of Newton's method. */
bool fg_equation_correct(FgEquation *equation);

/* Prepares the system's line solver for the steps u += gain inverse(J) (f - K u) of a constant
 * equation of first order. */
bool fg_equation_plan_march(FgEquation *equation, double gain);

/* Sets the reactions to F. */
bool fg_equation_take_reactions(FgEquation *equation);

#endif
