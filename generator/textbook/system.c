#include "textbook/system.h"

#include <math.h>
#include <string.h>

/* Symbols are given up sooner than numbers, since the numbers remain. */
enum { SYMBOLIC_WORK = 6000000, NUMERIC_WORK = 50000000 };

static void allow_work(const System *system) {
    ring_allow(system->discrete.ring, system->discrete.symbolic ? SYMBOLIC_WORK : NUMERIC_WORK);
}

void system_assemble(System *system) {
    if (system->assembled) return;
    system->assembled = true;
    allow_work(system);
    for (FgOperator op = FG_LOAD; op <= FG_MASS; op++)
        system->whole[op] = assemble(&system->discrete, op, ALL_TERMS, false);
}

const char *system_obstacle(const System *system) {
    for (FgOperator op = FG_LOAD; op <= FG_MASS; op++)
        if (system->whole[op].obstacle) return system->whole[op].obstacle;
    return NULL;
}

static FgNodes nodes_on(const Discrete *discrete, int field, int place, FgPlaceUse use) {
    const FgEntities entities = discrete_entities(discrete, place, use);
    FgNodes nodes;
    if (!fg_closure_nodes(discrete->pool, &discrete->numberings[field], &entities, &nodes))
        stop_with(discrete->pool->error);
    return nodes;
}

/* [nodes][4]: where each lies from the corner of the box about them all, and whether it is a slope.
 */
static double *side_of(const Discrete *discrete, int field, FgNodes nodes) {
    double *points = NEW(discrete->pool, double, 4 * nodes.count);
    double corner[3] = {INFINITY, INFINITY, INFINITY};
    for (int i = 0; i < nodes.count; i++) {
        const FgSite site = nodes.sites[i];
        const FgDof *dof = fg_site_dof(&discrete->numberings[field], site);
        fg_cell_position(discrete->mesh, site.block, site.cell, dof->point, points + 4 * i);
        points[4 * i + 3] = dof->derivative;
        for (int axis = 0; axis < 3; axis++)
            corner[axis] = fmin(corner[axis], points[4 * i + axis]);
    }
    for (int i = 0; i < nodes.count; i++)
        for (int axis = 0; axis < 3; axis++) points[4 * i + axis] -= corner[axis];
    return points;
}

static int original_of(const int *original, int unknown) {
    while (original[unknown] != unknown) unknown = original[unknown];
    return unknown;
}

static void join_sides(System *system, const FgPeriodic *periodic, int f) {
    const Discrete *discrete = &system->discrete;
    const Field *field = &discrete->problem->fields[f];
    const FgNodes from = nodes_on(discrete, f, periodic->from, FG_USE_BOUNDARY);
    const FgNodes to = nodes_on(discrete, f, periodic->to, FG_USE_BOUNDARY);
    const double *a = side_of(discrete, f, from), *b = side_of(discrete, f, to);
    double extent = 0;
    for (int i = 0; i < 4 * from.count; i++) extent = fmax(extent, i % 4 < 3 ? a[i] : 0);
    for (int j = 0; j < to.count || to.count != from.count; j++) {
        const double *q = b + 4 * j, *p = a,
                     *end = a + (to.count == from.count ? 4 * from.count : 0);
        while (p < end &&
               !(p[3] == q[3] &&
                 fabs(p[0] - q[0]) + fabs(p[1] - q[1]) + fabs(p[2] - q[2]) <= 1e-7 * extent))
            p += 4;
        if (p == end)
            stop(FG_BAD_INPUT, periodic->origin,
                 "the nodes of '%s' are not a translate of those of '%s'",
                 discrete->problem->places[periodic->to].label,
                 discrete->problem->places[periodic->from].label);
        for (int c = field->first_component; c < field->first_component + field->components; c++) {
            const int first = original_of(system->original,
                                          discrete_unknown(discrete, c, from.nodes[(p - a) / 4]));
            const int second =
                original_of(system->original, discrete_unknown(discrete, c, to.nodes[j]));
            system->original[FLINT_MAX(first, second)] = FLINT_MIN(first, second);
        }
    }
}

