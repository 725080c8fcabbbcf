#include "output/market.h"

#include "base/file.h"
#include "base/number.h"

#include <inttypes.h>

static int64_t number_of(const int32_t *row_of, int64_t unknown) {
    return (row_of ? row_of[unknown] : unknown) + 1;
}

/* Returns how many there are; with no stream, only counts them. */
static int64_t put_entries(FILE *stream, const FgMatrix *matrix, const int32_t *row_of) {
    const int64_t block = matrix->block;
    int64_t count = 0;
    for (int64_t unknown = 0; unknown < matrix->rows * block; unknown++) {
        const int64_t row = number_of(row_of, unknown), node = unknown / block;
        for (int64_t at = matrix->start[node]; row > 0 && at < matrix->start[node + 1]; at++) {
            const double *values = matrix->value + (at * block + unknown % block) * block;
            for (int c = 0; c < block; c++) {
                const int64_t column = number_of(row_of, matrix->column[at] * block + c);
                if (values[c] == 0 || column == 0) continue;
                count++;
                if (stream)
                    fprintf(stream, "%" PRId64 " %" PRId64 " %s\n", row, column,
                            fg_format_number(values[c]).text);
            }
        }
    }
    return count;
}

static int64_t highest_number(const int32_t *row_of, int64_t unknowns) {
    int64_t highest = 0;
    for (int64_t unknown = 0; unknown < unknowns; unknown++)
        if (number_of(row_of, unknown) > highest) highest = number_of(row_of, unknown);
    return highest;
}

bool fg_write_matrix_market(const char *path, const FgMatrix *matrix, const int32_t *row_of,
                            FgError *error) {
    FgFile file;
    if (!fg_file_open(&file, path, error)) return false;
    fputs("%%MatrixMarket matrix coordinate real general\n", file.stream);
    fprintf(file.stream, "%" PRId64 " %" PRId64 " %" PRId64 "\n",
            highest_number(row_of, (int64_t)matrix->rows * matrix->block),
            highest_number(row_of, (int64_t)matrix->columns * matrix->block),
            put_entries(NULL, matrix, row_of));
    put_entries(file.stream, matrix, row_of);
    return fg_file_commit(&file, error);
}
