#include "system/system.h"

#include "linear/vector.h"
#include "model/where.h"
#include "system/floating.h"
#include "system/freedom.h"

#include <string.h>

/* Of the flow through the boundary that fixed values prescribe, the share that may go missing. */
static const double LEAK_WARNED = 0.01, LEAK_REFUSED = 0.25;

typedef struct {
    int32_t row, column;
    double value;
} Entry;

struct FgSystem {
    FgPool pool;
    FgModel *model;
    FgMatrix *matrix;
    const bool *held;
    Entry *removed; /* what the fixed rows and columns had */
    size_t removed_count;
    FgPieces pieces;
    FgFloating *floating;
    FgLinearOptions options;
    int64_t singular_unknown;
    void *solver;
    double *right_side, *given; /* [size], [held.count] */
};

static double *find_block(const FgMatrix *matrix, int32_t row, int32_t column) {
    int64_t at = matrix->start[row];
    for (int64_t count = matrix->start[row + 1] - at; count > 1; count -= count / 2)
        at += matrix->column[at + count / 2] <= column ? count / 2 : 0;
    return matrix->value + at * matrix->block * matrix->block;
}

/* Clears an unknown's row and column but for the diagonal. With `keep`, notes what they had; an
 * entry between two fixed unknowns is left for its own row. */
static void eliminate(FgSystem *system, int32_t unknown, bool keep) {
    const FgMatrix *matrix = system->matrix;
    const int size = matrix->block, own = unknown % size;
    const int32_t node = unknown / size;
    for (int64_t k = matrix->start[node]; k < matrix->start[node + 1]; k++) {
        double *row = matrix->value + (k * size + own) * size;
        double *column = find_block(matrix, matrix->column[k], node) + own;
        for (int c = 0; c < size; c++) {
            const int32_t other = matrix->column[k] * size + c;
            if (keep) system->removed[system->removed_count++] = (Entry){unknown, other, row[c]};
            row[c] = other != unknown ? 0 : row[c] != 0 ? fabs(row[c]) : 1;
            if (other == unknown || system->held[other]) continue;
            if (keep)
                system->removed[system->removed_count++] =
                    (Entry){other, unknown, column[c * size]};
            column[c * size] = 0;
        }
    }
}

static void eliminate_held(FgSystem *system) {
    const FgHeld *held = &system->model->held;
    system->removed_count = 0;
    for (int32_t i = 0; i < held->count; i++) eliminate(system, held->unknowns[i], true);
}

static void eliminate_pins(FgSystem *system) {
    for (const FgFloating *floating = system->floating; floating; floating = floating->next)
        if (floating->pin >= 0) eliminate(system, floating->pin, false);
}

static bool allocate(FgSystem *system) {
    FgModel *model = system->model;
    const FgMatrix *matrix = system->matrix;
    int64_t entries = 0;
    for (int32_t i = 0; i < model->held.count; i++) {
        const int32_t node = model->held.unknowns[i] / matrix->block;
        entries += 2 * (matrix->start[node + 1] - matrix->start[node]) * matrix->block;
    }
    system->options.fixed = system->held = fg_held_flags(model);
    system->removed = FG_NEW(&system->pool, Entry, entries);
    system->right_side = FG_NEW(&system->pool, double, model->size);
    system->given = FG_NEW(&system->pool, double, model->held.count);
    return system->held && system->removed && system->right_side && system->given;
}

/* A nonlinear problem's load is its whole residual, where a source cannot be told apart. */
static bool has_source(const FgStep *step, int field) {
    return !step->nonlinear && step->load->tests[field];
}

/* A pressure is undetermined when the whole boundary has its flow fixed, and then there is a
 * solution only if as much goes out as comes in. */
