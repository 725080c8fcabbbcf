/* Functions of a point, and arrays, in a solver's problem.c. */
#include "emit/emitter.h"

#include "emit/statements.h"

#include <string.h>

/* A short file reads best with a function for each purpose. In a long one, equal functions are
 * written once: a thousand probes or loads then cost the compiler as little as one. */
enum { MOST_UNSHARED_FUNCTIONS = 50 };

/* As the name of a symbol, the text is a key. */
const char *written_as(Emitter *emitter, const char *text, const char *name) {
    const Expr key = expr_named(emitter->problem->algebra, EXPR_SYMBOL, 0, text);
    const Remembered *known = map_find(&emitter->written, key);
    if (!known) map_put(&emitter->written, key, (Remembered){.pointer = (void *)name});
    return known ? known->pointer : NULL;
}

const char *emit_array(Emitter *emitter, const char *type, const char *name, int count,
                       const char *const *items) {
    if (count == 0) return "NULL";
    fprintf(emitter->description, "\nstatic const %s %s[] = {\n", type, name);
    for (int i = 0; i < count; i++) fprintf(emitter->description, "    %s,\n", items[i]);
    fputs("};\n", emitter->description);
    return name;
}

const char *emit_function(Emitter *emitter, const void *address, const char *name) {
    const FgFunction *function = address;
    if (!function->evaluate) return NULL;
    const Formula *formula = function->closure;
    FgPool *pool = emitter->pool;
    Program program = program_create(emitter->problem->algebra);
    for (int i = 0; i < function->output_count; i++)
        program_output(&program, STEP_OUTPUT, PER_CELL, text_of(&program.pool, "out[%d]", i),
                       formula->outputs[i]);
    program_schedule(&program);
    for (int i = 0; i < formula->jets.count; i++) {
        Value *jet = program_value(&program, formula->jets.items[i]);
        if (jet) jet->source = text_of(&program.pool, "at->jets[%d]", i);
    }
    name_inputs(&program, emitter->problem, "at");
    FgBuffer text;
    put_statements(buffer_open(&text), 4, &program, ALL_STAGES);
    const char *body = buffer_close(&text, pool), *attributes = attributes_for(&program);
    program_free(&program);
    const char *earlier = written_as(emitter, body, name);
    if (++emitter->function_count > MOST_UNSHARED_FUNCTIONS && earlier) return earlier;
    fprintf(emitter->description,
            "\n%sstatic void %s(const void *closure, const FgPoint *at, real *out) {\n%s"
            "    (void)closure%s;\n}\n",
            attributes, name, body, strstr(body, "at->") ? "" : ", (void)at");
    return name;
}
