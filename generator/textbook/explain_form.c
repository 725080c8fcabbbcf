/* The problem as it was read, and its weak form. */
#include "textbook/explain.h"

#include <string.h>

enum { LONGEST_INTEGRAND = 1500, MOST_TERMS = 120 };

static void describe_mesh(Page *page, Lesson *lesson) {
    const Problem *problem = lesson->problem;
    const FgMesh *mesh = lesson->mesh;
    const int cells = (int)lesson->cell_count;
    const char *kind = mesh->network                             ? "link"
                       : mesh->dimension < mesh->space_dimension ? "member"
                                                                 : "cell";
    const char *text = page_prose(page, "The mesh has %d %s%s", cells, kind, cells == 1 ? "" : "s");
    if (mesh->dimension > 1)
        text = page_prose(page, "%p (%s%s%s)", text, fg_shape(mesh->blocks[0].shape)->name,
                          mesh->block_count > 1 ? " and " : "",
                          mesh->block_count > 1 ? fg_shape(mesh->blocks[1].shape)->name : "");
    Ring *ring = lesson->symbolic.discrete.ring;
    for (int axis = 0; is_even_grid(problem) && axis < problem->dimension; axis++)
        text = page_prose(page, "%p%s$%e ≤ %m ≤ %e$", text, axis ? ", " : " on ",
                          exact_of(ring, problem->mesh_spec.from[axis]),
                          (const char *[]){"x", "y", "z"}[axis],
                          exact_of(ring, problem->mesh_spec.to[axis]));
    for (int f = 0; f < problem->field_count; f++)
        text = page_prose(page, "%p. The %sfield $%s$ has the element %s", text,
                          problem->fields[f].rank ? "vector " : "", problem->fields[f].name,
                          problem->fields[f].elements[mesh->blocks[0].shape]->name);
    if (lesson->unknown_count)
        text = page_prose(page, "%p. That makes %d unknowns", text, (int)lesson->unknown_count);
    page_say(page, "%p.", text);
    json_integer(page, "cell_count", cells);
    if (problem->mesh_spec.kind == FG_MESH_GMSH)
        page_note(page, "The mesh file's coordinates are rounded numbers. They are taken as they "
                        "stand, and what follows is exact for that mesh.");
    if (problem->adapt) page_note(page, "This is the mesh before any adaptive refinement.");
}

void explain_problem(Page *page, Lesson *lesson) {
    const Problem *problem = lesson->problem;
    describe_mesh(page, lesson);
    const char **settings = NEW(&page->pool, const char *, problem->parameter_count);
    json_open_object(page, "parameters");
    for (int i = 0; i < problem->parameter_count; i++) {
        const Exact value = exact_of(lesson->numeric.discrete.ring, problem->parameters[i].value);
        settings[i] = page_math(page, "%s = %e", problem->parameters[i].name, value);
        json_exact(page, problem->parameters[i].name, value);
    }
    json_close_object(page);
    if (problem->parameter_count)
        page_say(page, "The parameters stay symbols as far as is practical. Their defaults: %p.",
                 list_formulas(page, problem->parameter_count, settings));
    for (int i = 0; i < problem->data_count; i++)
        if (!problem->data[i].column)
            page_say(page, "$%s$ is 1 in %s and 0 elsewhere.", data_name(&page->pool, problem, i),
                     problem->places[problem->data[i].place].label);
}

/* Terms with written products of test and trial functions. */
typedef struct {
    int count;
    Exact *coefficients;
    const char **labels;
} Integrand;

/* On a line in space, d/dx_i is the tangent's component times the derivative along the line. */
static Expr along_line(const Problem *problem, FgJet *jet, Expr coefficient) {
    if (problem->dimension == problem->space_dimension) return coefficient;
    for (int axis = 0; axis < 3; axis++)
        coefficient =
            expr_mul(coefficient, expr_raise(expr_atom(problem->algebra, EXPR_TANGENT, axis),
                                             jet->derivative[axis]));
    *jet = (FgJet){jet->component, {(uint8_t)jet_order(*jet)}, jet->rate};
    return coefficient;
}

static void add_terms(Page *page, const Lesson *lesson, Integrand *sum, const Form *form,
                      int rate) {
    const Problem *problem = lesson->problem;
    for (int k = 0; k < form->count; k++) {
        Term term = form->terms[k];
        term.trial.rate = (uint8_t)rate;
        Expr coefficient = along_line(problem, &term.test, term.coefficient);
        coefficient = along_line(problem, &term.trial, coefficient);
        const char *label =
            write_atom(&page->notation, expr_jet(problem->algebra, EXPR_TEST, term.test));
        if (form->matrix)
            label = page_math(
                page, lesson->equation.nonlinear ? "Δ%m~%m" : "%m~%m",
                write_atom(&page->notation, expr_jet(problem->algebra, EXPR_UNKNOWN, term.trial)),
                label);
        int at = 0;
        while (at < sum->count && strcmp(sum->labels[at], label) != 0) at++;
        if (at == sum->count) {
            int count = sum->count;
            *APPEND(&page->pool, sum->labels, count) = label;
            *APPEND(&page->pool, sum->coefficients, sum->count) =
                exact_integer(lesson->symbolic.discrete.ring, 0);
        }
        sum->coefficients[at] =
            exact_add(sum->coefficients[at], exact_of(lesson->symbolic.discrete.ring, coefficient));
    }
}

