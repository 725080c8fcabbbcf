#include "kernel/names.h"

#include <ctype.h>
#include <string.h>

enum { LONGEST_FREE_NAME = 24 };

/* Our names that are not listed have an underscore, or are a letter of ours followed by digits. */
bool is_free_name(const char *word) {
    static const char taken[] =
        " auto break case char const continue default do double else enum extern float for goto if"
        " inline int long register restrict return short signed sizeof static struct switch typedef"
        " union unsigned void volatile while asm typeof bool true false linux unix errno signgam"
        " sqrt sin cos tan asin acos atan sinh cosh tanh exp log erf floor fabs pow atan2 memcpy"
        " memset real at out cell tensor closure pi x y z t h s f K e i iq ip rule work terms "
        "starts"
        " xi eta zeta weights points shapes monomials moments table ";
    const size_t length = strlen(word);
    if (length > LONGEST_FREE_NAME || !isalpha((unsigned char)word[0]) ||
        strncmp(word, "Fg", 2) == 0)
        return false;
    bool has_lower_case = false;
    for (const char *c = word; *c; c++) {
        if ((unsigned char)*c > '~' || !isalnum((unsigned char)*c)) return false;
        has_lower_case |= islower((unsigned char)*c) != 0;
    }
    if (length > 2 && !has_lower_case) return false;
    if (length > 1 && strchr("swG", word[0]) && strspn(word + 1, "0123456789") == length - 1)
        return false;
    char spaced[LONGEST_FREE_NAME + 3];
    snprintf(spaced, sizeof spaced, " %s ", word);
    return !strstr(taken, spaced);
}

static const char *field_name(FgPool *pool, const Problem *problem, const Field *field) {
    return is_free_name(field->name) ? field->name
                                     : text_of(pool, "field%td", field - problem->fields);
}

/* The component's letter, if the field has several, and then one for each derivative. */
static const char *indices(FgPool *pool, const Field *field, FgJet jet, bool derivatives) {
    const int component = jet.component - field->first_component;
    const char *text = field->rank == 0         ? ""
                       : field->components <= 3 ? text_of(pool, "%c", "xyz"[component])
                                                : text_of(pool, "c%d", component + 1);
    for (int axis = 0; derivatives && axis < 3; axis++)
        for (int k = 0; k < jet.derivative[axis]; k++)
            text = text_of(pool, "%s%c", text, "xyz"[axis]);
    return *text ? text_of(pool, "_%s", text) : text;
}

static const char *along_reference(FgPool *pool, const char *name, FgJet jet) {
    if (jet_order(jet)) name = text_of(pool, "d%s", name);
    for (int axis = 0; axis < 3; axis++)
        for (int k = 0; k < jet.derivative[axis]; k++)
            name = text_of(pool, "%s_d%s", name, REFERENCE_AXES[axis]);
    return name;
}

const char *known_name(FgPool *pool, const Problem *problem, FgJet jet) {
    if (jet.rate == FG_CELL_MAP) return "map";
    const char *name = field_name(pool, problem, field_of(problem, jet.component));
    if (is_operand(problem, jet)) return text_of(pool, "%s_operand", name);
    for (int k = 0; k < jet.rate; k++) name = text_of(pool, "dt_%s", name);
    return name;
}

const char *jet_name(FgPool *pool, const Problem *problem, FgJet jet, bool reference) {
    if (jet.rate == FG_CELL_MAP && jet_order(jet) == 1)
        return text_of(pool, "J%d%d", jet.component, jet.derivative[1] + 2 * jet.derivative[2]);
    if (jet.rate == FG_CELL_MAP)
        return along_reference(pool, text_of(pool, "%c", "xyz"[jet.component]), jet);
    const Field *field = field_of(problem, jet.component);
    const char *name = text_of(pool, "%s%s", known_name(pool, problem, jet),
                               indices(pool, field, jet, !reference));
    if (reference || jet_order(jet) == 0) return along_reference(pool, name, jet);
    return text_of(pool, "%s_%s", jet_order(jet) == 1 ? "grad" : "hess", name);
}

const char *coefficient_name(FgPool *pool, const Problem *problem, const Term *term, bool matrix) {
    const Field *field = field_of(problem, term->test.component);
    const int order = jet_order(term->test);
    const char *role = order == 0    ? "source"
                       : order > 1   ? "moment"
                       : field->rank ? "stress"
                                     : "flux";
    if (field != problem->fields)
        role = text_of(pool, "%s_%s", field_name(pool, problem, field), role);
    const char *name = text_of(pool, "%s%s", role, indices(pool, field, term->test, true));
    return matrix ? text_of(pool, "d%s_d%s", name, jet_name(pool, problem, term->trial, false))
                  : name;
}
