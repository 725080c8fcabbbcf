#include "output/market.h"

#include "base/file.h"
#include "base/number.h"

#include <inttypes.h>

/* Returns how many there are; with no stream, only counts them. */
static int64_t put_entries(FILE *stream, const FgMatrix *matrix, const int32_t *row_of) {
    int64_t count = 0;
    for (int64_t node = 0, i = 0; node < matrix->rows; node++)
        for (int r = 0; r < matrix->block; r++, i++)
            FG_ROW_ENTRIES (matrix, node, r, j, at) {
                count += matrix->value[at] != 0;
                if (stream && matrix->value[at] != 0)
                    fprintf(stream, "%d %d %s\n", row_of[i] + 1, row_of[j] + 1,
                            fg_format_number(matrix->value[at]).text);
            }
    return count;
}

bool fg_write_matrix_market(const char *path, const FgMatrix *matrix, const int32_t *row_of,
                            FgError *error) {
    FgFile file;
    if (!fg_file_open(&file, path, error)) return false;
    fputs("%%MatrixMarket matrix coordinate real general\n", file.stream);
    fprintf(file.stream, "%zu %zu %" PRId64 "\n", fg_matrix_size(matrix), fg_matrix_size(matrix),
            put_entries(NULL, matrix, row_of));
    put_entries(file.stream, matrix, row_of);
    return fg_file_commit(&file, error);
}
