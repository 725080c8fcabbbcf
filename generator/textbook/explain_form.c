/* The weak form, as the generator took it apart. */
#include "textbook/explain.h"

#include "form/member.h"

#include <string.h>

enum { LONGEST_INTEGRAND = 1500, MOST_TERMS = 120, LONGEST_COEFFICIENT = 70, MOST_NAMED = 9 };

/* Terms with written products of test and trial functions. */
typedef struct {
    int count;
    Exact *coefficients;
    Texts labels;
} WrittenTerms;

/* Those with the most derivatives first. */
static void add_terms(Page *page, const Lesson *lesson, WrittenTerms *sum, Form form, int rate) {
    for (int step = 0; step < TERM_KINDS * form.count; step++) {
        Term term = form.terms[step % form.count];
        if (term_kind(&term) != TERM_KINDS - 1 - step / form.count) continue;
        term.trial.rate = (uint8_t)rate;
        *APPEND(&page->pool, sum->coefficients, sum->count) =
            exact_of(lesson->ring, term.coefficient);
        const char *trial = write_jet(&page->notation, EXPR_UNKNOWN, term.trial);
        const char *test = write_jet(&page->notation, EXPR_TEST, term.test);
        page_add_math(page, &sum->labels,
                      !form.matrix        ? "%m"
                      : lesson->nonlinear ? "Δ%m~%m"
                                          : "%m~%m",
                      form.matrix ? trial : test, test);
    }
}

/* Coefficients that are too long to stand in an integral, and are given after it. */
typedef struct {
    int count;
    Exact values[MOST_NAMED], names[MOST_NAMED];
} Glossary;

static Exact abbreviated(const Lesson *lesson, Glossary *glossary, Exact a) {
    if (exact_size(a) <= LONGEST_COEFFICIENT) return a;
    for (int i = 0; i < glossary->count; i++) {
        const Exact ratio = exact_div(a, glossary->values[i]);
        if (exact_rational(ratio)) return exact_mul(ratio, glossary->names[i]);
    }
    if (glossary->count == MOST_NAMED) return a;
    const char *name = text_of(ring_pool(lesson->ring), "c_%d", glossary->count + 1);
    glossary->values[glossary->count] = a;
    return glossary->names[glossary->count++] =
               exact_of(lesson->ring, lesson_symbol(lesson, name, name));
}

static void show_glossary(Page *page, const Glossary *glossary, int first) {
    for (int i = first; i < glossary->count; i++) {
        if (i == first) page_say(page, "with");
        page_formula(page, "%e = %e", glossary->names[i], glossary->values[i]);
    }
}

static const char *write_integrand(Page *page, const Lesson *lesson, Glossary *glossary,
                                   WrittenTerms sum, int sign) {
    const Expr unit = tangent_square(lesson->problem);
    long size = 0;
    for (int i = 0; i < sum.count; i++) {
        Exact *coefficient = &sum.coefficients[i];
        *coefficient = exact_mul(exact_integer(lesson->ring, sign), *coefficient);
        if (exact_contains(*coefficient) & HAS(EXPR_TANGENT))
            *coefficient = exact_on_sphere(*coefficient, exact_of(lesson->ring, unit));
        const bool readable = *coefficient && !(exact_contains(*coefficient) & HAS(EXPR_XI));
        if (readable && !page->json) *coefficient = abbreviated(lesson, glossary, *coefficient);
        size += readable ? exact_size(*coefficient) : LONGEST_INTEGRAND;
    }
    if (size >= LONGEST_INTEGRAND || sum.count > MOST_TERMS)
        return page_math(page, page->tex ? "(\\text{%d long terms})" : "(%d long terms)",
                         sum.count);
    return display_grouped(page, sum.coefficients, sum.labels);
}

