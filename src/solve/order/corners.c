/* A column of a cell's matrix is its action on one corner's function. A thread adds to the rows of
 * the corners whose nodes it owns. */
#include "solve/order/corners.h"

typedef struct {
    const FgLattice *lattice;
    const FgPointAction *action;
    FgMatrix *matrix;
    int count;       /* a cell's corners */
    int32_t *row_of; /* [the field's nodes], 1 more than its row, or 0 */
    int32_t *rows;   /* [cells][count] */
    int32_t *nodes;  /* [rows] */
} Corners;

static bool number_corners(FgPool *pool, FgPool *scratch, Corners *corners) {
    const FgLattice *lattice = corners->lattice;
    const FgMesh *mesh = lattice->context->mesh;
    const int m = lattice->line.count;
    corners->row_of = FG_NEW(scratch, int32_t, lattice->rows->count);
    corners->rows = FG_NEW(scratch, int32_t, (int64_t)mesh->blocks[0].count * corners->count);
    corners->nodes = FG_NEW(pool, int32_t, mesh->node_count);
    if (!corners->row_of || !corners->rows || !corners->nodes) return false;
    int32_t *row = corners->rows;
    for (int32_t cell = 0; cell < mesh->blocks[0].count; cell++)
        for (int k = 0; k < corners->count; k++) {
            const int place = (m - 1) * ((k & 1) + m * (k >> 1 & 1) + m * m * (k >> 2));
            const int32_t node = fg_lattice_unknown(lattice, cell, place) / lattice->components;
            if (!corners->row_of[node]) {
                corners->nodes[corners->matrix->rows] = node;
                corners->row_of[node] = ++corners->matrix->rows;
            }
            *row++ = corners->row_of[node] - 1;
        }
    corners->matrix->columns = corners->matrix->rows;
    return true;
}

/* The uses of each row by the cells are a linked list. Columns are met in ascending order, and the
 * pattern is symmetric, so each row is filled in order. The first pass only counts. */
static bool find_pattern(FgPool *pool, const Corners *corners) {
    FG_SCRATCH(scratch, pool->error);
    FgMatrix *matrix = corners->matrix;
    const int count = corners->count;
    const int64_t uses = (int64_t)corners->lattice->context->mesh->blocks[0].count * count;
    int64_t *last = FG_NEW(&scratch, int64_t, matrix->rows), total = 0;
    int64_t *earlier = FG_NEW(&scratch, int64_t, uses);
    int32_t *met = FG_NEW(&scratch, int32_t, matrix->rows);
    int32_t *lengths = FG_NEW(&scratch, int32_t, matrix->rows);
    if (!last || !earlier || !met || !lengths) return false;
    for (int64_t use = 0; use < uses; use++) {
        earlier[use] = last[corners->rows[use]];
        last[corners->rows[use]] = use + 1;
    }
    for (int fill = 0; fill < 2; fill++) {
        if (fill && !fg_matrix_allocate(pool, total, matrix)) return false;
        for (int32_t row = 0; row < matrix->rows; row++) {
            if (fill) matrix->start[row + 1] = matrix->start[row] + lengths[row];
            lengths[row] = 0;
            met[row] = -1;
        }
        for (int32_t column = 0; column < matrix->rows; column++)
            for (int64_t use = last[column]; use; use = earlier[use - 1])
                for (int k = 0; k < count; k++) {
                    const int32_t row = corners->rows[((use - 1) & -(int64_t)count) + k];
                    if (met[row] == column) continue;
                    met[row] = column;
                    if (fill) matrix->column[matrix->start[row] + lengths[row]] = column;
                    lengths[row]++;
                    total++;
                }
    }
    return true;
}

static bool add_cells(void *user, const FgBatch *batch, uint64_t mine) {
    const Corners *corners = user;
    const FgLattice *lattice = corners->lattice;
    const int count = corners->count, block = lattice->components, n = count * block;
    real unit[3 * FG_MAX_VERTICES] = {{0}}, columns[3][3 * FG_MAX_VERTICES];
    for (int j = 0; j < count; j++) {
        for (int d = 0; d < block; d++) {
            unit[d * count + j] = fg_all(1);
            fg_point_multiply(corners->action, batch->cells[0] / FG_LANES, unit,
                              fg_lattice_room(lattice), columns[d]);
            unit[d * count + j] = fg_all(0);
        }
        for (int lane = 0; lane < batch->count; lane++) {
            const int32_t *rows = corners->rows + (int64_t)batch->cells[lane] * count;
            for (int i = 0; i < count; i++) {
                if (!fg_owns(lattice->rows, mine, corners->nodes[rows[i]])) continue;
                double *value = corners->matrix->value +
                                fg_matrix_find(corners->matrix, rows[i], rows[j]) * block * block;
                for (int k = i; k < n; k += count)
                    for (int d = 0; d < block; d++) *value++ += columns[d][k][lane];
            }
        }
    }
    return true;
}

static void add_piece(const Corners *corners, const FgBorderPiece *piece) {
    const FgMatrix *matrix = corners->matrix;
    const int block = matrix->block;
    for (int k = 0; k < piece->size * piece->size; k++) {
        const int32_t i = piece->unknowns[k / piece->size], j = piece->unknowns[k % piece->size];
        const int64_t at =
            fg_matrix_find(matrix, corners->row_of[i / block] - 1, corners->row_of[j / block] - 1);
        matrix->value[(at * block + i % block) * block + j % block] += piece->entries[k];
    }
}

bool fg_corner_matrix(FgPool *pool, const FgLattice *lattice, const FgPointwise *cells,
                      const FgBorder *border, FgMatrix *matrix, const int32_t **nodes) {
    FG_SCRATCH(scratch, pool->error);
    *matrix = (FgMatrix){.block = lattice->components};
    Corners corners = {lattice, fg_point_action(&scratch, cells, &(FgLinePoints){2, {0, 1}}),
                       matrix, .count = 1 << lattice->dimension};
    if (!corners.action || !number_corners(pool, &scratch, &corners) ||
        !find_pattern(pool, &corners))
        return false;
    fg_lattice_share(lattice, add_cells, &corners);
    for (int32_t k = 0; k < border->count; k++) add_piece(&corners, &border->pieces[k]);
    *nodes = corners.nodes;
    return true;
}
