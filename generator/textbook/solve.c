/* The exact solve. With the solver's map of constraints u = T û + g, it forms T^T K T û =
 * T^T (f - K g) and eliminates in exact arithmetic. Which unknowns are joined, fixed or floating,
 * and by which condition, is the model's word alone. */
#include "textbook/solve.h"

#include "model/results.h"

#include <assert.h>

/* Symbols are given up sooner than numbers, since the numbers remain. */
enum { SYMBOLIC_WORK = 6000000, NUMERIC_WORK = 50000000 };

static void allow_work(const System *system) {
    ring_allow(system->ring, system->symbolic ? SYMBOLIC_WORK : NUMERIC_WORK);
}

const char *system_obstacle(const System *system) {
    for (FgOperator op = FG_LOAD; op <= FG_MASS; op++)
        if (system->whole[op].obstacle) return system->whole[op].obstacle;
    return NULL;
}

Table system_reduce(const System *system, Table whole, bool matrix) {
    if (!whole.entries) return whole;
    const Table part = table_zero(whole.ring, system->free_count, matrix ? system->free_count : 1);
    for (int i = 0; i < whole.rows; i++)
        for (int j = 0; j < whole.columns && system->column[i] >= 0; j++) {
            if (matrix && system->column[j] < 0) continue;
            Exact *entry = &AT(part, system->column[i], matrix ? system->column[j] : 0);
            *entry = exact_add(*entry, AT(whole, i, j));
        }
    return table_checked(part);
}

/* f - K g - C g' - M g'' */
static Table lifted_load(const System *system) {
    Table load = system->whole[FG_LOAD], values = system->fixed;
    for (FgOperator op = FG_STIFFNESS; op <= FG_MASS && !table_is_zero(values); op++) {
        load = table_sub(load, table_mul(system->whole[op], values));
        if (!(table_contains(values) & HAS(EXPR_TIME))) break;
        Expr *rates = table_exprs(values);
        for (int i = 0; i < values.rows; i++) rates[i] = expr_rate(rates[i]);
        values = table_of(values.ring, values.rows, 1, rates);
    }
    return load;
}

static Exact fixed_value(const System *system, int field, int k) {
    const Problem *problem = system->problem;
    const FgFixedSource *source = &system->model->constraints.sources[k];
    const Fixed *fixed = &problem->fixed[source->condition];
    algebra_locate_at(problem->algebra, fixed->origin);
    const Exact value = system_at_site(system, field, source->site, fixed->values[source->output]);
    algebra_locate_at(problem->algebra, problem->residual_origin);
    return value;
}

void system_number(System *system) {
    if (system->column) return;
    allow_work(system);
    const FgModel *model = system->model;
    const int count = system->unknown_count;
    const int32_t *columns = needed(fg_constraints_numbering(system->pool, &model->constraints));
    system->joined = NEW(system->pool, int, count);
    system->original = NEW(system->pool, int, count);
    system->column = NEW(system->pool, int, count);
    system->free = NEW(system->pool, int, count);
    system->fixed = table_zero(system->ring, count, 1);
    for (int i = 0; i < count; i++) {
        const Unknown *u = &system->unknowns[i];
        const FgFieldSpace *space = &model->space.fields[u->field];
        const int32_t node =
            fg_node_of(&space->numbering, u->site.block, u->site.cell, u->site.point);
        system->joined[i] = fg_unknown_of(space, node, u->axis);
        while (system->joined[system->original[i]] != system->joined[i]) system->original[i]++;
        const int column = system->column[i] = columns[system->joined[i]];
        if (column < 0) system->fixed.entries[i] = fixed_value(system, u->field, -1 - column);
        if (column < 0 || system->original[i] != i) continue;
        assert(column == system->free_count);
        system->free[system->free_count++] = i;
    }
    system->fixed = table_checked(system->fixed);
}

static void apply_conditions(System *system) {
    system->assembled = true;
    allow_work(system);
    for (FgOperator op = FG_STIFFNESS; op <= FG_MASS; op++)
        system->reduced[op] = system_reduce(system, system->whole[op], true);
    system->reduced[FG_LOAD] = system_reduce(system, lifted_load(system), false);
}

void system_assemble(System *system) {
    if (system->assembled) return;
    allow_work(system);
    for (FgOperator op = FG_LOAD; op <= FG_MASS; op++) system->whole[op] = assemble(system, op);
    system_number(system);
    apply_conditions(system);
}

System system_with_tables(System *system, const Table *whole, Table fixed) {
    system_number(system);
    System other = *system;
    for (FgOperator op = FG_LOAD; op <= FG_MASS; op++) other.whole[op] = whole[op];
    other.fixed = fixed;
    other.solved = false;
    other.solution = other.residual = (Table){0};
    apply_conditions(&other);
    return other;
}

