/* Solve, estimate, mark, bisect, and again. All the rounds are one stage. */
#include "study/run.h"

#include "base/number.h"
#include "mesh/chords.h"
#include "mesh/refine.h"
#include "mesh/sort.h"
#include "model/results.h"
#include "study/estimate.h"
#include "study/periodic.h"

#include <inttypes.h>
#include <string.h>

enum { MAX_ROUNDS = 100, MAX_FITTINGS = 8, INDEX_BITS = 28 };

/* The fewest cells that hold this share of the squared error are marked. */
static const double BULK = 0.5;

/* A relative error that no finer mesh improves on. */
static const double ROUND_OFF = 1e-12;

typedef enum {
    GOING,
    LAST_ROUND,
    TOLERANCE_MET,
    AT_MAX_UNKNOWNS,
    CELLS_TOO_SMALL,
    AT_MAX_ROUNDS
} Outcome;

enum { UNKNOWNS, CELLS, ESTIMATE, ERROR_H1, COLUMN_COUNT };

typedef struct {
    FgModel *model;
    FgPool pool; /* of the present round */
    FgEstimate estimate;
    Outcome outcome;
    int rounds;
    double history[COLUMN_COUNT][MAX_ROUNDS];
} Adaptation;

static bool solve(FgModel *model) {
    FgRun run;
    model->findings.iterations = 0;

    const bool done = fg_run_start_prepared(&run, model, false) &&
                      fg_run_advance(&run, run.stages) && fg_run_conclude(&run);
    fg_run_free(&run);
    return done;
}

static double relative_error(const FgEstimate *estimate) {
    return estimate->error > 0 ? estimate->error / fmax(estimate->energy, estimate->error) : 0;
}

static bool do_round(Adaptation *work) {
    FgModel *model = work->model;
    FgNamedValues errors;
    fg_pool_free(&work->pool);
    if (!solve(model)) return false;
    fg_model_clock(model, FG_CLOCK_MESH);
    if (!fg_estimate_error(&work->pool, model, &work->estimate) ||
        !fg_model_error_norms(&work->pool, model, &errors))
        return false;
    const int round = work->rounds++;
    work->history[UNKNOWNS][round] = (double)model->total_unknowns;
    work->history[CELLS][round] = (double)model->total_cells;
    work->history[ESTIMATE][round] = relative_error(&work->estimate);
    if (errors.count > 1) work->history[ERROR_H1][round] = errors.items[1].values[0];
    if (relative_error(&work->estimate) <= fmax(model->step->adapt_tolerance, ROUND_OFF))
        work->outcome = TOLERANCE_MET;
    else if (work->outcome == LAST_ROUND || model->total_unknowns >= model->step->max_unknowns)
        work->outcome = AT_MAX_UNKNOWNS;
    else if (work->rounds == MAX_ROUNDS)
        work->outcome = AT_MAX_ROUNDS;
    return true;
}

/* The cells in the low bits, the worst first, and how many of them hold the bulk of the error. */
static uint64_t *rank_cells(Adaptation *work, int32_t *bulk) {
    const int32_t cells = fg_cell_count(&work->model->mesh);
    const double *squares = work->estimate.squares;
    uint64_t *keys = FG_NEW(&work->pool, uint64_t, cells);
    for (int32_t cell = 0; keys && cell < cells; cell++) {
        memcpy(&keys[cell], &squares[cell], sizeof *keys); /* positive doubles sort as their bits */
        keys[cell] = ~keys[cell] >> INDEX_BITS << INDEX_BITS | (uint64_t)cell;
    }
    if (!keys || !fg_sort_keys(keys, (size_t)cells, INDEX_BITS, work->pool.error)) return NULL;
    double left = BULK * work->estimate.error * work->estimate.error, last = INFINITY;
    for (*bulk = 0; *bulk < cells; ++*bulk) {
        const double square = squares[keys[*bulk] % (1 << INDEX_BITS)];
        if (left <= 0 && square < 0.999 * last) break; /* equals go together, for symmetry */
        if (left > 0) last = square;
        left -= square;
    }
    return keys;
}

static bool refine(Adaptation *work, const uint64_t *ranked, int32_t marked, FgMesh *fine,
                   int64_t *unknowns) {
    const FgModel *model = work->model;
    uint8_t *times = FG_NEW(&work->pool, uint8_t, fg_cell_count(&model->mesh));
    if (!times) return false;
    for (int32_t i = 0; i < marked; i++)
        times[ranked[i] % (1 << INDEX_BITS)] = model->mesh.dimension == 1 ? 1 : 2;
    if (!fg_bisect(&model->mesh, times, fine, model->error) ||
        !fg_match_periodic_sides(model, fine))
        return false;
    /* Counting costs a numbering, and matters only near the limit. */
    *unknowns = 2 * model->total_unknowns * fg_cell_count(fine) / model->total_cells;
    if (*unknowns <= model->step->max_unknowns) return true;
    FgSpace space;
    const bool done = fg_space_create(&space, fine, model->step->space, model->step->periodic_count,
                                      model->step->periodic, model->places, model->error);
    *unknowns = space.unknown_count;
    fg_space_free(&space);
    return done;
}

