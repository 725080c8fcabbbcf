/* The forms and their integrals, in a solver's problem.c. Their exact kernels go to kernels.c. */
#include "emit/emitter.h"

static const char *with_shape(FgPool *pool, const char *list, FgShape shape, const char *value) {
    return text_of(pool, "%s%s[%s] = %s", list, *list ? ", " : "", c_shape(pool, shape), value);
}

/* `source` is its place among the equation's integrals, or -1 for a quantity. */
static const char *emit_integral(Emitter *emitter, const FgForm *form, const FgIntegral *integral,
                                 int source) {
    FgPool *pool = emitter->pool;
    const char *name = source < 0 ? form->name : text_of(pool, "%s_%d", form->name, source);
    const char **items = NEW(pool, const char *, integral->term_count);
    for (int i = 0; i < integral->term_count; i++) {
        const FgTerm *term = &integral->terms[i];
        items[i] = text_of(pool, "{%s, %s, %d}", c_jet(pool, term->test), c_jet(pool, term->trial),
                           term->output);
    }
    const char *function =
        emit_function(emitter, text_of(pool, "%s_coefficients", name), &integral->coefficients);
    const char *terms =
        emit_array(emitter, "FgTerm", text_of(pool, "%s_terms", name), integral->term_count, items);
    const char *degrees = "", *kernels = "";
    for (FgShape shape = 0; shape < FG_SHAPE_COUNT; shape++) {
        if (!emitter->problem->has_shape[shape]) continue;
        degrees = with_shape(pool, degrees, shape, text_of(pool, "%d", integral->degree[shape]));
        const char *kernel =
            source < 0 ? NULL : emit_cell_kernel(emitter, source, (FgOperator)form->index, shape);
        if (kernel) kernels = with_shape(pool, kernels, shape, kernel);
    }
    return text_of(pool, "{%s, %d, %s,\n     %s,\n     {%s}, {%s}}",
                   c_measure(pool, &integral->measure), integral->term_count, terms, function,
                   degrees, *kernels ? kernels : "0");
}

static const char *emit_form(Emitter *emitter, const FgForm *form) {
    FgPool *pool = emitter->pool;
    const char **items = NEW(pool, const char *, form->integral_count), *tests = "";
    for (int i = 0, source = -1; i < form->integral_count; i++) {
        while (form->rank && emitter->equation.integrals[++source].forms[form->index].count == 0)
            continue;
        items[i] = emit_integral(emitter, form, &form->integrals[i], source);
    }
    for (int f = 0; form->tests && f < form->space->field_count; f++)
        tests =
            text_of(pool, "%s%s", f ? text_of(pool, "%s, ", tests) : "", c_bool(form->tests[f]));
    return text_of(
        pool,
        "{\"%s\", %d, %d, %s, %d, %s, .origin = %s,\n     .uses = %s, .reads = %u, .tests = %s,\n"
        "     .symmetric = %s, .ignores_constants = %s, .reduced = %s}",
        form->name, form->index, form->rank, space_text(emitter, form->space), form->integral_count,
        emit_array(emitter, "FgIntegral", text_of(pool, "%s_integrals", form->name),
                   form->integral_count, items),
        c_string(pool, form->origin), c_uses(pool, form->uses), form->reads,
        form->tests ? text_of(pool, "(const bool[]){%s}", tests) : "NULL", c_bool(form->symmetric),
        c_bool(form->ignores_constants), c_bool(form->reduced));
}

/* The matrices come first, as a reader looks for them. */
void emit_forms(Emitter *emitter, FILE *members) {
    const FgProblem *contract = emitter->contract;
    const char **items = NEW(emitter->pool, const char *, contract->form_count);
    for (int rank = 2; rank >= 0; rank--)
        for (int i = 0; i < contract->form_count; i++)
            if (contract->forms[i].rank == rank) items[i] = emit_form(emitter, &contract->forms[i]);
    put_list(emitter, members, "FgForm", "form", "forms", contract->form_count, items);
}
