/* The first steps of Newton's method, and the solver's own numbers where there are no exact ones.
 *
 * The steps are whole ones from the spec's guess, as a book takes them, with the solver's own
 * residual, Jacobian and solve. They are carried on unseen, and held against the end of its run. */
#include "textbook/explain.h"

#include "model/engine.h"
#include "study/equation.h"
#include "study/initial.h"

#include <string.h>

enum { SHOWN_STEPS = 3, MOST_STEPS = 40, MOST_ROWS = 18, MOST_LISTED = 60 };
/* Shares of the largest value: of a step that ends the iteration, and of two solutions' distance.
 */
static const double SETTLED = 1e-10, SAME = 1e-6;

static void show_summary_values(Page *page, Ring *ring, const char *key, const char *words,
                                FgNamedValues values) {
    if (values.count) page_say(page, words);
    json_open_object(page, key);
    for (const FgNamedValue *item = values.items; item && item < values.items + values.count;
         item++) {
        const Table row = table_of_doubles(ring, 1, item->count, item->values);
        if (!row.entries) continue;
        if (item->list) {
            display_rounded(page, in_words(page, item->name), row, SHOWN_DIGITS);
            json_rounded(page, item->name, row, false);
        } else {
            page_formula(page, "%m ≈ %m", in_words(page, item->name),
                         page_rounded(page, *row.entries, SHOWN_DIGITS));
            json_scalar(page, item->name, *row.entries, true);
        }
    }
    json_close(page);
}

void show_solver_values(Page *page, Lesson *lesson) {
    const System *system = &lesson->numeric;
    if (!lesson->trial.finished || !lesson->small) return;
    const Table solution = lesson_state(lesson, lesson->trial.model.state[0]);
    page_say(page, "The solver's own values, rounded:");
    json_open_object(page, "rounded");
    json_rounded(page, "solution", solution, false);
    Texts cells = {0};
    page_add_prose(page, &cells, "unknown|at|rounded");
    for (int i = 0; i < solution.rows; i++)
        page_add_prose(page, &cells, "$%s$|$%m$|$%m$", system->unknowns[i].name,
                       display_point(page, system_position(system, &system->unknowns[i])),
                       page_rounded(page, solution.entries[i], SHOWN_DIGITS));
    if (solution.rows <= MOST_LISTED) page_grid(page, 3, cells);
    show_summary_values(page, system->ring, "reactions",
                        "Its reactions:", lesson->trial.summary.reactions);
    show_summary_values(page, system->ring, "report",
                        "The spec's report:", lesson->trial.summary.report);
    json_close(page);
}

/* In the free rows and columns. */
static Table jacobian_of(Lesson *lesson, FgModel *model) {
    const System *system = &lesson->numeric;
    const int count = system->free_count;
    FG_SCRATCH(pool, model->error);
    FgMatrix matrix;
    if (!fg_matrix_create(&pool, &model->context, &matrix) ||
        !fg_model_matrix(model, model->step->matrices[0], false, &matrix))
        return (Table){0};
    double *dense = NEW(&pool, double, count *count), *row = NEW(&pool, double, model->size);
    for (int i = 0; i < count; i++) {
        const int own = system->joined[system->free[i]];
        memset(row, 0, model->size * sizeof *row);
        FG_ROW_ENTRIES (&matrix, own / matrix.block, own % matrix.block, j, at)
            row[j] = matrix.value[at];
        for (int j = 0; j < count; j++) dense[i * count + j] = row[system->joined[system->free[j]]];
    }
    return table_of_doubles(system->ring, count, count, dense);
}

static Table free_part(Lesson *lesson, const double *vector) {
    const System *system = &lesson->numeric;
    return table_pick(lesson_state(lesson, vector), system->free_count, system->free, 1, NULL);
}

static double largest_of(size_t count, const double *a, const double *less) {
    double largest = 0;
    for (size_t i = 0; i < count; i++) {
        const double size = fabs(a[i] - (less ? less[i] : 0));
        if (!(size <= largest)) largest = size;
    }
    return largest;
}

static void show_vector(Page *page, const char *name, const char *key, Table vector) {
    json_rounded(page, key, vector, false);
    if (vector.rows <= MOST_ROWS) {
        display_rounded(page, name, vector, TABLE_DIGITS + 1);
        return;
    }
    Exact largest = *vector.entries;
    for (int i = 1; i < vector.rows; i++)
        if (fabs(exact_approximate(vector.entries[i])) > fabs(exact_approximate(largest)))
            largest = vector.entries[i];
    page_say(page, "The entry of $%m$ that is largest in size is $%m$.", name,
             page_rounded(page, largest, TABLE_DIGITS + 1));
}

