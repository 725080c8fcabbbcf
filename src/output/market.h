/* Matrices in the Matrix Market exchange format. */
#ifndef FG_OUTPUT_MARKET_H
#define FG_OUTPUT_MARKET_H

#include "linear/matrix.h"

/* Writes every entry that is not zero, with all its digits. `row_of` gives each unknown its row and
 * column in the file, counted from 0. */
bool fg_write_matrix_market(const char *path, const FgMatrix *matrix, const int32_t *row_of,
                            FgError *error);

#endif
