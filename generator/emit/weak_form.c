/* Expressions are written as they stand, not multiplied out, so the text shows what the kernel
 * computes. Terms with one coefficient are bracketed together. A coefficient that is too long to
 * read goes by the name of the kernel's local that holds it. */
#include "emit/weak_form.h"

#include "emit/c_text.h"
#include "kernel/names.h"
#include "notation/symbols.h"

#include <stdlib.h>
#include <string.h>

/* In atoms, and in terms: about three lines, and about a screen. */
enum { LONGEST_COEFFICIENT = 40, MOST_TERMS = 100 };

typedef struct {
    FgPool *pool;
    Notation notation;
    int atoms_left;
} Writer;

/* The operand of an action stands where the matrix has its trial function. */
static const char *unknown_text(const Writer *writer, FgJet jet) {
    if (is_operand(writer->notation.problem, jet)) jet.rate = 0;
    return write_jet(&writer->notation, EXPR_UNKNOWN, jet);
}

static const char *number_text(FgPool *pool, const fmpq_t value) {
    if (fmpz_is_one(fmpq_denref(value)) && strchr(c_fraction(pool, value, ""), 'e'))
        return c_fraction(pool, value, ""); /* 2e11 */
    return rational_text(pool, value);
}

static bool has_terms(Expr e) {
    return e->kind == EXPR_SUM && e->count + !fmpq_is_zero(&e->number) > 1;
}

static const char *expr_text(Writer *writer, Expr e, bool as_factor);

static const char *product_text(Writer *writer, Expr e) {
    const char *sides[2] = {"1", "1"};
    int divisors = 0;
    for (int i = 0; i < e->count; i++) {
        const char *factor = expr_text(writer, e->operands[i], true);
        const int power = abs(e->powers[i]), below = e->powers[i] < 0;
        if (power > 1)
            factor =
                text_of(writer->pool, strchr(factor, '/') && *factor != '(' ? "(%s)^%d" : "%s^%d",
                        factor, power);
        sides[below] = text_times(writer->pool, sides[below], " ", factor);
        divisors += below;
    }
    if (divisors == 0) return sides[0];
    return text_of(writer->pool, divisors > 1 ? "(%s / (%s))" : "(%s / %s)", sides[0], sides[1]);
}

static const char *expr_text(Writer *writer, Expr e, bool as_factor) {
    FgPool *pool = writer->pool;
    if (e->kind == EXPR_NUMBER) return number_text(pool, &e->number);
    if (writer->atoms_left < 0) return "";
    writer->atoms_left -= e->count == 0;
    if (e->kind == EXPR_UNKNOWN) return unknown_text(writer, e->jet);
    if (e->count == 0) return write_atom(&writer->notation, e);
    if (e->kind == EXPR_PRODUCT) return product_text(writer, e);
    const char *text = "";
    for (int i = 0; i < e->count; i++) {
        const char *operand = expr_text(writer, e->operands[i], e->kind == EXPR_SUM);
        text = e->kind == EXPR_SUM
                   ? text_plus(pool, text,
                               text_times(pool, number_text(pool, e->weights + i), " ", operand))
                   : text_joined(pool, text, ", ", operand);
    }
    if (e->kind == EXPR_CALL) return text_of(pool, "%s(%s)", function_name(e->function), text);
    if (!fmpq_is_zero(&e->number)) text = text_plus(pool, text, number_text(pool, &e->number));
    return as_factor && has_terms(e) ? text_of(pool, "(%s)", text) : text;
}

static const char *coefficient_text(Writer *writer, const Form *form, const Term *term) {
    writer->atoms_left = LONGEST_COEFFICIENT;
    const char *text = expr_text(writer, term->coefficient, true);
    if (writer->atoms_left >= 0) return text;
    if (form->numbers) return "(the integrand below)";
    return coefficient_name(writer->pool, writer->notation.problem, term, form->matrix);
}

/* The test and trial functions of all terms that have this one's coefficient. */
static const char *arguments_text(const Writer *writer, const Integrand *integrand,
                                  const Term *first) {
    const Form *form = &integrand->form;
    const char *text = "";
    int count = 0;
    for (const Term *term = first; term < form->terms + form->count; term++) {
        if (!expr_equal(term->coefficient, first->coefficient)) continue;
        const char *product = write_jet(&writer->notation, EXPR_TEST, term->test);
        if (form->matrix)
            product = text_of(writer->pool, "%s%s %s", integrand->linearised ? "Δ" : "",
                              unknown_text(writer, term->trial), product);
        text = text_plus(writer->pool, text, product);
        count++;
    }
    return count > 1 ? text_of(writer->pool, "(%s)", text) : text;
}

const char *weak_form_text(FgPool *pool, const Integrand *integrand) {
    const Form *form = &integrand->form;
    const Measure *measure = &integrand->measure;
    Problem problem = *integrand->problem;
    /* A prime is a derivative along the line, which in space is not that along x. */
    if (!form->along_member) problem.dimension = problem.space_dimension;
    Writer writer = {pool, {pool, SYNTAX_TEXT, &problem}, 0};
    const char *text = "";
    int count = 0;
    for (const Term *term = form->terms; term < form->terms + form->count; term++) {
        const Term *first = form->terms;
        while (!form->numbers && !expr_equal(first->coefficient, term->coefficient)) first++;
        if (!form->numbers && first < term) continue;
        if (++count > MOST_TERMS) {
            text = text_plus(pool, text, "...");
            break;
        }
        const char *coefficient = coefficient_text(&writer, form, term);
        text = form->numbers ? text_joined(pool, text, ", ", coefficient)
                             : text_plus(pool, text,
                                         text_times(pool, coefficient, " ",
                                                    arguments_text(&writer, integrand, term)));
    }
    if (count != 1) text = text_of(pool, "(%s)", count ? text : "0");
    const char *place = measure->place < 0 ? NULL : problem.places[measure->place].label;
    if (measure->domain == FG_AT_POINTS) return text_of(pool, "%s at %s", text, place);
    text = text_of(pool, "%s %s", text, measure->domain == FG_OVER_CELLS ? "dx" : "ds");
    return place ? text_of(pool, "%s(%s)", text, place) : text;
}
