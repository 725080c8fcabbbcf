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
void put_kernel_comment(FILE *out, FgPool *pool, const Kernel *kernel, bool nonlinear);

/* The name of an array of FgLoops, by shape. */
const char *emit_loops(Emitter *emitter);

/* The name under which that text was written before. If it was not, NULL, and `name` is noted. */
const char *written_as(Emitter *emitter, const char *text, const char *name);

/* A pointer to the FgChain, or NULL. */
const char *emit_chain(Emitter *emitter);

/* Writes the code of an FgFunction, and returns its name; NULL if it is absent. `name` has an
 * underscore, and so is no parameter's. */
const char *emit_function(Emitter *emitter, const void *address, const char *name);

/* An array of `count` initialisers, or "NULL" if there are none. */
const char *emit_array(Emitter *emitter, const char *type, const char *name, int count,
                       const char *const *items);

/* The members of that name of the FgElement `owner`. */
const char *emit_inside(Emitter *emitter, const void *owner, const char *name);
const char *emit_powers(Emitter *emitter, const void *owner, const char *name);
const char *emit_basis(Emitter *emitter, const void *owner, const char *name);

/* The initialiser of the FgIntegral.kernels at that address. */
const char *emit_kernels_by_shape(Emitter *emitter, const void *address);

static inline bool has_sweeps(const Problem *problem) {
    return problem->analysis == FG_TRANSIENT && problem->space_dimension == 1 &&
           local_size(problem, FG_INTERVAL) > 1 &&
           problem->mesh_spec.source.kind != FG_MESH_NETWORK &&
           problem->mesh_spec.source.kind != FG_MESH_NETWORK_CSV;
}

/* All of the above, and PREFIX_problem. */
void emit_problem(Emitter *emitter);

#endif