static void hold(System *system, int condition, int which) {
    const Discrete *discrete = &system->discrete;
    const Fixed *fixed = &discrete->problem->fixed[condition];
    const FgJet jet = fixed->held[which];
    const int field = (int)(field_of(discrete->problem, jet.component) - discrete->problem->fields);
    const FgNodes nodes = nodes_on(discrete, field, fixed->place, FG_USE_ANY);
    algebra_locate_at(discrete->problem->algebra, fixed->origin);
    for (int i = 0; i < nodes.count; i++) {
        const int unknown = original_of(system->original,
                                        discrete_unknown(discrete, jet.component, nodes.nodes[i]));
        if (discrete->unknowns[unknown].derivative != jet.derivative[0]) continue;
        system->holder[unknown] = condition;
        system->held.entries[unknown] =
            exact_of(discrete->ring,
                     discrete_at_site(discrete, field, nodes.sites[i], fixed->values[which]));
    }
    algebra_locate_at(discrete->problem->algebra, discrete->problem->residual_origin);
}

Table system_reduce(const System *system, Table whole, bool matrix) {
    if (!whole.entries) return whole;
    const Table part = table_zero(whole.ring, system->free_count, matrix ? system->free_count : 1);
    for (int i = 0; i < whole.rows; i++)
        for (int j = 0; j < whole.columns && system->place[i] >= 0; j++) {
            if (matrix && system->place[j] < 0) continue;
            Exact *entry = &AT(part, system->place[i], matrix ? system->place[j] : 0);
            *entry = exact_add(*entry, AT(whole, i, j));
        }
    return table_checked(part);
}

/* f - K g - C g' - M g'' for the held values g. */
static Table lifted_load(const System *system) {
    Table load = system->whole[FG_LOAD].table, values = system->held;
    for (FgOperator op = FG_STIFFNESS; op <= FG_MASS && values.entries; op++) {
        if (!table_is_zero(values))
            load = table_add(load, exact_integer(values.ring, -1),
                             table_mul(system->whole[op].table, values));
        const Table rates = table_zero(values.ring, values.rows, 1);
        for (int i = 0; i < values.rows; i++)
            if (exact_contains(values.entries[i]) & HAS(EXPR_TIME))
                rates.entries[i] = exact_of(values.ring, expr_rate(exact_expr(values.entries[i])));
        values = table_checked(rates);
    }
    return values.entries ? load : values;
}

void system_constrain(System *system) {
    if (system->constrained) return;
    system_assemble(system);
    system->constrained = true;
    const Discrete *discrete = &system->discrete;
    const Problem *problem = discrete->problem;
    const int count = discrete->unknown_count;
    allow_work(system);
    system->original = NEW(discrete->pool, int, count);
    system->holder = NEW(discrete->pool, int, count);
    system->free = NEW(discrete->pool, int, count);
    system->place = NEW(discrete->pool, int, count);
    system->held = table_zero(discrete->ring, count, 1);
    for (int i = 0; i < count; i++) {
        system->original[i] = i;
        system->holder[i] = -1;
    }
    for (int p = 0; p < problem->periodic_count; p++)
        for (int f = 0; f < problem->field_count; f++) join_sides(system, &problem->periodic[p], f);
    for (int c = 0; c < problem->fixed_count; c++)
        for (int which = 0; which < problem->fixed[c].count; which++) hold(system, c, which);
    for (int i = 0; i < count; i++) {
        const int original = system->original[i] = original_of(system->original, i);
        system->holder[i] = system->holder[original];
        system->held.entries[i] = system->held.entries[original];
        if (original == i && system->holder[i] < 0) system->free[system->free_count++] = i;
        system->place[i] = system->holder[i] >= 0 ? -1
                           : original == i        ? system->free_count - 1
                                                  : system->place[original];
    }
    system->held = table_checked(system->held);
    for (FgOperator op = FG_STIFFNESS; op <= FG_MASS; op++)
        system->reduced[op] = system_reduce(system, system->whole[op].table, true);
    system->reduced[FG_LOAD] = system_reduce(system, lifted_load(system), false);
}

/* With one more equation, that a field's mean is zero, and one more unknown, which must be 0. */
static Table solve_with_mean(System *system, int field) {
    const Discrete *discrete = &system->discrete;
    const int n = system->free_count;
    const Table weights = system_reduce(
        system, assemble_weights(discrete, discrete->problem->fields[field].first_component),
        false);
    const Table zero = table_zero(discrete->ring, 1, 1);
    const Table matrix = table_transpose(
        table_join(table_transpose(table_join(system->reduced[FG_STIFFNESS], weights)),
                   table_transpose(table_join(table_transpose(weights), zero))));
    const Table load = table_transpose(table_join(table_transpose(system->reduced[FG_LOAD]), zero));
    int column;
    const Table x = table_solve(matrix, load, &column);
    if (!x.entries && column < 0) system->undetermined = -1;
    if (!x.entries || !exact_is_zero(x.entries[n])) return (Table){0};
    system->undetermined = -1;
    system->mean_zero_field = field;
    return x;
}

