/* Tables that come as text: LaTeX's matrices, rows in brackets, CSV, or columns between blanks. */
#ifndef FEMGEN_AUDIT_SHEET_H
#define FEMGEN_AUDIT_SHEET_H

#include "spec/value.h"

/* One matrix with what multiplies it. */
typedef struct {
    Value table;        /* rows of strings and numbers, as if typed in Lua; a blank is "" */
    const char *factor; /* or NULL */
    bool diagonal;      /* it lists just that */
} Sheet;

/* Their sum is the table. */
typedef struct {
    int count;
    Sheet *items;
    Texts notes; /* of what was passed over */
} Sheets;

/* With `file`, origins are its lines; else all are `origin`. Stops at bad input. */
Sheets sheets_read(Algebra *algebra, const char *text, const char *origin, const char *file);

#endif
