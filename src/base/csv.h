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
    char separator;
    bool decimal_comma, decimal_point; /* some cell can only be read with that mark */
} FgCsv;

/* `raw` is in any encoding that fg_decode_text takes, with commas, semicolons, tabs or blanks
 * between cells. Titles, a row of units, rows that begin with #, empty rows and empty columns are
 * left out. A table with no row of data is bad input. */
bool fg_csv_parse(FgPool *pool, const FgText *raw, FgCsv *table);

static inline const char *fg_csv_cell(const FgCsv *table, int32_t row, int column) {
    return table->cells[(size_t)row * (size_t)table->columns + (size_t)column];
}

/* The column with this header, in any letter case, or -1. */
int fg_csv_column(const FgCsv *table, const char *header);

/* Whether a cell is a number with either decimal mark. */
bool fg_csv_looks_numeric(const char *cell);

/* A cell that is not a finite number, or could be read as two, is bad input. */
bool fg_csv_number(const FgCsv *table, int32_t row, int column, double *value, FgError *error);

#endif
