/* A run of a model's analysis, in stages: the time steps, the modes, or the one steady solve. */
#ifndef FG_STUDY_RUN_H
#define FG_STUDY_RUN_H

#include "model/model.h"

typedef struct FgRun FgRun;

/* One kind of analysis. It knows nothing of frames, progress or interruption. */
typedef struct {
    /* Optional. Sets run->stages (1 by default) and run->state. In time, it leaves the initial
     * state. */
    bool (*start)(FgRun *run);
    /* Does stages run->done + 1 to run->done + count; the caller then adds to `done`. Afterwards
     * the model's state and time are those of the last: for modes, that mode's shape. */
    bool (*advance)(FgRun *run, int64_t count);
    /* Optional. Called before reports are taken, at any stage and perhaps again later: sets
     * the reactions and records results, if `advance` does not. */
    bool (*conclude)(FgRun *run);
    /* Optional. Frees what is not in run->pool, also after `start` has failed. */
    void (*release)(FgRun *run);
    /* Optional. Parameters have changed between two stages: drops what was made from the old ones,
     * and keeps the state and the time. Without it such a run starts again. */
    bool (*refresh)(FgRun *run);
} FgProcedure;

struct FgRun {
    FgPool pool;
    FgModel *model;
    const FgProcedure *procedure;
    void *state; /* the procedure's own */
    int64_t done, stages;
};

extern const FgProcedure fg_steady_linear, fg_steady_nonlinear, fg_transient, fg_modes;

/* Runs the step's own procedure on ever finer meshes, and leaves the model on the last. */
extern const FgProcedure fg_adaptive;

/* Prepares the model and starts its analysis. Free the run after a failure too. */
bool fg_run_start(FgRun *run, FgModel *model);

/* The same for a model that is prepared. Unless `adaptive`, it stays on its present mesh. */
bool fg_run_start_prepared(FgRun *run, FgModel *model, bool adaptive);

/* At most `count` more stages. */
bool fg_run_advance(FgRun *run, int64_t count);

/* Takes up changed parameters, for a procedure that can. */
bool fg_run_refresh(FgRun *run);

bool fg_run_conclude(FgRun *run);
void fg_run_free(FgRun *run); /* harmless on a zeroed run */

/* Either function may be NULL. */
typedef struct {
    void *user;
    /* The model holds a state to be saved: at a time, or the mode of that number. */
    bool (*frame)(void *user, double stamp);
    /* Called several times a second in a long run. False stops it after the present stage. */
    bool (*proceed)(void *user, const FgRun *run);
    int64_t every; /* time steps between frames; 0 gives about a hundred frames */
} FgObserver;

/* Does the remaining stages and concludes. If it was stopped, `done` stays below `stages`. */
bool fg_run_finish(FgRun *run, const FgObserver *observer);

#endif
