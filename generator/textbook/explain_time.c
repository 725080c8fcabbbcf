/* The equation of a step in time, and that of the modes. */
#include "textbook/explain.h"
#include "textbook/scheme.h"

enum { MOST_STEP_ROWS = 18, MOST_MODES = 12 };

static void show_cell_step(Page *page, Lesson *lesson, const Scheme *scheme, Expr step) {
    if (!lesson_has_typical_cell(lesson) || lesson->cell_unknowns > 4) return;
    const Cell cell = lesson_typical_cell(lesson, 0);
    Table tables[FG_MASS + 1];
    for (FgOperator op = FG_STIFFNESS; op <= FG_MASS; op++)
        tables[op] = cell_table(&lesson->symbolic, &cell, op, ALL_TERMS);
    const Table matrix = step_matrix(tables, scheme, step);
    if (matrix.entries) page_say(page, "A cell's share of the matrix on the left is");
    display_table(page, "A_e", matrix, DISPLAY_SPREAD);
}

void explain_step(Page *page, Lesson *lesson) {
    const Problem *problem = lesson->problem;
    const Scheme *scheme = scheme_of(problem->options.scheme);
    Ring *ring = lesson->ring;
    const Expr step = lesson_symbol(lesson, "Δt", "Δt_n");
    const Expr size = problem_at_defaults(problem, problem->step);
    const char *letter = operator_words(lesson, FG_STIFFNESS).letter;
    const char *equation = page_math(page, scheme->equation, letter, letter);
    page_say(page, "%s, with $Δt = %e$, up to $t = %e$. Each step solves", scheme->name,
             exact_of(ring, problem->step), exact_of(ring, problem->stop));
    page_formula(page, "%m", equation);
    if (scheme->mass) {
        page_say(page, "for the accelerations $a$%s; the velocities $v$ and the values follow:",
                 term_kinds(&lesson->equation, FG_DAMPING, false)
                     ? ""
                     : " (here there is no damping, C = 0)");
        page_formula(page, "v^{n+1} = v^{n} + Δt/2~(a^{n} + a^{n+1})");
        page_formula(page, scheme->stiffness
                               ? "u^{n+1} = u^{n} + Δt~v^{n} + Δt^2/4~(a^{n} + a^{n+1})"
                               : "u^{n+1} = u^{n} + Δt~v^{n} + Δt^2/2~a^{n}");
    }
    json_open_object(page, "step");
    json_text(page, "scheme", scheme->key);
    json_text(page, "equation", equation);
    json_exact(page, "size", exact_of(ring, size));
    if (!lesson->nonlinear) show_cell_step(page, lesson, scheme, step);
    if (lesson->nonlinear) {
        page_say(page,
                 "Here the tables depend on the unknown, so Newton's method solves each step.");
    } else if (lesson->small) {
        const Table matrix = step_matrix(lesson_system(lesson)->reduced, scheme, step);
        if (matrix.entries && matrix.rows > 0 && matrix.rows <= MOST_STEP_ROWS) {
            page_say(page, "After the conditions, the matrix on the left is");
            display_table(page, "A", matrix, 0);
        }
        const Table numeric = step_matrix(lesson->numeric.reduced, scheme, size);
        if (numeric.rows > 0 && numeric.rows <= MOST_STEP_ROWS &&
            !(table_contains(numeric) & HAS(EXPR_TIME)))
            display_rounded(page, "A", numeric, TABLE_DIGITS + 1);
        json_matrix(page, "matrix", numeric);
    }
    show_first_steps(page, lesson);
    json_close(page);
}

/* det(K - λ M), without a constant factor. */
static Exact characteristic(const System *system, Expr eigenvalue) {
    Ring *ring = system->ring;
    if (system->free_count > MOST_MODES) return NULL;
    ring_allow(ring, STEP_WORK);
    const Table inertia = table_scale(system->reduced[FG_MASS], exact_of(ring, eigenvalue));
    const Exact determinant = table_determinant(table_sub(system->reduced[FG_STIFFNESS], inertia));
    if (!determinant || exact_is_zero(determinant)) return determinant;
    const Expr xi = expr_atom(eigenvalue->algebra, EXPR_XI, 0);
    const Polynomial terms =
        polynomial_of(system->pool, expr_substitute(exact_expr(determinant), eigenvalue, xi));
    Exact coefficients[MOST_MODES + 1];
    for (int k = 0; k < terms.count; k++)
        coefficients[k] = exact_of(ring, terms.items[k].coefficient);
    return exact_div(determinant, exact_common_factor(ring, terms.count, coefficients));
}

void explain_modes(Page *page, Lesson *lesson) {
    const Expr eigenvalue = lesson_symbol(lesson, "lambda", "omega2");
    page_say(page,
             "A mode $φ$ solves $K~φ = %s~M~φ$, so the eigenvalues $%s$ are the roots of the "
             "determinant of $K - %s~M$.",
             eigenvalue->name, eigenvalue->name, eigenvalue->name);
    const System *general = lesson_system(lesson);
    const Exact numeric = characteristic(&lesson->numeric, eigenvalue);
    const Exact symbolic =
        lesson->problem->parameter_count ? characteristic(general, eigenvalue) : NULL;
    json_exact(page, "characteristic", numeric);
    if (symbolic && exact_size(symbolic) < 400) {
        page_formula(page, "%e = 0", symbolic);
    } else if (numeric && exact_size(numeric) < 600) {
        if (lesson->problem->parameter_count) page_say(page, "At the defaults:");
        page_formula(page, "%e = 0", numeric);
    } else {
        page_say(page, "That polynomial is too long to give.");
    }
    page_note(page, "Its roots in general have no exact form; femgen run finds them as decimals.");
    const FgNamedValues *found = &lesson->trial.summary.analysis;
    for (int i = 0; i < found->count; i++) {
        const FgNamedValue *item = &found->items[i];
        const Table row = table_of_doubles(lesson->numeric.ring, 1, item->count, item->values);
        if (item->list && item->count <= MOST_MODES)
            display_rounded(page, in_words(page, item->name), row, TABLE_DIGITS + 1);
    }
}
