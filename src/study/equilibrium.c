/* A symmetric Jacobian is the curvature of an energy. An equilibrium is unstable if that curves the
 * wrong way along some direction, as it did not at rest or at the first guess. An equation that is
 * indefinite to begin with, as Helmholtz's is, has no such test.
 *
 * Most solvers have shown the matrix to be definite already. Else conjugate gradients on its
 * inverse search the lowest modes. Their loads leave out the fields that constrain the others, so
 * that each direction obeys those constraints. */
#include "study/equilibrium.h"

#include "linear/vector.h"
#include "system/motions.h"

/* Enough for a negative mode that is among the ten or so nearest to zero. */
enum { SEARCH_STEPS = 10 };
/* After a longer step the last Jacobian is not that of the solution. */
static const double STALE = 1e-3;
/* The least cosine between a load and its answer whose sign is sure. */
static const double SURE = 1e-6;

typedef enum { NO_SIGN, DEFINITE, INDEFINITE } Verdict;

typedef struct {
    FgEquation *equation;
    double *scale; /* of the loads; 0 where there is none */
    double *residual, *direction, *load;
} Search;

/* The first field with a diagonal gives the energy's sign, which is returned. Those of the other
 * sign, or of none, are constraints. */
static double choose_loads(const Search *search) {
    const FgModel *model = search->equation->model;
    double *diagonal = search->scale, sign = 0;
    fg_matrix_diagonal(search->equation->jacobian, diagonal);
    fg_model_merge(model, diagonal);
    fg_constraints_restrict(&model->constraints, diagonal);
    for (int f = 0; f < model->space.field_count; f++) {
        const FgSlice rows = fg_field_slice(model, f);
        double sum = 0;
        for (int32_t i = rows.first; i < rows.end; i++) sum += diagonal[i];
        fg_model_reduce(model, FG_SUM, &sum, 1);
        if (model->step->space->fields[f].multiplier) sum = 0;
        if (sign == 0 && sum != 0) sign = copysign(1, sum);
        for (int32_t i = rows.first; i < rows.end; i++)
            search->scale[i] = sign * sum > 0 ? sqrt(fabs(diagonal[i])) : 0;
    }
    return sign;
}

/* Starts from `direction`, and leaves there any that it finds. `fresh` factors have not yet been
 * used, and an iteration knows nothing of its matrix until then. */
static Verdict search_modes(const Search *search, bool fresh) {
    FgEquation *equation = search->equation;
    const FgModel *model = equation->model;
    const size_t size = model->size;
    double *r = search->residual, *p = search->direction, *answer = equation->change;
    const double sign = choose_loads(search);
    for (size_t i = 0; i < size; i++) r[i] = p[i] *= search->scale[i] > 0;
    double square = fg_model_dot(model, r, r);
    const double least = DBL_EPSILON * square;
    for (int k = 0; k < SEARCH_STEPS && square > least; k++) {
        if ((k > 0 || !fresh) && fg_system_is_definite(equation->system)) return DEFINITE;
        for (size_t i = 0; i < size; i++) search->load[i] = search->scale[i] * p[i];
        memset(answer, 0, size * sizeof *answer);
        if (!fg_system_solve(equation->system, search->load, answer))
            return model->error->cause == FG_INDEFINITE ? INDEFINITE : NO_SIGN;
        for (size_t i = 0; i < size; i++) answer[i] *= sign * search->scale[i];
        const double work = fg_model_dot(model, p, answer), before = square;
        const double doubt = SURE * fg_model_norm(model, p) * fg_model_norm(model, answer);
        if (work <= doubt) return work < -doubt ? INDEFINITE : NO_SIGN;
        fg_combine(size, -square / work, answer, 1, r);
        square = fg_model_dot(model, r, r);
        fg_combine(size, 1, r, square / before, p);
    }
    return sign != 0 ? DEFINITE : NO_SIGN;
}

/* NULL is zero. */
static Verdict judge_state(const Search *search, const double *u) {
    FgModel *model = search->equation->model;
    for (size_t i = 0; i < model->size; i++) model->state[0][i] = u ? u[i] : 0;
    *model->error = (FgError){0};
    if (fg_equation_factor(search->equation)) return search_modes(search, true);
    return model->error->cause == FG_INDEFINITE ? INDEFINITE : NO_SIGN;
}

/* A zero solution has no load, and so no use as the answer to an indefinite equation. */
static bool has_become_unstable(const Search *search, const FgNewton *newton,
                                const double *solution, const double *guess) {
    const FgModel *model = search->equation->model;
    fg_model_random(model, 2, search->direction);
    if ((newton->drift > STALE ? judge_state(search, solution) : search_modes(search, false)) !=
        INDEFINITE)
        return false;
    return fg_model_norm(model, solution) == 0 || judge_state(search, NULL) == DEFINITE ||
           (fg_model_norm(model, guess) > 0 && judge_state(search, guess) == DEFINITE);
}

bool fg_check_equilibrium(FgNewton *newton, const double *guess) {
    FgModel *model = newton->equation.model;
    const size_t size = model->size;
    if (!model->step->matrices[0]->symmetric) return true;
    if (newton->drift <= STALE && !fg_system_renew(newton->equation.system))
        newton->drift = HUGE_VAL;
    if (newton->drift <= STALE && fg_system_is_definite(newton->equation.system)) return true;
    FG_SCRATCH(scratch, model->error);
    double *vectors = FG_NEW(&scratch, double, 5 * size);
    if (!vectors) return false;
    const Search search = {&newton->equation, vectors, vectors + size, vectors + 2 * size,
                           vectors + 3 * size};
    const double *solution = memcpy(vectors + 4 * size, model->state[0], size * sizeof(double));
    const FgFindings found = model->findings;
    const bool unstable = has_become_unstable(&search, newton, solution, guess);
    memcpy(model->state[0], solution, size * sizeof(double));
    *model->error = (FgError){0};
    model->findings.solver = found.solver;
    model->findings.iterations = found.iterations;
    model->findings.residual = found.residual;
    if (unstable)
        fg_model_warn(model,
                      "%s: Newton's method ended on an unstable equilibrium, as past a buckling "
                      "load or beyond a fold: the least disturbance would grow. For a stable one, "
                      "give `initial` its rough shape, or lower the load",
                      model->step->matrices[0]->origin);
    return true;
}
