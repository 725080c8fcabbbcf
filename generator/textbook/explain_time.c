/* The equation of a step in time, and that of the modes. */
#include "textbook/explain.h"

enum { MOST_STEP_ROWS = 18, MOST_MODES = 12 };

/* The factors, in twelfths, are those of the operators in the matrix on the left. */
typedef struct {
    const char *key, *name, *equation;
    int mass, damping, stiffness;
} Scheme;

static const Scheme first_order[] = {
    [FG_BACKWARD_EULER] = {"backward_euler", "Backward Euler",
                           "(M + Δt~%s)~u^{n+1} = M~u^{n} + Δt~f^{n+1}", 0, 12, 12},
    [FG_FORWARD_EULER] = {"forward_euler", "Forward Euler",
                          "M~u^{n+1} = (M - Δt~%s)~u^{n} + Δt~f^{n}", 0, 12, 0},
    [FG_CRANK_NICOLSON] = {"crank_nicolson", "Crank-Nicolson",
                           "(M + Δt/2~%s)~u^{n+1} = (M - Δt/2~%s)~u^{n} + Δt/2~(f^{n} + f^{n+1})",
                           0, 12, 6},
    [FG_BDF2] = {"bdf2", "BDF2", "(3/2~M + Δt~%s)~u^{n+1} = M~(2~u^{n} - u^{n-1}/2) + Δt~f^{n+1}",
                 0, 18, 12}};

static const Scheme second_order[] = {
    {"newmark", "Newmark's rule of average acceleration",
     "(M + Δt/2~C + Δt^2/4~%s)~a^{n+1} = f^{n+1} - C~(v^{n} + Δt/2~a^{n}) - %s~(u^{n} + Δt~v^{n} + "
     "Δt^2/4~a^{n})",
     12, 6, 3},
    {"central", "The central difference",
     "(M + Δt/2~C)~a^{n+1} = f^{n+1} - C~(v^{n} + Δt/2~a^{n}) - %s~(u^{n} + Δt~v^{n} + "
     "Δt^2/2~a^{n})",
     12, 6, 0}};

static Table step_matrix(const Table *tables, const Scheme *scheme, Exact step, int order) {
    Ring *ring = tables[FG_STIFFNESS].ring;
    if (!tables[FG_STIFFNESS].entries) return (Table){0};
    const int twelfths[] = {0, scheme->stiffness, scheme->damping, scheme->mass};
    Table sum = table_zero(ring, tables[FG_STIFFNESS].rows, tables[FG_STIFFNESS].rows);
    for (FgOperator op = FG_STIFFNESS; (int)op <= FG_STIFFNESS + order; op++) {
        const Exact factor = exact_div(exact_integer(ring, twelfths[op]), exact_integer(ring, 12));
        sum = table_add(sum, exact_mul(factor, exact_raise(step, order + FG_STIFFNESS - (int)op)),
                        tables[op]);
    }
    return sum;
}

static void show_cell_step(Page *page, Lesson *lesson, const Scheme *scheme, int order) {
    const Discrete *discrete = &lesson->symbolic.discrete;
    if (!lesson_has_typical_cell(lesson) ||
        local_size(lesson->problem, lesson->mesh->blocks[0].shape) > 4)
        return;
    const Cell cell = lesson_typical_cell(lesson, 0);
    Table tables[FG_MASS + 1];
    for (FgOperator op = FG_STIFFNESS; op <= FG_MASS; op++)
        tables[op] = cell_table(discrete, &cell, op, ALL_TERMS).table;
    const Table matrix = step_matrix(
        tables, scheme, exact_of(cell.ring, lesson_symbol(lesson, "Δt", "Δt_n")), order);
    if (matrix.entries) page_say(page, "A cell's share of the matrix on the left is");
    display_table(page, "A_e", matrix, DISPLAY_SPREAD);
}

