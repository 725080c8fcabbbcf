/* Functions of a point: coefficients, boundary values, reported quantities. */
#ifndef FG_CONTRACT_FUNCTION_H
#define FG_CONTRACT_FUNCTION_H

#include "contract/tape.h"

/* For a function of hundreds of regions or thousands of parameters. An optimiser's time grows far
 * faster than such a function's length. */
#ifdef __clang__
#define FG_UNOPTIMISED __attribute__((optnone, noinline))
#else
#define FG_UNOPTIMISED __attribute__((optimize("O0")))
#endif

/* A derivative of a component of problem.known[rate]; for u and its rates that index is the order
 * in time. With the rate FG_CELL_MAP it is of the cell's map, and the component is an axis.
 *
 * Functions and kernels are pulled back by the generator, so they read derivatives along the
 * reference axes, and the runtime knows no chain rule. */
typedef struct {
    int component;
    uint8_t derivative[3], rate;
} FgJet;

enum { FG_CELL_MAP = UINT8_MAX };

typedef struct {
    real x[3];
    real cell_size; /* the largest distance between two of the cell's vertices */
    double xi[3];
    double outward[3];      /* a facet's normal on the reference cell */
    const real *jets;       /* [jet_count] of the function being called */
    const real *data;       /* [problem.data_count], this cell's */
    const double *measured; /* step.quantities, one after another; for `report` only */
    const double *parameters;
    double t;
} FgPoint;

/* What a function or a kernel reads besides parameters. The rest of its input may be left unset. */
enum {
    FG_USES_X = 1,
    FG_USES_XI = 2,
    FG_USES_NORMAL = 4,
    FG_USES_MAP = 8,
    FG_USES_CELL_SIZE = 16,
    FG_USES_JETS = 32, /* of known functions */
    FG_USES_DATA = 64,
    FG_USES_TIME = 128
};

/* Generated, interpreted or the runtime's own. Threads may call it at once. */
typedef struct {
    void (*evaluate)(const void *closure, const FgPoint *at, real *out); /* NULL if absent */
    const void *closure;
    int output_count;
    unsigned uses;
    int jet_count;
    const FgJet *jets;
    const char *origin; /* "rod.lua:7" */
} FgFunction;

static inline void fg_call(const FgFunction *function, const FgPoint *at, real *out) {
    function->evaluate(function->closure, at, out);
}

/* A number for each cell: a network's column, or 1 in a place and 0 elsewhere. */
typedef struct {
    const char *column; /* or NULL */
    int place;
    const char *origin;
} FgCellData;

#endif