void system_solve(System *system) {
    if (system->solved) return;
    system_constrain(system);
    system->solved = true;
    const Discrete *discrete = &system->discrete;
    const Problem *problem = discrete->problem;
    allow_work(system);
    int column;
    Table x = table_solve(system->reduced[FG_STIFFNESS], system->reduced[FG_LOAD], &column);
    system->undetermined = column < 0 ? -1 : system->free[column];
    system->mean_zero_field = -1;
    for (int f = 0; f < problem->field_count && system->undetermined >= 0; f++)
        if (is_multiplier(&discrete->equation, &problem->fields[f])) x = solve_with_mean(system, f);
    if (!x.entries) return;
    const Table u = table_pick(system->held, system->held.rows, NULL, 1, NULL);
    for (int i = 0; i < u.rows; i++)
        if (system->place[i] >= 0) u.entries[i] = x.entries[system->place[i]];
    system->solution = u;
    allow_work(system);
    system->residual = table_scale(system->whole[FG_LOAD].table, exact_integer(u.ring, -1));
    system->residual = table_add(system->residual, exact_integer(u.ring, 1),
                                 table_mul(system->whole[FG_STIFFNESS].table, u));
}

static const char *label_of(const Problem *problem, int condition) {
    return problem->places[problem->fixed[condition].place].label;
}

/* The first field that a place holds has its plain label. */
static const char *reaction_name(const Discrete *discrete, int condition, FgJet jet) {
    const Problem *problem = discrete->problem;
    const Field *field = field_of(problem, jet.component);
    const char *label = label_of(problem, condition);
    bool first = true;
    for (int c = 0; c < problem->fixed_count; c++)
        for (int k = 0; k < problem->fixed[c].count; k++)
            first &= strcmp(label_of(problem, c), label) != 0 ||
                     problem->fixed[c].held[k].component >= field->first_component;
    return text_of(discrete->pool, "%s%s%s%s", label, first ? "" : ".", first ? "" : field->name,
                   jet.derivative[0] ? ".slope" : "");
}

static Reaction *reaction_to(const Discrete *discrete, Reaction **list, int *count, int condition,
                             FgJet jet) {
    const Field *field = field_of(discrete->problem, jet.component);
    const char *name = reaction_name(discrete, condition, jet);
    for (int i = 0; i < *count; i++)
        if (strcmp((*list)[i].name, name) == 0) return &(*list)[i];
    Reaction *added = APPEND(discrete->pool, *list, *count);
    *added = (Reaction){name, (int)(field - discrete->problem->fields), jet.derivative[0] != 0,
                        table_zero(discrete->ring, field->components, 1)};
    return added;
}

int system_reactions(const System *system, Reaction **reactions) {
    const Discrete *discrete = &system->discrete;
    const Problem *problem = discrete->problem;
    int count = 0;
    *reactions = NULL;
    if (!system->residual.entries) return 0;
    allow_work(system);
    for (int c = 0; c < problem->fixed_count; c++)
        for (int k = 0; k < problem->fixed[c].count; k++)
            reaction_to(discrete, reactions, &count, c, problem->fixed[c].held[k]);
    for (int i = 0; i < discrete->unknown_count; i++) {
        const Unknown *unknown = &discrete->unknowns[i];
        if (system->holder[i] < 0) continue;
        const FgJet jet = {unknown->component, {(uint8_t)unknown->derivative}, 0};
        Exact *sum =
            reaction_to(discrete, reactions, &count, system->holder[i], jet)->sums.entries +
            (unknown->component - problem->fields[unknown->field].first_component);
        *sum = exact_add(*sum, system->residual.entries[i]);
    }
    return count;
}

Condensed condense(Table matrix, Table load, const bool *is_inner) {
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
    const Table change = table_mul(table_pick(matrix, m, c.outer, n, c.inner), c.recovery);
    c.matrix = table_add(table_pick(matrix, m, c.outer, m, c.outer), exact_integer(matrix.ring, 1),
                         table_pick(change, m, NULL, m, NULL));
    c.load =
        table_add(table_pick(load, m, c.outer, 1, NULL), minus, table_pick(change, m, NULL, 1, &m));
    return c;
}