/* Near max_unknowns, marks only as many cells as there is room for. */
static bool move_to_finer_mesh(Adaptation *work) {
    FgModel *model = work->model;
    const int64_t room = model->step->max_unknowns - model->total_unknowns;
    int32_t marked;
    const uint64_t *ranked = rank_cells(work, &marked);
    if (!ranked) return false;
    for (int fitting = 0; fitting < MAX_FITTINGS && marked > 0; fitting++) {
        FgMesh fine = {0};
        int64_t unknowns;
        const bool made = refine(work, ranked, marked, &fine, &unknowns);
        if (made && unknowns <= model->step->max_unknowns)
            return fg_model_replace_mesh(model, &fine);
        fg_mesh_free(&fine);
        if (!made) {
            work->outcome = CELLS_TOO_SMALL;
            return model->error->status == FG_BAD_INPUT;
        }
        work->outcome = LAST_ROUND;
        marked =
            (int32_t)(0.95 * marked * (double)room / (double)(unknowns - model->total_unknowns));
    }
    work->outcome = AT_MAX_UNKNOWNS;
    return true;
}

static void explain_stop(const Adaptation *work) {
    FgModel *model = work->model;
    const FgStep *step = model->step;
    char cause[sizeof model->error->message + 100], goal[80] = "";
    if (work->outcome == AT_MAX_UNKNOWNS)
        snprintf(cause, sizeof cause, "at max_unknowns = %" PRId64, step->max_unknowns);
    else if (work->outcome == AT_MAX_ROUNDS)
        snprintf(cause, sizeof cause, "at the limit of %d rounds", MAX_ROUNDS);
    else
        snprintf(cause, sizeof cause, "since no finer mesh is sound (%s)", model->error->message);
    if (step->adapt_tolerance > 0)
        snprintf(goal, sizeof goal, ", above the tolerance of %s",
                 fg_format_number(step->adapt_tolerance).text);
    fg_model_warn(model, "refinement stopped %s: the estimated relative error is %s%s", cause,
                  fg_format_rounded(relative_error(&work->estimate), 3).text, goal);
}

static bool record(const Adaptation *work) {
    static const char *const columns[] = {"round_unknowns", "round_cells", "round_estimate",
                                          "round_h1"};
    static const char *const names[] = {"rounds", "estimate", "energy_norm", "tolerance_met"};
    FgModel *model = work->model;
    const double values[] = {work->rounds, relative_error(&work->estimate), work->estimate.energy,
                             work->outcome == TOLERANCE_MET};
    for (int i = 0; i < 4; i++)
        if (!fg_model_record(model, names[i], &values[i], 1, false)) return false;
    for (int i = 0; i < (model->step->exact.evaluate ? COLUMN_COUNT : ERROR_H1); i++)
        if (!fg_model_record(model, columns[i], work->history[i], work->rounds, true)) return false;
    double *estimates = FG_NEW(&model->findings.pool, double, model->total_cells);
    for (int64_t cell = 0; estimates && cell < model->total_cells; cell++)
        estimates[cell] = sqrt(work->estimate.squares[cell]);
    model->findings.cell_estimates = estimates;
    if (work->outcome != TOLERANCE_MET) explain_stop(work);
    return estimates != NULL;
}

static bool start(FgRun *run) {
    FgModel *model = run->model;
    const FgEstimator *estimator = model->step->estimator;
    for (int i = 0; i < estimator->boundary_count && model->mesh.dimension > 1; i++)
        if (estimator->boundary[i].measure.domain == FG_AT_POINTS)
            fg_model_warn(model, "a point load in 2D or 3D has infinite energy, so no mesh meets a "
                                 "tolerance there; spread it over a small area");
    return fg_can_estimate(model);
}

static bool advance(FgRun *run, int64_t count) {
    (void)count;
    Adaptation work = {.model = run->model, .pool = fg_pool(run->model->error)};
    double chords;
    bool done = fg_chord_error(&run->model->mesh, &chords, run->model->error);
    while (done && work.outcome <= LAST_ROUND)
        done = do_round(&work) && (work.outcome != GOING || move_to_finer_mesh(&work));
    done = done && record(&work);
    if (done && work.rounds > 1 && relative_error(&work.estimate) < chords)
        fg_warn_of_chords(run->model, chords);
    fg_pool_free(&work.pool);
    return done;
}

const FgProcedure fg_adaptive = {.start = start, .advance = advance};