/* The solver's way with a constant that the equations leave open: the sum of its rows' loads is
 * spread evenly over them, and the equation of its pin gives way to a mean of zero. */
static bool pin_constant(System *system, const FgFloating *floating, Table matrix, Table load) {
    const int component =
        system->problem->fields[floating->field].first_component + floating->component;
    const Table weights = system_reduce(system, assemble_weights(system, component), false);
    const Exact zero = exact_integer(system->ring, 0);
    Exact sum = zero;
    int members = 0, pin = 0;
    for (int i = 0; i < load.rows; i++) {
        const int own = system->joined[system->free[i]];
        if (own == floating->pin) pin = i;
        if (floating->members[own]) sum = exact_add(sum, load.entries[i]);
        members += floating->members[own];
    }
    system->leaks |= !exact_is_zero(sum);
    const Exact share = exact_div(sum, exact_integer(system->ring, members));
    for (int i = 0; weights.entries && i < load.rows; i++) {
        const bool member = floating->members[system->joined[system->free[i]]];
        if (member) load.entries[i] = i == pin ? zero : exact_sub(load.entries[i], share);
        AT(matrix, pin, i) = member ? weights.entries[i] : zero;
    }
    return weights.entries && table_checked(load).entries;
}

void system_solve(System *system) {
    if (system->solved) return;
    system_assemble(system);
    system->solved = true;
    allow_work(system);
    const int n = system->free_count;
    const Table matrix = table_pick(system->reduced[FG_STIFFNESS], n, NULL, n, NULL);
    const Table load = table_pick(system->reduced[FG_LOAD], n, NULL, 1, NULL);
    const FgFloating *floating = system->model->constraints.floating;
    for (; floating && matrix.entries && load.entries; floating = floating->next)
        if (!pin_constant(system, floating, matrix, load)) return;
    int column;
    const Table x = table_solve(matrix, load, &column);
    if (column >= 0) system->undetermined = &system->unknowns[system->free[column]];
    system->solution.obstacle = column >= 0 ? "the system is singular" : system_obstacle(system);
    if (!x.entries) return;
    system->solution = table_pick(system->fixed, system->fixed.rows, NULL, 1, NULL);
    for (int i = 0; i < system->solution.rows; i++)
        if (system->column[i] >= 0) system->solution.entries[i] = x.entries[system->column[i]];
    allow_work(system);
    system->residual =
        table_sub(table_mul(system->whole[FG_STIFFNESS], system->solution), system->whole[FG_LOAD]);
}

Table system_reaction(const System *system, int index, int count) {
    const int *counts_for = needed(fg_reaction_indices(system->pool, system->model));
    const Table sums = table_zero(system->ring, count, 1);
    allow_work(system);
    for (int i = 0; i < system->unknown_count; i++) {
        const Unknown *u = &system->unknowns[i];
        if (system->column[i] >= 0 || counts_for[-1 - system->column[i]] != index) continue;
        Exact *sum = &sums.entries[u->axis];
        *sum = exact_add(*sum, system->residual.entries ? system->residual.entries[i] : NULL);
    }
    return sums;
}

Condensed condense(Table matrix, Table load, const bool *is_inner) {
    if (!matrix.entries) return (Condensed){.matrix = matrix, .load = matrix};
    FgPool *pool = ring_pool(matrix.ring);
    Condensed c = {.inner = NEW(pool, int, matrix.rows), .outer = NEW(pool, int, matrix.rows)};
    for (int i = 0; i < matrix.rows; i++)
        *(is_inner[i] ? &c.inner[c.inner_count++] : &c.outer[c.outer_count++]) = i;
    const int n = c.inner_count, m = c.outer_count;
    const Exact minus = exact_integer(matrix.ring, -1);
    const Table right = table_join(table_scale(table_pick(matrix, n, c.inner, m, c.outer), minus),
                                   table_pick(load, n, c.inner, 1, NULL));
    int column;
    c.recovery = table_solve(table_pick(matrix, n, c.inner, n, c.inner), right, &column);
    c.singular = column >= 0;
    if (c.singular) c.recovery.obstacle = "the inner rows are singular";
    const Table change = table_mul(table_pick(matrix, m, c.outer, n, c.inner), c.recovery);
    c.matrix =
        table_add(table_pick(matrix, m, c.outer, m, c.outer), table_pick(change, m, NULL, m, NULL));
    c.load = table_sub(table_pick(load, m, c.outer, 1, NULL), table_pick(change, m, NULL, 1, &m));
    return c;
}
