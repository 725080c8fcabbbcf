/* Where data that is given in time breaks or peaks, so that steps can be cut there. */
#ifndef FG_STUDY_HISTORY_H
#define FG_STUDY_HISTORY_H

#include "model/model.h"
#include "tape/resolve.h"

typedef struct {
    double t;
    bool jumps; /* else the data only bends there */
} FgBreak;

/* For a stretch of the run: it looks only so many steps ahead. */
typedef struct {
    FgPool pool;
    FgModel *model;
    FgEncloser encloser;
    double end;      /* of the stretch */
    bool uneven;     /* the data jumps, or some step has to be cut */
    FgRange *ranges; /* of the tape's outputs */
    int64_t count;
    FgBreak *breaks; /* ascending; those at the steps' ends too */
    int64_t next;    /* the first that has not been passed; the caller's to move */
} FgHistory;

/* Times within this of each other are one. */
double fg_history_slack(const FgModel *model, double t);

/* A time just before or after a jump, with a side of -1 or 1. */
double fg_beside(const FgModel *model, const FgBreak *jump, int side);

/* Starts a stretch at the time `from`, with the model's parameters and step. A zeroed history is
 * empty, and its pool is the caller's to free. */
bool fg_history_plan(FgHistory *history, FgModel *model, double from);

/* By how much the data differs between two times, as a share of its range. */
double fg_history_change(const FgHistory *history, double from, double to);

#endif
