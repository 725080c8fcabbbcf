/* What the printers of a solver's two generated files share. Each writes its definitions and
 * returns the C text that refers to them. */
#ifndef FEMGEN_EMIT_EMITTER_H
#define FEMGEN_EMIT_EMITTER_H

#include "emit/c_text.h"
#include "form/form.h"
#include "kernel/cell.h"

typedef struct {
    const Problem *problem;
    Equation equation;
    FgPool *pool;
    const char *prefix;
    FILE *kernels;     /* kernels.c */
    FILE *description; /* problem.c */
    int function_count;
    ExprMap written; /* functions, by their first outputs */
} Emitter;

/* In the runtime's folder, where the assembler finds it. */
#define EMBEDDED_MESH "embedded-mesh.dat"

/* The name of an FgCellKernel, or NULL if quadrature is to be used. */
const char *emit_cell_kernel(Emitter *emitter, int integral, FgOperator target, FgShape shape);
void put_kernel_comment(Emitter *emitter, const CellKernel *kernel, const Form *form,
                        FgOperator target, FgShape shape);
const char *operator_name(FgOperator target);

/* A pointer to the FgChain. */
const char *emit_chain(Emitter *emitter);

/* The initialiser of an FgFunction. `name` has an underscore, and so is no parameter's. */
const char *emit_function(Emitter *emitter, const char *name, const char *origin, int count,
                          const Expr *outputs);

/* The FG_USES_ for those kinds of atom. */
const char *uses_text(FgPool *pool, unsigned contains);

/* An array of `count` initialisers, or "NULL" if there are none. */
const char *emit_array(Emitter *emitter, const char *type, const char *name, int count,
                       const char *const *items);

/* The array of FgField, with the elements. */
const char *emit_fields(Emitter *emitter);

/* The type Setting_storage, the function settle_problem, and the array of FgParameter. */
const char *emit_setting(Emitter *emitter);

static inline bool has_sweeps(const Problem *problem) {
    return problem->analysis == FG_TRANSIENT && problem->space_dimension == 1 &&
           local_size(problem, FG_INTERVAL) > 1 && problem->mesh_spec.kind != FG_MESH_NETWORK &&
           problem->mesh_spec.kind != FG_MESH_NETWORK_CSV;
}

/* All of the above, and PREFIX_problem. */
void emit_problem(Emitter *emitter);

#endif
