/* The one reader of tables of numbers, as people and spreadsheets save them. */
#ifndef FG_BASE_CSV_H
#define FG_BASE_CSV_H

#include "base/text.h"

#include <stdint.h>

typedef struct {
    const char *name; /* of the file */
    int columns;
    int32_t rows;
    const char **headers; /* [columns], trimmed; NULL if the file has no header row */
    const char **cells;   /* [rows][columns], trimmed and unquoted */
    int32_t *lines;       /* [rows], the line of the file */
    bool decimal_comma;
} FgCsv;

/* `raw` is in any encoding that fg_decode_text takes. */
bool fg_csv_parse(FgPool *pool, const FgText *raw, FgCsv *table);

/* The column with this header, in any letter case, or -1. */
int fg_csv_column(const FgCsv *table, const char *header);

/* A cell that is not a finite number, or could be read as two, is bad input. */
bool fg_csv_number(const FgCsv *table, int32_t row, int column, double *value, FgError *error);

#endif
