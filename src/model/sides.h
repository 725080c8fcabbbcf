/* The cells that hold a point, sorted into sides between which a value may truly jump. */
#ifndef FG_MODEL_SIDES_H
#define FG_MODEL_SIDES_H

#include "model/engine.h"

/* A smaller relative jump is not worth a word: the mean is within half of it. */
#define FG_NOTABLE_JUMP 0.01

/* Some scalar functions at one point. */
typedef struct {
    double *means;      /* [functions], over all the cells */
    int count;          /* of sides; with less than two, what follows is not set */
    bool joint;         /* they are members that meet, or lie beside a support or a load */
    const char *cause;  /* "where the material changes" */
    const char **names; /* [count]: "in 'steel'", "in member 3" */
    double *values;     /* [count][functions] */
    double *doubts;     /* [functions], how far discretisation and round-off may part two sides */
} FgSides;

/* At a measure's point, over all processes. With several points the means are summed. */
bool fg_probe(FgPool *pool, FgModel *model, const FgMeasure *measure, const FgFunction *functions,
              int count, FgSides *sides);

/* One function at any position in the mesh. It sets no mean. */
bool fg_probe_position(FgPool *pool, FgModel *model, const double x[3], const FgFunction *function,
                       FgSides *sides);

#endif
