/* Expressions are written as they stand, not multiplied out, so the text shows what the kernel
 * computes. Terms with one coefficient are bracketed together. A coefficient that is too long to
 * read goes by the name of the kernel's local that holds it. */
#include "emit/weak_form.h"

#include "emit/c_text.h"
#include "kernel/names.h"

#include <stdlib.h>
#include <string.h>

/* In atoms, and in terms: about three lines, and about a screen. */
enum { LONGEST_COEFFICIENT = 40, MOST_TERMS = 100 };

static const char *const TEST = "δ";

typedef struct {
    FgPool *pool;
    const Problem *problem;
    int atoms_left;
} Writer;

/* `prefix` marks a test function or a step of Newton's method. A lone field's test function is v.
 */
static const char *jet_text(const Writer *writer, FgJet jet, const char *prefix, bool primes) {
    FgPool *pool = writer->pool;
    const Problem *problem = writer->problem;
    const Field *field = field_of(problem, jet.component);
    const bool as_v = prefix == TEST && problem->field_count == 1 && strcmp(field->name, "v") != 0;
    const char *name = as_v ? "v" : text_of(pool, "%s%s", prefix, c_comment(pool, field->name));
    const int component = jet.component - field->first_component;
    if (field->rank)
        name = field->components <= 3 ? text_of(pool, "%s_%c", name, "xyz"[component])
                                      : text_of(pool, "%s_%d", name, component + 1);
    for (int k = 0; k < jet.rate && !is_operand(problem, jet); k++)
        name = text_of(pool, "dt(%s)", name);
    for (int axis = 0; axis < 3; axis++)
        for (int k = 0; k < jet.derivative[axis]; k++)
            name = primes || problem->space_dimension == 1
                       ? text_of(pool, "%s'", name)
                       : text_of(pool, "∂%s/∂%c", name, "xyz"[axis]);
    return name;
}

static const char *atom_text(const Writer *writer, Expr atom) {
    const Problem *problem = writer->problem;
    const FgCellData *data = atom->kind == EXPR_DATA ? &problem->data[atom->index] : NULL;
    switch (atom->kind) {
    case EXPR_PI: return "pi";
    case EXPR_TIME: return "t";
    case EXPR_CELL_SIZE: return "cell_size";
    case EXPR_X: return text_of(writer->pool, "%c", "xyz"[atom->index]);
    case EXPR_XI: return "ξ";
    case EXPR_NORMAL: return text_of(writer->pool, "n_%c", "xyz"[atom->index]);
    case EXPR_TANGENT: return text_of(writer->pool, "t_%c", "xyz"[atom->index]);
    case EXPR_UNKNOWN: return jet_text(writer, atom->jet, "", false);
    case EXPR_DATA:
        return data->column ? c_comment(writer->pool, data->column)
                            : text_of(writer->pool, "[%s]",
                                      c_comment(writer->pool, problem->places[data->place].label));
    default: return c_comment(writer->pool, atom->name);
    }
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
    if (e->count == 0) return writer->atoms_left--, atom_text(writer, e);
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
    return form->numbers ? "(the integrand below)"
                         : coefficient_name(writer->pool, writer->problem, term, form->matrix);
}

/* The test and trial functions of all terms that have this one's coefficient. */
static const char *arguments_text(const Writer *writer, const Integrand *integrand,
                                  const Term *first) {
    const Form *form = &integrand->form;
    const char *text = "";
    int count = 0;
    for (const Term *term = first; term < form->terms + form->count; term++) {
        if (!expr_equal(term->coefficient, first->coefficient)) continue;

        const char *product = jet_text(writer, term->test, TEST, form->along_member);
        if (form->matrix)
            product = text_times(
                writer->pool,
                jet_text(writer, term->trial, integrand->linearised ? "Δ" : "", form->along_member),
                " ", product);
        text = text_plus(writer->pool, text, product);
        count++;
    }
    return count > 1 ? text_of(writer->pool, "(%s)", text) : text;
}

const char *weak_form_text(FgPool *pool, const Integrand *integrand) {
    const Problem *problem = integrand->problem;
    const Form *form = &integrand->form;
    const Measure *measure = &integrand->measure;
    Writer writer = {pool, problem, 0};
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
    const char *place =
        measure->place < 0 ? NULL : c_comment(pool, problem->places[measure->place].label);
    if (measure->domain == FG_AT_POINTS) return text_of(pool, "%s at %s", text, place);
    text = text_of(pool, "%s %s", text,
                   measure->domain == FG_OVER_CELLS && !form->along_member ? "dx" : "ds");
    return place ? text_of(pool, "%s(%s)", text, place) : text;
}
