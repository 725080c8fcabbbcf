/* The equation of a step in time, and that of the modes. */
#include "textbook/explain.h"

enum { MOST_STEP_ROWS = 18, MOST_MODES = 12 };

/* The factors, in twelfths, are those of the operators in the matrix on the left. */
typedef struct {
    const char *key, *name, *equation;
    int mass, damping, stiffness;
} Scheme;

static const Scheme schemes[] = {
    [FG_BACKWARD_EULER] = {"backward_euler", "Backward Euler",
                           "(M + Δt~%s)~u^{n+1} = M~u^{n} + Δt~f^{n+1}", 0, 12, 12},
    [FG_FORWARD_EULER] = {"forward_euler", "Forward Euler",
                          "M~u^{n+1} = (M - Δt~%s)~u^{n} + Δt~f^{n}", 0, 12, 0},
    [FG_CRANK_NICOLSON] = {"crank_nicolson", "Crank-Nicolson",
                           "(M + Δt/2~%s)~u^{n+1} = (M - Δt/2~%s)~u^{n} + Δt/2~(f^{n} + f^{n+1})",
                           0, 12, 6},
    [FG_BDF2] = {"bdf2", "BDF2", "(3/2~M + Δt~%s)~u^{n+1} = M~(2~u^{n} - u^{n-1}/2) + Δt~f^{n+1}",
                 0, 18, 12},
    [FG_NEWMARK] = {"newmark", "Newmark's rule of average acceleration",
                    "(M + Δt/2~C + Δt^2/4~%s)~a^{n+1} = f^{n+1} - C~(v^{n} + Δt/2~a^{n}) - "
                    "%s~(u^{n} + Δt~v^{n} + Δt^2/4~a^{n})",
                    12, 6, 3},
    [FG_CENTRAL] = {
        "central", "The central difference",
        "(M + Δt/2~C)~a^{n+1} = f^{n+1} - C~(v^{n} + Δt/2~a^{n}) - %s~(u^{n} + Δt~v^{n} + "
        "Δt^2/2~a^{n})",
        12, 6, 0}};

static Table step_matrix(const Table *tables, const Scheme *scheme, Expr step) {
    Ring *ring = tables[FG_STIFFNESS].ring;
    if (!tables[FG_STIFFNESS].entries) return (Table){0};
    const int twelfths[] = {0, scheme->stiffness, scheme->damping, scheme->mass};
    const int highest = scheme->mass ? FG_MASS : FG_DAMPING;
    Table sum = table_zero(ring, tables[FG_STIFFNESS].rows, tables[FG_STIFFNESS].rows);
    for (int op = FG_STIFFNESS; op <= highest; op++) {
        const Expr factor =
            expr_mul(expr_ratio(step->algebra, twelfths[op], 12), expr_raise(step, highest - op));
        sum = table_add(sum, table_scale(tables[op], exact_of(ring, factor)));
    }
    return sum;
}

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
    const Scheme *scheme = &schemes[problem->options.scheme];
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
        json_matrix(page, "matrix", step_matrix(lesson->numeric.reduced, scheme, size));
    }
    json_close(page);
    page_note(page, "The steps themselves are left to the solver: femgen run.");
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
}