static bool check_net_flow(FgSystem *system, const FgFloating *floating) {
    FgModel *model = system->model;
    double *values = system->right_side, sums[2] = {0};
    fg_held_put(model, 0, values);
    for (const Entry *entry = system->removed; entry < system->removed + system->removed_count;
         entry++)
        if (fg_floating_has(model, floating, (size_t)entry->row)) {
            sums[0] += entry->value * values[entry->column];
            sums[1] += fabs(entry->value * values[entry->column]);
        }
    fg_model_reduce(model, FG_SUM, sums, 2);
    const char *origin = model->step->matrices[0]->origin;
    const char *name = model->step->space->fields[floating->field].name;
    if (fabs(sums[0]) > LEAK_REFUSED * sums[1])
        return fg_fail(model->error, FG_NO_ANSWER,
                       "%s: the equation of %s has no solution: the fixed values carry a net flow "
                       "through a closed boundary. Leave an outlet free, or balance them",
                       origin, name);
    if (fabs(sums[0]) > LEAK_WARNED * sums[1])
        fg_model_warn(model,
                      "%s: the fixed values carry a small net flow through a closed boundary; it "
                      "is spread over the equations of %s",
                      origin, name);
    return true;
}

static bool add_floating(FgSystem *system, int field, int component, int32_t piece) {
    const FgModel *model = system->model;
    FgFloating *floating = FG_NEW(&system->pool, FgFloating, 1);
    bool *fixed = FG_NEW(&system->pool, bool, model->size);
    if (!floating || !fixed) return false;
    *floating = (FgFloating){system->floating, &system->pieces, piece, field, component, -1};
    if (!fg_floating_choose_pin(model, floating)) return false;
    memcpy(fixed, system->options.fixed, model->size * sizeof *fixed);
    if (floating->pin >= 0) fixed[floating->pin] = true;
    system->options.fixed = fixed;
    system->floating = floating;
    return has_source(model->step, field) || check_net_flow(system, floating);
}

static bool offer_motions(FgSystem *system, const FgMotions *motions) {
    const size_t size = system->model->size;
    double *modes = FG_NEW(&system->pool, double, size *(size_t)motions->count);
    if (!modes) return false;
    for (int m = 0; m < motions->count; m++)
        for (size_t i = 0; i < size; i++) modes[(size_t)m * size + i] = fg_motion_at(motions, m, i);
    system->options.modes = modes;
    system->options.mode_count = motions->count;
    return true;
}

static bool may_use_multigrid(const FgSystem *system) {
    const FgLinearOptions *options = &system->options;
    return !options->coupled && options->method != FG_BAND && options->method != FG_DIRECT;
}

static bool examine_field(FgSystem *system, FgPool *scratch, int field) {
    const FgModel *model = system->model;
    const FgPieces *pieces = &system->pieces;
    FgMotions motions;
    unsigned *free = FG_NEW(scratch, unsigned, pieces->count);
    if (!free || !fg_motions_create(scratch, model, field, &motions) ||
        !fg_find_freedom(model, system->matrix, pieces, &motions, free))
        return false;
    for (int32_t piece = 0; piece < pieces->count; piece++) {
        if (free[piece] && (!model->step->space->fields[field].multiplier || motions.slopes))
            return fg_blame_freedom(model, pieces, &motions, piece, free[piece]);
        for (int c = 0; c < motions.constants; c++)
            if (free[piece] >> c & 1 && !add_floating(system, field, c, piece)) return false;
    }
    return !may_use_multigrid(system) || motions.count == motions.constants ||
           offer_motions(system, &motions);
}

static bool examine(FgSystem *system) {
    FgPool scratch = fg_pool(system->model->error);
    bool done = fg_find_pieces(&system->pool, system->model, system->matrix, &system->pieces);
    for (int field = 0; done && field < system->model->space.field_count; field++)
        done = examine_field(system, &scratch, field);
    fg_pool_free(&scratch);
    return done;
}

/* Puts the linear solver's failure in the user's terms. */
static bool explain(const FgSystem *system) {
    return system->singular_unknown >= 0 &&
           fg_blame_unknown(system->model, (int32_t)system->singular_unknown);
}

static bool set_up(FgSystem *system) {
    FgModel *model = system->model;
    FgLinearOptions *options = &system->options;
    if (!allocate(system)) return false;
    eliminate_held(system);
    if (!examine(system)) return false;
    eliminate_pins(system);
    if (may_use_multigrid(system) && model->mesh.dimension > 1 &&
        !fg_from_vertices(&system->pool, &model->space, &options->from_vertices,
                          &options->vertex_nodes))
        return false;
    system->solver = model->engine->create_solver(model, system->matrix, options);
    return system->solver || explain(system);
}

