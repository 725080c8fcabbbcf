/* The cells that hold a point, sorted into sides between which a value may truly jump. */
#ifndef FG_MODEL_SIDES_H
#define FG_MODEL_SIDES_H

#include "model/engine.h"

/* Some scalar functions at one point. */
typedef struct {
    double *means;      /* [functions], over all the cells */
    int count;          /* of sides; with less than two, what follows is not set */
    bool joint;         /* they are members that meet, or lie beside a support or a load */
    const char **names; /* [count]: "in 'steel'", "in member 3" */
    double *values;     /* [count][functions] */
    double *doubts;     /* [functions], how far discretisation and round-off may part two sides */
} FgSides;

/* At a measure's point, over all processes. With several points the means are summed. */
bool fg_probe(FgPool *pool, FgModel *model, const FgMeasure *measure, const FgFunction *functions,
              int count, FgSides *sides);

#endif
