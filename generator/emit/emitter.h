/* What the printers of a solver's two generated files share. Each writes its definitions and
 * returns the C text that refers to them. */
#ifndef FEMGEN_EMIT_EMITTER_H
#define FEMGEN_EMIT_EMITTER_H

#include "describe/describe.h"
#include "emit/c_text.h"
#include "kernel/cell.h"

typedef struct {
    const Problem *problem;
    const FgProblem *contract; /* what is printed */
    Equation equation;
    FgPool *pool;
    const char *prefix;
    FILE *kernels;     /* kernels.c */
    FILE *description; /* problem.c */
    int function_count;
    ExprMap written; /* functions, by their statements */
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
