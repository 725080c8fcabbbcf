/* The first steps in time. Their values are those of the solver's own run. Each is then put into
 * the scheme's equation, with the exact tables; a right side is shown only if they satisfy it. */
#include "textbook/explain.h"

#include "study/run.h"
#include "textbook/scheme.h"

enum { SHOWN_STEPS = 3, MOST_ROWS = 18, MOST_LISTED = 60 };
/* As a share of the equation's largest term. The solver iterates to 1e-8 at most. */
static const double SATISFIED = 1e-7;

typedef struct {
    Exact time;
    Table rates[3]; /* u, and in second order v and a */
} Moment;

static Table at_time(Table table, Exact time) {
    const Expr value = exact_expr(time);
    return table_substitute(table, expr_atom(value->algebra, EXPR_TIME, 0), value);
}

/* a + twelfths / 12 * factor * b */
static Table plus(Table a, int twelfths, Exact factor, Table b) {
    if (!twelfths || !a.entries) return a;
    const Exact share = exact_div(exact_integer(a.ring, twelfths), exact_integer(a.ring, 12));
    return table_add(a, table_scale(b, exact_mul(share, factor)));
}

/* In all rows, before the fixed values are moved to it. `next` has the moments before it. */
static Table right_side(const System *system, const Scheme *scheme, const Table *tables,
                        const Moment *next, Exact step) {
    const Moment *now = next - 1;
    const Exact one = exact_integer(system->ring, 1);
    const Table *u = now->rates;
    const int share = scheme->stiffness;
    if (scheme->mass) {
        const Table v = plus(u[1], 6, step, u[2]);
        const Table w = plus(plus(u[0], 12, step, u[1]), 6 - share, exact_mul(step, step), u[2]);
        return table_sub(table_sub(tables[FG_LOAD], table_mul(tables[FG_DAMPING], v)),
                         table_mul(tables[FG_STIFFNESS], w));
    }
    const Table past =
        scheme->damping == 12 ? u[0] : plus(plus(u[0], 12, one, u[0]), -6, one, now[-1].rates[0]);
    const Table unbalanced =
        table_sub(at_time(system->whole[FG_LOAD], now->time),
                  table_mul(at_time(system->whole[FG_STIFFNESS], now->time), u[0]));
    return plus(plus(table_mul(tables[FG_DAMPING], past), share, step, tables[FG_LOAD]), 12 - share,
                step, unbalanced);
}

static double largest_of(Table table) {
    double largest = table.entries ? 0 : NAN;
    for (int i = 0; table.entries && i < table.rows * table.columns; i++)
        largest = fmax(largest, fabs(exact_approximate(table.entries[i])));
    return largest;
}

/* The right side in the free rows; missing unless the solver's step satisfies the scheme. */
static Table checked_side(const System *system, const Scheme *scheme, const Moment *next,
                          Expr step) {
    Table tables[FG_MASS + 1];
    ring_allow(system->ring, STEP_WORK);
    for (FgOperator op = FG_LOAD; op <= FG_MASS; op++)
        tables[op] = at_time(system->whole[op], next->time);
    const Table matrix = step_matrix(tables, scheme, step),
                found = next->rates[scheme->mass ? 2 : 0];
    const Table whole = right_side(system, scheme, tables, next, exact_of(system->ring, step));
    const Table fixed = table_pick(found, found.rows, NULL, 1, NULL);
    for (int i = 0; i < fixed.rows; i++)
        if (system->column[i] >= 0) fixed.entries[i] = exact_integer(system->ring, 0);
    const Table side = system_reduce(system, table_sub(whole, table_mul(matrix, fixed)), false);
    const Table misfit = system_reduce(system, table_sub(whole, table_mul(matrix, found)), false);
    const double size = fmax(largest_of(side), largest_of(system_reduce(system, whole, false)));
    return largest_of(misfit) <= SATISFIED * size ? side : (Table){0};
}

static void show_rates(Page *page, const System *system, const Moment *moment, int n, int order) {
    static const char *const keys[] = {"values", "velocities", "accelerations"};
    json_scalar(page, "time", moment->time, true);
    for (int rate = order == 2 ? 2 : 0; rate >= 0; rate--) {
        json_rounded(page, keys[rate], moment->rates[rate], false);
        if (system->free_count <= MOST_ROWS)
            display_rounded(
                page, page_math(page, text_of(&page->pool, "%c^{%d}", "uva"[rate], n)),
                table_pick(moment->rates[rate], system->free_count, system->free, 1, NULL),
                TABLE_DIGITS + 1);
    }
}

