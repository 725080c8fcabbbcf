/* What the printers of a solver's generated files share. Each writes its definitions and
 * returns the C text that refers to them. */
#ifndef FEMGEN_EMIT_EMITTER_H
#define FEMGEN_EMIT_EMITTER_H

#include "describe/describe.h"
#include "emit/c_text.h"
#include "kernel/kernel.h"

typedef struct {
    const Problem *problem;
    const FgProblem *contract; /* what is printed */
    Equation equation;
    FgPool *pool;
    const char *prefix;
    FILE *kernels;     /* kernels.c */
    FILE *general;     /* general.c */
    FILE *tables;      /* kernel-tables.h */
    FILE *loops;       /* loops.c */
    FILE *description; /* problem.c */
    int function_count, general_count, table_count;
    ExprMap written; /* functions, kernels and tables, by their text */
} Emitter;

/* In the runtime's folder, where the assembler finds it. */
#define EMBEDDED_MESH "embedded-mesh.dat"

/* The initialiser of an FgKernel, which is written unless an equal one was. It frees the plan. */
const char *emit_kernel(Emitter *emitter, Kernel *kernel);
void put_kernel_comment(FILE *out, FgPool *pool, const Kernel *kernel);

/* The name of an array of FgLoops, by shape. */
const char *emit_loops(Emitter *emitter);

/* The name under which that text was written before. If it was not, NULL, and `name` is noted. */
const char *written_as(Emitter *emitter, const char *text, const char *name);

/* A pointer to the FgChain. */
const char *emit_chain(Emitter *emitter);

/* The initialiser of an FgFunction. `name` has an underscore, and so is no parameter's. */
const char *emit_function(Emitter *emitter, const char *name, const FgFunction *function);

/* An array of `count` initialisers, or "NULL" if there are none. */
const char *emit_array(Emitter *emitter, const char *type, const char *name, int count,
                       const char *const *items);

const char *emit_jets(Emitter *emitter, const char *name, int count, const FgJet *jets);

/* These add to the `members` of a structure's initialiser, unless there is nothing to add. A list
 * is the array the_MANY, as the members ONE_count and MANY. */
void put_function(Emitter *emitter, FILE *members, const char *member, const char *name,
                  const FgFunction *function);
void put_list(Emitter *emitter, FILE *members, const char *type, const char *one, const char *many,
              int count, const char *const *items);

static inline const char *space_text(Emitter *emitter, const FgFunctionSpace *space) {
    return text_of(emitter->pool, "the_spaces + %td", space - emitter->contract->spaces);
}

/* The array of FgField, with the elements. */
const char *emit_fields(Emitter *emitter);

/* A pointer to the form, or to none. */
const char *form_text(Emitter *emitter, const FgForm *form);

/* Members of the FgProblem: the_forms; the parameters and the setting. */
void emit_forms(Emitter *emitter, FILE *members);
void emit_setting(Emitter *emitter, FILE *members);

static inline bool has_sweeps(const Problem *problem) {
    return problem->analysis == FG_TRANSIENT && problem->space_dimension == 1 &&
           local_size(problem, FG_INTERVAL) > 1 && problem->mesh_spec.kind != FG_MESH_NETWORK &&
           problem->mesh_spec.kind != FG_MESH_NETWORK_CSV;
}

/* All of the above, and PREFIX_problem. */
void emit_problem(Emitter *emitter);

#endif