static const char *write_integral(Page *page, const Lesson *lesson, const Measure *measure,
                                  const char *integrand) {
    const Problem *problem = lesson->problem;
    const bool at_points = measure->domain == FG_AT_POINTS ||
                           (measure->domain == FG_OVER_BOUNDARY && problem->dimension == 1);
    const char *place =
        measure->place < 0 ? NULL : page_prose(page, "%s", problem->places[measure->place].label);
    if (at_points)
        return text_of(&page->pool, page->tex ? "\\bigl[%s\\bigr]_{\\text{%s}}" : "[%s] at %s",
                       integrand, place);
    if (strstr(integrand, " + ") || strstr(integrand, " - ") || *integrand == '-')
        integrand = write_bracketed(&page->notation, integrand);
    const char *sign =
        !place ? page_math(page, "∫")
               : text_of(&page->pool, page->tex ? "\\int_{\\text{%s}}" : "∫[%s]", place);
    const bool along =
        measure->domain != FG_OVER_CELLS || problem->dimension < problem->space_dimension;
    return page_math(page, along ? "%m %m~ds" : "%m %m~dx", sign, integrand);
}

static const char *write_side(Page *page, const Lesson *lesson, Glossary *glossary,
                              FgOperator first, FgOperator last, int sign) {
    const Equation *equation = &lesson->symbolic.equation;
    const char *side = "0";
    for (int pass = 0; pass < 2; pass++)
        for (int i = 0; i < equation->count; i++) {
            const Integral *integral = &equation->integrals[i];
            if (is_over_all_cells(&integral->measure) == pass) continue;
            WrittenTerms sum = {0};
            for (int op = (int)last; op >= (int)first; op--)
                add_terms(page, lesson, &sum, along_member(lesson->problem, &integral->forms[op]),
                          op == FG_MASS ? lesson->problem->time_order : op == FG_DAMPING);
            if (sum.count)
                side =
                    text_plus(&page->pool, side,
                              write_integral(page, lesson, &integral->measure,
                                             write_integrand(page, lesson, glossary, sum, sign)));
        }
    return side;
}

static void list_conditions(Page *page, const Lesson *lesson) {
    const Problem *problem = lesson->problem;
    Texts conditions = {0};
    for (const Fixed *fixed = problem->fixed; fixed < problem->fixed + problem->fixed_count;
         fixed++) {
        Texts values = {0};
        for (int k = 0; k < fixed->count; k++)
            page_add_math(page, &values, "%m = %e",
                          write_jet(&page->notation, EXPR_UNKNOWN, fixed->jets[k]),
                          exact_of(lesson->ring, fixed->values[k]));
        page_add_prose(page, &conditions, "%l at %s", values, problem->places[fixed->place].label);
    }
    if (conditions.count) page_say(page, "Fixed: %p.", texts_join(&page->pool, conditions, "; "));
    for (int p = 0; p < problem->periodic_count; p++)
        page_say(page, "Periodic: %s repeats %s.", problem->places[problem->periodic[p].to].label,
                 problem->places[problem->periodic[p].from].label);
}

void explain_weak_form(Page *page, Lesson *lesson) {
    const Problem *problem = lesson->problem;
    const bool nonlinear = lesson->nonlinear;
    Glossary glossary = {0};
    const char *left = nonlinear ? write_side(page, lesson, &glossary, FG_LOAD, FG_LOAD, -1)
                                 : write_side(page, lesson, &glossary, FG_STIFFNESS, FG_MASS, 1);
    const char *right = nonlinear ? "0" : write_side(page, lesson, &glossary, FG_LOAD, FG_LOAD, 1);
    page_say(page, "For every test function%s:",
             problem->fixed_count ? " that is zero where the solution is fixed" : "");
    page_formula(page, "%m = %m", left, right);
    show_glossary(page, &glossary, 0);
    json_text(page, "weak_form", text_of(&page->pool, "%s = %s", left, right));
    if (problem->mesh.network)
        page_say(page, "Each link counts as a cell of length 1, so a derivative is the difference "
                       "between its second node and its first.");
    else if (problem->dimension < problem->space_dimension)
        page_say(page,
                 problem->residual->contains & HAS(EXPR_XI)
                     ? "The long terms bend each member as a beam between its joints; the element "
                       "matrices show the outcome."
                     : "A prime is the derivative along a member, and $t$ is its unit tangent.");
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
    const int named = glossary.count;
    page_formula(page, "%m", write_side(page, lesson, &glossary, FG_STIFFNESS, FG_MASS, 1));
    show_glossary(page, &glossary, named);
}