static void show_step(Page *page, Lesson *lesson, const Moment *next, int n) {
    const Problem *problem = lesson->problem;
    System *system = &lesson->numeric;
    const Expr step = problem_at_defaults(problem, problem->step);
    const bool starts = n == 1 && problem->options.scheme == FG_BDF2;
    const Scheme *scheme = scheme_of(starts ? FG_BACKWARD_EULER : problem->options.scheme);
    const bool worked = !lesson->nonlinear && system->free_count <= MOST_ROWS;
    if (worked) system_assemble(system);
    const bool exact = worked && !system_obstacle(system);
    const Table side = exact ? checked_side(system, scheme, next, step) : (Table){0};
    if (system->free_count <= MOST_ROWS)
        page_say(page, "Step %d, to $t = %m$%s%p:", n, page_rounded(page, next->time, SHOWN_DIGITS),
                 starts ? ", by backward Euler, since there is no earlier step" : "",
                 side.entries ? page_prose(page, ", has the right side $b$") : "");
    if (exact && !side.entries)
        page_note(page,
                  "The solver does not take step %d by the equation above alone: it may damp a "
                  "start, split a step or shorten the last. These are its values.",
                  n);
    display_rounded(page, "b", side, TABLE_DIGITS + 1);
    json_open_object(page, NULL);
    json_rounded(page, "load", side, false);
    show_rates(page, system, next, n, problem->time_order);
    json_close(page);
}

static void show_history(Page *page, const System *system, const Moment *moments, int count) {
    Texts cells = {0};
    page_add_prose(page, &cells, "unknown, rounded");
    for (int n = 0; n < count; n++)
        page_add_prose(page, &cells, "$t = %m$", page_rounded(page, moments[n].time, SHOWN_DIGITS));
    for (int i = 0; i < system->unknown_count; i++) {
        page_add_prose(page, &cells, "$%s$", system->unknowns[i].name);
        for (int n = 0; n < count; n++)
            page_add_prose(page, &cells, "$%m$",
                           page_rounded(page, moments[n].rates[0].entries[i], TABLE_DIGITS + 1));
    }
    page_grid(page, count + 1, cells);
}

static int record_moments(Lesson *lesson, Moment *moments) {
    FgModel model;
    FgRun run;
    trial_model(&lesson->trial, &model);
    int count = 0;
    for (bool going = fg_run_start(&run, &model); going;) {
        Moment *moment = &moments[count];
        moment->time = exact_double(lesson->numeric.ring, model.context.t);
        for (int rate = 0; rate <= (lesson->problem->time_order == 2 ? 2 : 0); rate++) {
            moment->rates[rate] = lesson_state(lesson, model.state[rate]);
            going &= moment->rates[rate].entries != NULL;
        }
        count += going;
        going = going && count <= SHOWN_STEPS && run.done < run.stages && fg_run_advance(&run, 1);
    }
    fg_run_free(&run);
    fg_model_free(&model);
    return count;
}

void show_first_steps(Page *page, Lesson *lesson) {
    const System *system = &lesson->numeric;
    Moment moments[SHOWN_STEPS + 1];
    const int count = lesson->small && lesson->trial.began ? record_moments(lesson, moments) : 0;
    if (!count) {
        page_note(page, "The steps themselves are left to the solver: femgen run.");
        return;
    }
    if (system->free_count <= MOST_ROWS)
        page_say(
            page, "The first steps of the solver's own run%s, for %l. At the start:",
            lesson->problem->parameter_count ? ", at the defaults" : "",
            texts_pick(page, written_unknowns(page, system), system->free_count, system->free));
    else
        page_say(page,
                 system->unknown_count <= MOST_LISTED
                     ? "The first steps of the solver's own run:"
                     : "The first steps have too many values for a page; --format json has them.");
    json_open_list(page, "steps", false);
    json_open_object(page, NULL);
    show_rates(page, system, moments, 0, lesson->problem->time_order);
    json_close(page);
    for (int n = 1; n < count; n++) show_step(page, lesson, &moments[n], n);
    json_close(page);
    if (system->unknown_count <= MOST_LISTED) show_history(page, system, moments, count);
}
