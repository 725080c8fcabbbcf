/* Functions of a point, and arrays, in a solver's problem.c. */
#include "emit/emitter.h"

#include "emit/statements.h"

/* A short file reads best with a function for each purpose. In a long one, equal functions are
 * written once: a thousand probes or loads then cost the compiler as little as one. */
enum { MOST_UNSHARED_FUNCTIONS = 50 };

const char *emit_array(Emitter *emitter, const char *type, const char *name, int count,
                       const char *const *items) {
    if (count == 0) return "NULL";
    fprintf(emitter->description, "\nstatic const %s %s[] = {\n", type, name);
    for (int i = 0; i < count; i++) fprintf(emitter->description, "    %s,\n", items[i]);
    fputs("};\n", emitter->description);
    return name;
}

void put_list(Emitter *emitter, FILE *members, const char *type, const char *one, const char *many,
              int count, const char *const *items) {
    if (count)
        fprintf(members, "    .%s_count = %d, .%s = %s,\n", one, count, many,
                emit_array(emitter, type, text_of(emitter->pool, "the_%s", many), count, items));
}

const char *emit_jets(Emitter *emitter, const char *name, int count, const FgJet *jets) {
    const char **items = NEW(emitter->pool, const char *, count);
    for (int i = 0; i < count; i++) items[i] = c_jet(emitter->pool, jets[i]);
    return emit_array(emitter, "FgJet", name, count, items);
}

/* Returns the members of its FgFunction, but for the origin. */
static const char *write_function(Emitter *emitter, const char *name, const FgFunction *function) {
    const Formula *formula = function->closure;
    FgPool *pool = emitter->pool;
    Program program = program_create(emitter->problem->algebra);
    for (int i = 0; i < function->output_count; i++)
        program_output(&program, text_of(&program.pool, "out[%d]", i), formula->outputs[i]);
    program_schedule(&program);
    FgBuffer text;
    const bool reads = put_statements(buffer_open(&text), &program,
                                      (Inputs){.source = "at->", .jets = formula->jets});
    /* As the name of a symbol, the text is a key. */
    const Expr body =
        expr_named(program.algebra, EXPR_SYMBOL, 0, buffer_close(&text, &program.pool));
    const char *attributes = attributes_for(&program);
    program_free(&program);
    const Remembered *earlier = map_find(&emitter->written, body);
    if (++emitter->function_count > MOST_UNSHARED_FUNCTIONS && earlier) return earlier->pointer;
    fprintf(emitter->description,
            "\n%sstatic void %s(const void *closure, const FgPoint *at, real *out) {\n%s    "
            "(void)closure%s;\n}\n",
            attributes, name, body->name, reads ? "" : ", (void)at");
    char *members = text_of(
        pool, "%s, NULL, %d, %s, %d, %s", name, function->output_count,
        c_uses(pool, function->uses), function->jet_count,
        emit_jets(emitter, text_of(pool, "%s_jets", name), function->jet_count, function->jets));
    return map_put(&emitter->written, body, (Remembered){.pointer = members}).pointer;
}

const char *emit_function(Emitter *emitter, const char *name, const FgFunction *function) {
    if (!function->evaluate) return "{0}";
    const char *members = write_function(emitter, name, function);
    return text_of(emitter->pool, "{%s, %s}", members, c_string(emitter->pool, function->origin));
}

void put_function(Emitter *emitter, FILE *members, const char *member, const char *name,
                  const FgFunction *function) {
    if (function->evaluate)
        fprintf(members, "    .%s = %s,\n", member, emit_function(emitter, name, function));
}
