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

const char *uses_text(FgPool *pool, unsigned contains) {
    static const char *const flags[EXPR_SUM] = {[EXPR_X] = "X",
                                                [EXPR_XI] = "XI",
                                                [EXPR_NORMAL] = "NORMAL",
                                                [EXPR_TANGENT] = "TANGENT",
                                                [EXPR_CELL_SIZE] = "CELL_SIZE",
                                                [EXPR_UNKNOWN] = "JETS",
                                                [EXPR_DATA] = "DATA",
                                                [EXPR_TIME] = "TIME"};
    const char *text = NULL;
    for (unsigned kind = 0; kind < EXPR_SUM; kind++)
        if (flags[kind] && (contains & HAS(kind)))
            text =
                text_of(pool, "%s%sFG_USES_%s", text ? text : "", text ? " | " : "", flags[kind]);
    return text ? text : "0";
}

typedef struct Written {
    int count;
    const Expr *outputs;
    const char *members; /* of its FgFunction, but for the origin */
    struct Written *next;
} Written;

static const Written *find_written(const Emitter *emitter, int count, const Expr *outputs) {
    const Remembered *first = map_find(&emitter->written, outputs[0]);
    for (const Written *written = first ? first->pointer : NULL; written; written = written->next) {
        int same = 0;
        while (written->count == count && same < count &&
               expr_equal(written->outputs[same], outputs[same]))
            same++;
        if (same == count) return written;
    }
    return NULL;
}

static void note_written(Emitter *emitter, int count, const Expr *outputs, const char *members) {
    Remembered *first = map_find(&emitter->written, outputs[0]);
    Written *written = NEW(emitter->pool, Written, 1);
    Expr *copy = NEW(emitter->pool, Expr, count);
    for (int i = 0; i < count; i++) copy[i] = outputs[i];
    *written = (Written){count, copy, members, first ? first->pointer : NULL};
    if (first)
        first->pointer = written;
    else
        map_put(&emitter->written, outputs[0], (Remembered){.pointer = written});
}

static const char *write_function(Emitter *emitter, const char *name, int count,
                                  const Expr *outputs) {
    FgPool *pool = emitter->pool;
    FILE *out = emitter->description;
    Program program = program_create(emitter->problem->algebra);
    unsigned contains = 0;
    for (int i = 0; i < count; i++) {
        program_output(&program, text_of(&program.pool, "out[%d]", i), outputs[i]);
        contains |= outputs[i]->contains;
    }
    program_schedule(&program);
    const Exprs jets = expr_atoms(count, outputs, HAS(EXPR_UNKNOWN));
    fprintf(out,
            "\n%sstatic void %s(const void *closure, const FgPoint *at, real *out) {\n    "
            "(void)closure;\n",
            attributes_for(&program), name);
    if (!put_statements(out, &program, (Inputs){.source = "at->", .jets = jets}))
        fputs("    (void)at;\n", out);
    fputs("}\n", out);
    program_free(&program);

    const char **items = NEW(pool, const char *, jets.count);
    for (int i = 0; i < jets.count; i++) items[i] = c_jet(pool, jets.items[i]->jet);
    const char *jet_array =
        emit_array(emitter, "FgJet", text_of(pool, "%s_jets", name), jets.count, items);
    return text_of(pool, "%s, NULL, %d, %s, %d, %s", name, count, uses_text(pool, contains),
                   jets.count, jet_array);
}

const char *emit_function(Emitter *emitter, const char *name, const char *origin, int count,
                          const Expr *outputs) {
    if (count == 0) return "{0}";
    const bool shares = ++emitter->function_count > MOST_UNSHARED_FUNCTIONS;
    const Written *earlier = shares ? find_written(emitter, count, outputs) : NULL;
    const char *members =
        earlier ? earlier->members : write_function(emitter, name, count, outputs);
    if (shares && !earlier) note_written(emitter, count, outputs, members);
    return text_of(emitter->pool, "{%s, %s}", members, c_origin(emitter->pool, origin));
}
