/* What a run found, in a few numbers. */
#ifndef FG_OUTPUT_SUMMARY_H
#define FG_OUTPUT_SUMMARY_H

#include "output/view.h"

#include <stdio.h>

typedef struct {
    const char *name;
    int count;
    bool list; /* shown as a list even with one value */
    const double *values;
} FgNamedValue;

typedef struct {
    int count;
    FgNamedValue *items;
} FgNamedValues;

typedef struct {
    const char *title, *solver;
    int64_t unknowns, cells, iterations;
    FgNamedValues parameters, report, reactions;
    FgNamedValues error;    /* "l2", "h1"; empty without an exact solution */
    FgNamedValues analysis; /* at the top level of the JSON: "steps", "eigenvalues", ... */
    FgNamedValues seconds;  /* ends with "total" */
} FgSummary;

void fg_summary_put_json(FILE *stream, const FgSummary *summary);

/* `nodal` is NULL, or a view whose columns are shown as a table. */
void fg_summary_put_text(FILE *stream, const FgSummary *summary, const FgView *nodal);

#endif
