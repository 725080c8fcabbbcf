/* A problem on its mesh, with its present state and what has been found so far. */
#ifndef FG_MODEL_MODEL_H
#define FG_MODEL_MODEL_H

#include "assembly/assemble.h"
#include "constraint/constraints.h"
#include "linear/solver.h"
#include "model/request.h"
#include "output/summary.h"

typedef struct FgEngine FgEngine;

typedef enum {
    FG_CLOCK_MESH,
    FG_CLOCK_SETUP,
    FG_CLOCK_ASSEMBLE,
    FG_CLOCK_SOLVE,
    FG_CLOCK_OUTPUT, /* reports and files */
    FG_CLOCK_COUNT
} FgClock;

/* What a run has found besides the state. Cleared when the next one starts. */
typedef struct {
    FgPool pool;
    const char *solver; /* a system keeps these three */
    int64_t iterations;
    double residual;        /* true and relative, of the last linear solve */
    FgNamedValues analysis; /* from fg_model_record */
    int warning_count;
    const char **warnings;
    const double *cell_estimates; /* [cells], shown in output files; or NULL */
} FgFindings;

typedef struct FgModel {
    FgPool pool, mesh_pool; /* the second is emptied when the mesh changes */
    FgError *error;
    const FgProblem *problem;
    const FgStep *step; /* the one that it runs */
    const FgEngine *engine;
    FgRequest request;
    double *parameters;
    FgSetting *setting;
    const FgPlace *places; /* the setting's, as they apply to this process's mesh */
    bool needs_mesh;

    /* From the request, or else the spec. */
    double time_step, stop, tolerance;
    FgMethod method;

    FgMesh mesh;
    const char *contact; /* the warning of bodies that touch in the spec's mesh, or NULL */
    FgSpace space;
    FgContext context; /* context.t is the model's time, and context.known points to `state` */
    size_t size;       /* of a vector: space.unknown_count */
    const bool *owned; /* [size], the unknowns that this process counts; NULL if all */
    int64_t total_unknowns, total_cells; /* over all processes */
    FgConstraints constraints;
    struct FgClaims *claims; /* private to fixed.c */
    double **state; /* [problem->known_count]: zero when a run starts; the operand's is NULL */
    bool state_used;

    FgFindings findings;
    void (*on_warning)(const char *text); /* or NULL */
    double seconds[FG_CLOCK_COUNT], clock_started;
    FgClock clock;
} FgModel;

/* Checks the request; the mesh is left to fg_model_prepare. The model must not be moved, and all it
 * is given must outlive it. Free it after a failure too. */
bool fg_model_create(FgModel *model, const FgProblem *problem, const FgRequest *request,
                     const FgEngine *engine, FgError *error);
void fg_model_free(FgModel *model);

/* NULL and 0 give the defaults. */
bool fg_model_choose_solver(FgModel *model, const char *name, double tolerance);

void fg_model_set_parameter(FgModel *model, int index, double value);

/* Makes the model ready for a run: the mesh, space and conditions if they are missing or out of
 * date, the problem's checks, time 0, a zero state and no findings. */
bool fg_model_prepare(FgModel *model);

/* Takes over `mesh`, even on failure, and makes all that depends on it anew. The findings stay. */
bool fg_model_replace_mesh(FgModel *model, FgMesh *mesh);

/* Evaluates the fixed values at time t. The model's own time stays. */
bool fg_fix_values_at(FgModel *model, double t);

/* Of the fixed values, over all processes; infinite if there are none. */
void fg_fixed_range(const FgModel *model, double *least, double *greatest);

/* Sets the fixed entries of one rate of the state. */
static inline void fg_impose_fixed(const FgModel *model, int rate) {
    fg_constraints_put(&model->constraints, model->constraints.values[rate], model->state[rate]);
}

/* A value for the summary, such as "steps". It is copied, and replaces one of the same name, which
 * must last. */
bool fg_model_record(FgModel *model, const char *name, const double *values, int count, bool list);

/* The same text is given only once in a run. */
FG_PRINTF(2) void fg_model_warn(FgModel *model, const char *format, ...);

/* That refinement has gone past what the first mesh's fg_chord_error allows. */
void fg_warn_of_chords(FgModel *model, double share);

/* Charges the time from now on to `clock`. Returns the one that was running. */
FgClock fg_model_clock(FgModel *model, FgClock clock);

/* Since some fixed moment. */
double fg_seconds(void);

#endif