void explain_step(Page *page, Lesson *lesson) {
    const Problem *problem = lesson->problem;
    const bool second = problem->scheme >= FG_NEWMARK;
    const Scheme *scheme =
        second ? &second_order[problem->scheme - FG_NEWMARK] : &first_order[problem->scheme];
    Ring *ring = lesson->symbolic.discrete.ring;
    const char *letter = operator_words(lesson, FG_STIFFNESS).letter;
    const char *equation = page_math(page, scheme->equation, letter, letter);
    page_say(page, "%s, with $Δt = %e$, up to $t = %e$. Each step solves", scheme->name,
             exact_of(ring, problem->step), exact_of(ring, problem->stop));
    page_formula(page, "%m", equation);
    if (second) {
        page_say(page, "for the accelerations $a$%s; the velocities $v$ and the values follow:",
                 has_terms(&lesson->equation, FG_DAMPING, ALL_TERMS, false)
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
    json_exact(page, "size", exact_of(ring, problem_at_defaults(problem, problem->step)));
    if (!lesson->equation.nonlinear) show_cell_step(page, lesson, scheme, 1 + second);
    if (lesson->equation.nonlinear) {
        page_say(page,
                 "Here the tables depend on the unknown, so Newton's method solves each step.");
    } else if (lesson->small) {
        System *system = lesson_system(lesson), *numeric = &lesson->numeric;
        system_constrain(system);
        system_constrain(numeric);
        const Exact step = exact_of(system->discrete.ring, lesson_symbol(lesson, "Δt", "Δt_n"));
        const Table matrix = step_matrix(system->reduced, scheme, step, 1 + second);
        if (matrix.entries && matrix.rows > 0 && matrix.rows <= MOST_STEP_ROWS) {
            page_say(page, "After the conditions, the matrix on the left is");
            display_table(page, "A", matrix, 0);
        }
        const Expr size = problem_at_defaults(problem, problem->step);
        json_matrix(page, "matrix",
                    step_matrix(numeric->reduced, scheme, exact_of(numeric->discrete.ring, size),
                                1 + second));
    }
    json_close_object(page);
    page_note(page, "The steps themselves are left to the solver: femgen run.");
}

/* det(K - λ M), without a constant factor. */
static Exact characteristic(System *system, Expr eigenvalue) {
    system_constrain(system);
    Ring *ring = system->discrete.ring;
    if (system->free_count > MOST_MODES) return NULL;
    ring_allow(ring, STEP_WORK);
    const Exact determinant = table_determinant(table_add(system->reduced[FG_STIFFNESS],
                                                          exact_neg(exact_of(ring, eigenvalue)),
                                                          system->reduced[FG_MASS]));
    if (!determinant || exact_is_zero(determinant)) return determinant;
    Exact coefficients[MOST_MODES + 1];
    Expr rest = exact_expr(determinant);
    Algebra *algebra = eigenvalue->algebra;
    for (int k = 0; k <= system->free_count; k++) {
        coefficients[k] =
            exact_of(ring, expr_substitute(rest, eigenvalue, expr_integer(algebra, 0)));
        rest = expr_div(expr_diff(rest, eigenvalue), expr_integer(algebra, k + 1));
    }
    return exact_div(determinant, exact_common_factor(ring, system->free_count + 1, coefficients));
}

void explain_modes(Page *page, Lesson *lesson) {
    const Expr eigenvalue = lesson_symbol(lesson, "lambda", "omega2");
    page_say(page,
             "A mode $φ$ solves $K~φ = %s~M~φ$, so the eigenvalues $%s$ are the roots of the "
             "determinant of $K - %s~M$.",
             eigenvalue->name, eigenvalue->name, eigenvalue->name);
    const Exact numeric = characteristic(&lesson->numeric, eigenvalue);
    const Exact symbolic =
        lesson->problem->parameter_count ? characteristic(lesson_system(lesson), eigenvalue) : NULL;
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
