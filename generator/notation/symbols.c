#include "notation/symbols.h"

#include "form/form.h"

#include <string.h>

const char *write_name(const Notation *notation, const char *name) {
    FgBuffer buffer;
    put_name(buffer_open(&buffer), notation->syntax, name);
    return buffer_close(&buffer, notation->pool);
}

const char *write_markup(const Notation *notation, const char *markup) {
    FgBuffer buffer;
    put_markup(buffer_open(&buffer), notation->syntax, markup, strlen(markup));
    return buffer_close(&buffer, notation->pool);
}

static const char *with_axis(FgPool *pool, const Field *field, const char *name, int component) {
    const int axis = component - field->first_component;
    if (field->rank == 0) return name;
    return axis < 3 ? text_of(pool, "%s_%c", name, 'x' + axis)
                    : text_of(pool, "%s_%d", name, axis + 1);
}

const char *component_name(FgPool *pool, const Problem *problem, int component) {
    const Field *field = field_of(problem, component);
    return with_axis(pool, field, field->name, component);
}

const char *unknown_name(FgPool *pool, const Field *field, int axis, int derivative, int node) {
    const char *name = with_axis(pool, field, derivative ? "'" : "", field->first_component + axis);
    return text_of(pool, field->rank ? "%s%s%d" : "%s%s_%d", field->name, name, node);
}

const char *data_name(FgPool *pool, const Problem *problem, int index) {
    const FgCellData *data = &problem->data[index];
    if (!data->column) return text_of(pool, "χ_%s", problem->places[data->place].label);
    return is_parameter(problem, data->column) ? text_of(pool, "%s_e", data->column) : data->column;
}

static const char *test_name(FgPool *pool, const Problem *problem, int component) {
    const Field *field = field_of(problem, component);
    const bool taken =
        problem->field_count > 1 || strcmp(field->name, "v") == 0 || is_parameter(problem, "v");
    return with_axis(pool, field, taken ? text_of(pool, "δ%s", field->name) : "v", component);
}

static const char *write_partial(const Notation *notation, const char *name, FgJet jet) {
    const bool tex = is_tex(notation->syntax);
    const char *below = "";
    for (int axis = 0; axis < 3; axis++) {
        const int times = jet.derivative[axis];
        if (times) below = text_of(notation->pool, "%s∂%c", below, 'x' + axis);
        if (times > 1) below = text_of(notation->pool, "%s^%d", below, times);
    }
    const char *above = jet_order(jet) > 1 ? text_of(notation->pool, "∂^%d", jet_order(jet)) : "∂";
    return text_of(notation->pool, tex ? "\\frac{%s%s}{%s}" : "%s%s/%s",
                   write_markup(notation, above), name, write_markup(notation, below));
}

const char *write_jet(const Notation *notation, ExprKind kind, FgJet jet) {
    FgPool *pool = notation->pool;
    const Problem *problem = notation->problem;
    const Notation plain = {pool, is_tex(notation->syntax) ? notation->syntax : SYNTAX_TEXT, NULL};
    const char *name =
        write_name(&plain, kind == EXPR_TEST ? test_name(pool, problem, jet.component)
                                             : component_name(pool, problem, jet.component));
    if (is_tex(plain.syntax) && jet.rate)
        name = text_of(pool, jet.rate == 1 ? "\\dot{%s}" : "\\ddot{%s}", name);
    for (int k = 0; k < jet.rate && !is_tex(plain.syntax); k++)
        name = text_of(pool, "dt(%s)", name);
    if (problem->dimension == 1 && jet.derivative[0] == jet_order(jet))
        name = text_of(pool, "%s%.*s", name, jet_order(jet), "''''''");
    else if (jet_order(jet))
        name = write_partial(&plain, name, jet);
    return notation->syntax == SYNTAX_SYMPY ? write_name(notation, name) : name;
}

const char *write_atom(const Notation *notation, Expr atom) {
    static const char *const xi_letters[] = {"ξ", "η", "ζ"};
    FgPool *pool = notation->pool;
    const int axis = atom->index;
    switch (atom->kind) {
    case EXPR_PI: return is_tex(notation->syntax) ? "\\pi" : "pi";
    case EXPR_TIME: return "t";
    case EXPR_DATA: return write_name(notation, data_name(pool, notation->problem, atom->index));
    case EXPR_CELL_SIZE: return write_name(notation, "h_e");
    case EXPR_TANGENT: return write_name(notation, text_of(pool, "t_%c", 'x' + axis));
    case EXPR_NORMAL: return write_name(notation, text_of(pool, "n_%c", 'x' + axis));
    case EXPR_X: return text_of(pool, "%c", 'x' + axis);
    case EXPR_XI:
        return write_name(notation, notation->syntax == SYNTAX_TEXT ? xi_letters[axis]
                                                                    : REFERENCE_AXES[axis]);
    case EXPR_UNKNOWN:
    case EXPR_TEST: return write_jet(notation, atom->kind, atom->jet);
    default: return write_name(notation, atom->name ? atom->name : "?");
    }
}