static bool take_step(Page *page, Lesson *lesson, FgEquation *equation, int number) {
    FgModel *model = equation->model;
    if (number > SHOWN_STEPS) return fg_equation_correct(equation);
    ring_allow(lesson->numeric.ring, STEP_WORK);
    if (!fg_equation_residual(equation)) return false;
    const Table residual =
        table_scale(free_part(lesson, equation->residual), exact_integer(lesson->numeric.ring, -1));
    const Table jacobian = jacobian_of(lesson, model);
    if (!residual.entries || !jacobian.entries) return false;
    page_say(page, "Step %d:", number);
    json_open_object(page, NULL);
    show_vector(page, "F", "residual", residual);
    if (jacobian.rows <= MOST_ROWS) {
        display_rounded(page, "J", jacobian, TABLE_DIGITS + 1);
        json_rounded(page, "matrix", jacobian, true);
    }
    const bool done = fg_equation_correct(equation) && free_part(lesson, model->state[0]).entries;
    if (done) {
        show_vector(page, page_math(page, "Δu"), "change", free_part(lesson, equation->change));
        show_vector(page, page_math(page, "u"), "values", free_part(lesson, model->state[0]));
    }
    json_close(page);
    return done;
}

static void compare_with_run(Page *page, const Lesson *lesson, const FgModel *model, int steps,
                             bool settled) {
    const Trial *trial = &lesson->trial;
    const double *own = model->state[0], *theirs = trial->model.state[0];
    if (!settled)
        page_note(page, "From this guess, whole steps do not settle: they stop at step %d.%s",
                  steps,
                  trial->finished ? " The solver shortens its steps, or starts otherwise, and does."
                                  : "");
    else if (!trial->finished)
        page_note(page, "These steps settle after %d, but the solver's run gives no answer.",
                  steps);
    else if (largest_of(model->size, own, theirs) <= SAME * largest_of(model->size, theirs, NULL))
        page_say(
            page,
            "Carried on, these steps settle after %d, at the solver's values. The solver's own "
            "steps may differ: it first spreads the fixed values through the mesh, and "
            "shortens a step that does not help.",
            steps);
    else
        page_note(page,
                  "Carried on, these steps settle after %d, but at another solution than the "
                  "solver's, which shortens its steps.",
                  steps);
}

static void work_steps(Page *page, Lesson *lesson) {
    const System *system = &lesson->numeric;
    FgModel model;
    FgEquation equation = {0};
    trial_model(&lesson->trial, &model);
    bool going = fg_equation_create(&equation, &model) && fg_set_initial_state(&model);
    fg_impose_fixed(&model, 0);
    page_say(page,
             "Each step solves $J~Δu = -F$ and adds $Δu$ to $u$. $F$ is the weak form's left side "
             "for each shape function in turn, and $J$ its derivative by the nodal values. The "
             "free unknowns are %l; the fixed ones have their values from the start. The first "
             "guess%s:",
             texts_pick(page, written_unknowns(page, system), system->free_count, system->free),
             lesson->problem->parameter_count ? ", at the defaults" : "");
    json_open_object(page, "newton");
    if (going) show_vector(page, "u", "guess", free_part(lesson, model.state[0]));
    json_open_list(page, "steps", false);
    int steps = 0;
    bool settled = false;
    while (going && !settled && steps < MOST_STEPS) {
        going = take_step(page, lesson, &equation, ++steps);
        settled = going && largest_of(model.size, equation.change, NULL) <=
                               SETTLED * largest_of(model.size, model.state[0], NULL);
    }
    json_close(page);
    json_close(page);
    compare_with_run(page, lesson, &model, steps, settled);
    fg_equation_free(&equation);
    fg_model_free(&model);
}

void explain_newton(Page *page, Lesson *lesson) {
    if (!lesson->nonlinear) {
        page_note(page, "The problem is linear, so it takes no Newton steps.");
        return;
    }
    if (!lesson->small || lesson->trial.untried) {
        page_note(page, "The mesh is too large for the steps to be worked. Take a smaller one%s.",
                  lesson->even ? " with --cells" : "");
        return;
    }
    system_number(&lesson->numeric);
    if (lesson->numeric.free_count) work_steps(page, lesson);
}
