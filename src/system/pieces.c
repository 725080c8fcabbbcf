#include "system/pieces.h"

#include "base/forest.h"

static int32_t number_pieces(const FgMatrix *matrix, int32_t *parent) {
    for (int32_t row = 0; row < matrix->rows; row++) {
        parent[row] = row;
        for (int64_t k = matrix->start[row]; matrix->column[k] < row; k++)
            if (parent[matrix->column[k]] != parent[row])
                fg_join_sets(parent, matrix->column[k], row);
    }
    return fg_number_sets(parent, matrix->rows);
}

/* Each local piece takes the largest label of those that it touches, until none changes. */
static void spread_labels(const FgModel *model, const FgPieces *pieces, double *labels,
                          double *spread) {
    for (double changed = 1; changed > 0;) {
        changed = 0;
        for (size_t i = 0; i < model->size; i++) spread[i] = labels[fg_piece_of(pieces, i)];
        model->engine->merge(model, FG_MAXIMUM, spread);
        for (size_t i = 0; i < model->size; i++)
            if (spread[i] > labels[fg_piece_of(pieces, i)]) {
                labels[fg_piece_of(pieces, i)] = spread[i];
                changed = 1;
            }
        fg_model_reduce(model, FG_MAXIMUM, &changed, 1);
    }
}

static bool join_processes(const FgModel *model, int32_t rows, FgPieces *pieces) {
    FG_SCRATCH(scratch, model->error);
    const int32_t local_count = pieces->count;
    double *labels = FG_NEW(&scratch, double, local_count);
    double *spread = FG_NEW(&scratch, double, model->size);
    if (!labels || !spread) return false;
    for (int32_t p = 0; p < local_count; p++) labels[p] = ldexp(model->engine->rank, 31) + p + 1;
    spread_labels(model, pieces, labels, spread);
    for (pieces->count = 0;; pieces->count++) {
        double largest = 0; /* a label that has its number is minus that number */
        for (int32_t p = 0; p < local_count; p++) largest = fmax(largest, labels[p]);
        fg_model_reduce(model, FG_MAXIMUM, &largest, 1);
        if (!(largest > 0)) break;
        for (int32_t p = 0; p < local_count; p++)
            if (labels[p] == largest) labels[p] = -pieces->count;
    }
    for (int32_t row = 0; row < rows; row++)
        pieces->of_row[row] = (int32_t)-labels[pieces->of_row[row]];
    return true;
}

bool fg_find_pieces(FgPool *pool, const FgModel *model, const FgMatrix *matrix, FgPieces *pieces) {
    *pieces = (FgPieces){1, matrix->block, NULL};
    if (model->mesh.grid.present && !model->engine->merge) return true;
    pieces->of_row = FG_NEW(pool, int32_t, matrix->rows);
    if (!pieces->of_row) return false;
    pieces->count = number_pieces(matrix, pieces->of_row);
    if (model->engine->merge && !join_processes(model, matrix->rows, pieces)) return false;
    if (pieces->count <= 1) {
        fg_pool_release(pool, pieces->of_row);
        *pieces = (FgPieces){1, matrix->block, NULL};
    }
    return true;
}