static const char *write_integrand(Page *page, const Lesson *lesson, Integrand sum, int sign) {
    Algebra *algebra = lesson->problem->algebra;
    Ring *ring = lesson->symbolic.discrete.ring;
    Expr unit = expr_integer(algebra, 0);
    for (int axis = 0; axis < lesson->problem->space_dimension; axis++)
        unit = expr_add(unit, expr_raise(expr_atom(algebra, EXPR_TANGENT, axis), 2));
    long size = 0;
    for (int i = 0; i < sum.count; i++) {
        Exact *coefficient = &sum.coefficients[i];
        *coefficient = exact_mul(exact_integer(ring, sign), *coefficient);
        if (exact_contains(*coefficient) & HAS(EXPR_TANGENT))
            *coefficient = exact_strip(*coefficient, exact_of(ring, unit));
        size += *coefficient ? exact_size(*coefficient) : LONGEST_INTEGRAND;
    }
    if (size >= LONGEST_INTEGRAND || sum.count > MOST_TERMS)
        return page_math(
            page, is_tex(page->notation.syntax) ? "(\\text{%d long terms})" : "(%d long terms)",
            sum.count);
    return display_grouped(page, sum.count, sum.coefficients, sum.labels);
}

static const char *write_integral(Page *page, const Lesson *lesson, const Measure *measure,
                                  const char *integrand) {
    const Problem *problem = lesson->problem;
    const bool tex = is_tex(page->notation.syntax);
    const bool at_points = measure->domain == FG_AT_POINTS ||
                           (measure->domain == FG_OVER_BOUNDARY && problem->dimension == 1);
    const char *place =
        measure->place < 0 ? NULL : page_prose(page, "%s", problem->places[measure->place].label);
    if (at_points)
        return text_of(&page->pool, tex ? "\\bigl[%s\\bigr]_{\\text{%s}}" : "[%s] at %s", integrand,
                       place);
    if (strstr(integrand, " + ") || strstr(integrand, " - ") || *integrand == '-')
        integrand = write_bracketed(&page->notation, integrand);
    const char *sign = !place ? page_math(page, "∫")
                              : text_of(&page->pool, tex ? "\\int_{\\text{%s}}" : "∫[%s]", place);
    const bool along =
        measure->domain != FG_OVER_CELLS || problem->dimension < problem->space_dimension;
    return page_math(page, along ? "%m %m~ds" : "%m %m~dx", sign, integrand);
}

static const char *write_side(Page *page, const Lesson *lesson, FgOperator first, FgOperator last,
                              int sign) {
    const Equation *equation = &lesson->symbolic.discrete.equation;
    const char *side = "0";
    for (int pass = 0; pass < 2; pass++)
        for (int i = 0; i < equation->count; i++) {
            const Integral *integral = &equation->integrals[i];
            if (is_over_all_cells(&integral->measure) == pass) continue;
            Integrand sum = {0};
            for (int op = (int)last; op >= (int)first; op--)
                add_terms(page, lesson, &sum, &integral->forms[op],
                          op == FG_MASS ? lesson->problem->time_order : op == FG_DAMPING);
            if (sum.count)
                side = display_plus(page, side,
                                    write_integral(page, lesson, &integral->measure,
                                                   write_integrand(page, lesson, sum, sign)));
        }
    return side;
}

static void list_conditions(Page *page, const Lesson *lesson) {
    const Problem *problem = lesson->problem;
    for (int c = 0; c < problem->fixed_count; c++) {
        const Fixed *fixed = &problem->fixed[c];
        const char **values = NEW(&page->pool, const char *, fixed->count);
        for (int k = 0; k < fixed->count; k++)
            values[k] =
                page_math(page, "%m = %e",
                          write_atom(&page->notation,
                                     expr_jet(problem->algebra, EXPR_UNKNOWN, fixed->held[k])),
                          exact_of(lesson->symbolic.discrete.ring, fixed->values[k]));
        page_say(page, "Fixed at %s: %p.", problem->places[fixed->place].label,
                 list_formulas(page, fixed->count, values));
    }
    for (int p = 0; p < problem->periodic_count; p++)
        page_say(page, "Periodic: %s repeats %s.", problem->places[problem->periodic[p].to].label,
                 problem->places[problem->periodic[p].from].label);
}

void explain_weak_form(Page *page, Lesson *lesson) {
    const Problem *problem = lesson->problem;
    const bool nonlinear = lesson->equation.nonlinear;
    const char *left = nonlinear ? write_side(page, lesson, FG_LOAD, FG_LOAD, -1)
                                 : write_side(page, lesson, FG_STIFFNESS, FG_MASS, 1);
    const char *right = nonlinear ? "0" : write_side(page, lesson, FG_LOAD, FG_LOAD, 1);
    page_say(page, "For every test function%s:",
             problem->fixed_count ? " that is zero where the solution is fixed" : "");
    page_formula(page, "%m = %m", left, right);
    json_text(page, "weak_form", text_of(&page->pool, "%s = %s", left, right));
    if (problem->mesh.network)
        page_say(page, "Each link counts as a cell of length 1, so a derivative is the difference "
                       "between its second node and its first.");
    else if (problem->dimension < problem->space_dimension)
        page_say(page, "A prime is the derivative along a member, and $t$ is its unit tangent.");
    for (int i = 0; i < lesson->equation.count; i++) {
        const Measure *measure = &lesson->equation.integrals[i].measure;
        if (measure->degree >= 0)
            page_note(page, "The integral at %s takes the rule of degree %d.", measure->origin,
                      measure->degree);
    }
    list_conditions(page, lesson);
    if (!nonlinear) return;
    page_note(page,
              "The equation is nonlinear, so it has no exact matrices or solution. The solver "
              "takes Newton steps.");
    page_say(page, "Their matrix comes from the left side's derivative along a step $Δ$:");
    page_formula(page, "%m", write_side(page, lesson, FG_STIFFNESS, FG_MASS, 1));
}
