/* What each of the cells that hold a point has there: values, and all that tells its side. */
#ifndef FG_MODEL_PROBE_H
#define FG_MODEL_PROBE_H

#include "model/model.h"

/* Values that agree to this share are not looked into. */
#define FG_AGREEMENT 1e-3

/* Each is all doubles, so that processes can add up their tables. */
typedef struct {
    double share, tag;
    double x[3];                 /* just inside */
    double end, held, inward[3]; /* on lines: xi; 1 at a support or a load; a unit vector */
} FgProbeCell;

typedef struct {
    double value, trust;
    double reversed;          /* if the line ran the other way */
    double change, round_off; /* from the centre of the cell; see fg_read_errors */
} FgProbeValue;

typedef struct {
    int count;
    FgLocation *at; /* NULL once gathered */
    FgProbeCell *cells;
    FgProbeValue *values; /* [count][functions] */
    double *materials;    /* [count][outputs][2] */
    int *sides;
    int first; /* once gathered: this process's first row */
} FgProbeTable;

typedef struct {
    FgPool *pool;
    FgModel *model;
    const FgFunction *functions;
    int count;
    FgFunction material;
    bool *held;      /* [nodes], on lines */
    double *largest; /* [rates][fields] */
} FgProbe;

static inline FgProbeValue *fg_probed(const FgProbe *probe, const FgProbeTable *table, int row,
                                      int function) {
    return &table->values[row * probe->count + function];
}

/* Starts a table with this process's cells of a measure at points, or on a boundary of lines. */
bool fg_list_probed(const FgProbe *probe, const FgMeasure *measure, FgProbeTable *table);

/* Given the locations: each value, and its trust. */
bool fg_read_values(const FgProbe *probe, FgProbeTable *table);

/* After that: a load inside a member parts its cell in two, with a row for each. */
bool fg_part_at_load(const FgProbe *probe, FgProbeTable *table);

/* Sets the members after `count`, which the next two need. */
bool fg_prepare_probe(FgProbe *probe);

/* The cells' tags, directions and materials, and the reversed values. */
bool fg_read_settings(const FgProbe *probe, FgProbeTable *table);

/* Each value's change across its cell, and how far the unknowns' round-off can move it. */
bool fg_read_errors(const FgProbe *probe, FgProbeTable *table);

/* out[table->count]: a function in each cell, had it the material of another with that position and
 * these data, which are as in `materials`. */
bool fg_read_swapped(const FgProbe *probe, const FgProbeTable *table, int function,
                     const double x[3], const double *data, double *out);

#endif