FgSystem *fg_system_create(FgModel *model, FgMatrix *matrix, bool many_solves) {
    FgPool pool = fg_pool(model->error);
    FgSystem *system = FG_NEW(&pool, FgSystem, 1);
    if (!system) return NULL;
    *system = (FgSystem){.pool = pool, .model = model, .matrix = matrix, .singular_unknown = -1};
    system->options = (FgLinearOptions){.method = model->method,
                                        .tolerance = model->tolerance,
                                        .dimension = model->mesh.dimension,
                                        .symmetric = fg_step_is_symmetric(model->step),
                                        .coupled = model->space.field_count > 1,
                                        .many_solves = many_solves,
                                        .rough_modes = model->step->matrices[0]->reduced,
                                        .singular_unknown = &system->singular_unknown};
    const FgClock earlier = fg_model_clock(model, FG_CLOCK_SOLVE);
    const bool done = set_up(system);
    fg_model_clock(model, earlier);
    if (done) return system;
    fg_system_free(system);
    return NULL;
}

bool fg_system_refresh(FgSystem *system) {
    const FgClock earlier = fg_model_clock(system->model, FG_CLOCK_SOLVE);
    eliminate_held(system);
    eliminate_pins(system);
    const bool done = system->model->engine->refresh_solver(system->solver) || explain(system);
    fg_model_clock(system->model, earlier);
    return done;
}

/* right_side = the removed entries of the fixed rows, or of the others, times x. */
static void multiply_removed(const FgSystem *system, bool fixed_rows, const double *x) {
    memset(system->right_side, 0, system->model->size * sizeof(double));
    for (const Entry *entry = system->removed; entry < system->removed + system->removed_count;
         entry++)
        if (system->held[entry->row] == fixed_rows)
            system->right_side[entry->row] += entry->value * x[entry->column];
    fg_model_merge(system->model, system->right_side);
}

void fg_system_balance(const FgSystem *system, double *residual) {
    for (const FgFloating *floating = system->floating; floating; floating = floating->next)
        fg_floating_balance(system->model, floating, residual);
}

void fg_system_zero_pins(const FgSystem *system, double *vector) {
    for (const FgFloating *floating = system->floating; floating; floating = floating->next)
        if (floating->pin >= 0) vector[floating->pin] = 0;
}

/* The fixed unknowns are zero during the solve, so the tolerance sees only the free equations. */
bool fg_system_solve(FgSystem *system, const double *b, double *x) {
    FgModel *model = system->model;
    const FgHeld *held = &model->held;
    const FgClock earlier = fg_model_clock(model, FG_CLOCK_SOLVE);
    double *right_side = system->right_side;
    multiply_removed(system, false, x);
    fg_combine(model->size, 1, b, -1, right_side);
    fg_system_balance(system, right_side);
    for (int32_t i = 0; i < held->count; i++) {
        system->given[i] = x[held->unknowns[i]];
        x[held->unknowns[i]] = right_side[held->unknowns[i]] = 0;
    }
    for (const FgFloating *floating = system->floating; floating; floating = floating->next)
        if (floating->pin >= 0) x[floating->pin] = right_side[floating->pin] = 0;
    bool done = model->engine->solve(model, system->solver, right_side, x) || explain(system);
    for (int32_t i = 0; i < held->count; i++) x[held->unknowns[i]] = system->given[i];
    for (const FgFloating *floating = system->floating; floating; floating = floating->next)
        done = done && fg_floating_centre(model, floating, x);
    fg_model_clock(model, earlier);
    return done;
}

void fg_system_take_residuals(FgSystem *system, const double *b, const double *x) {
    const FgHeld *held = &system->model->held;
    multiply_removed(system, true, x);
    for (int32_t i = 0; i < held->count; i++)
        held->residuals[i] = system->right_side[held->unknowns[i]] - b[held->unknowns[i]];
}

void fg_system_free(FgSystem *system) {
    if (!system) return;
    if (system->solver) system->model->engine->free_solver(system->solver);
    fg_pool_free(&system->pool);
}
