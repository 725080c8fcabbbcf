#include "solve/multigrid/rows.h"

#include "base/parallel.h"
#include "linear/block.h"
#include "linear/columns.h"

#include <string.h>

/* The rows that one thread has made. */
typedef struct {
    FgError error;
    FgPool pool;
    int64_t count, capacity;
    int32_t *column;
    double *value;
} Run;

static bool allocate_sum(FgPool *pool, int32_t columns, int area, FgRowSum *sum) {
    *sum = (FgRowSum){.column = FG_NEW(pool, int32_t, (size_t)columns + FG_COLUMN_LANES),
                      .seen = FG_NEW(pool, uint16_t, columns),
                      .value = FG_NEW(pool, double, (int64_t)columns *area)};
    return sum->column && sum->seen && sum->value;
}

static bool reserve(Run *run, int64_t capacity, int area) {
    run->capacity = capacity;
    run->column = fg_pool_resize(&run->pool, run->column, (size_t)capacity, sizeof(int32_t));
    run->value = fg_pool_resize(&run->pool, run->value, (size_t)(capacity * area), sizeof(double));
    return run->column && run->value;
}

FG_SPECIALISED void take_row(int size, FgRowSum *sum, Run *run) {
    const size_t area = (size_t)size * (size_t)size;
    fg_sort_columns(sum->column, sum->count, run->column + run->count, NULL);
    for (; sum->count > 0; sum->count--, run->count++) {
        const size_t column = (size_t)run->column[run->count];
        memcpy(run->value + (size_t)run->count * area, sum->value + column * area,
               area * sizeof(double));
        memset(sum->value + column * area, 0, area * sizeof(double));
        sum->seen[column] = 0;
    }
}

static void take_padded_row(int32_t width, FgRowSum *sum, Run *run) {
    for (int32_t k = 0; sum->count > 0 && k < width; k++, run->count++) {
        const int32_t column = sum->column[k < sum->count ? k : sum->count - 1];
        run->column[run->count] = column;
        run->value[run->count] = sum->value[column];
        sum->value[column] = sum->seen[column] = 0;
    }
    sum->count = 0;
}

/* Leaves each row's length in `start`. */
static void make_run(const FgRowSource *source, FgMatrix *matrix, int part, int parts, Run *run) {
    const int area = matrix->block * matrix->block;
    const FgSlice rows = fg_slice(matrix->rows, part, parts);
    FgRowSum sum, spare;
    run->pool = fg_pool(&run->error);
    if (!allocate_sum(&run->pool, matrix->columns, area, &sum) ||
        !allocate_sum(&run->pool, source->spare_columns, area, &spare) ||
        !reserve(run, source->expected_blocks / parts, area))
        return;
    for (int32_t i = rows.first; i < rows.end; i++) {
        source->add_row(source->context, i, &sum, &spare);
        const int32_t length = source->width && sum.count ? source->width : sum.count;
        const int64_t needed = run->count + length;
        if (needed > run->capacity && !reserve(run, 2 * needed, area)) return;
        matrix->start[i + 1] = length;
        if (source->width)
            take_padded_row(source->width, &sum, run);
        else
            FG_BY_BLOCK(matrix->block, take_row, &sum, run);
    }
}

static bool join_runs(FgPool *pool, const Run *runs, int parts, FgMatrix *matrix) {
    const int64_t area = matrix->block * matrix->block;
    for (int part = 0; part < parts; part++)
        if (runs[part].error.status != FG_OK) {
            *pool->error = runs[part].error;
            return false;
        }
    for (int32_t i = 0; i < matrix->rows; i++) matrix->start[i + 1] += matrix->start[i];
    matrix->column = FG_NEW(pool, int32_t, matrix->start[matrix->rows]);
    matrix->value = FG_NEW(pool, double, fg_matrix_value_count(matrix));
    if (!matrix->column || !matrix->value) return false;
    FG_OMP(parallel for if (parts > 1))
    for (int part = 0; part < parts; part++) {
        const Run *run = runs + part;
        const int64_t first = matrix->start[fg_slice(matrix->rows, part, parts).first];
        memcpy(matrix->column + first, run->column, (size_t)run->count * sizeof(int32_t));
        memcpy(matrix->value + first * area, run->value,
               (size_t)(run->count * area) * sizeof(double));
    }
    return true;
}

bool fg_build_rows(FgPool *pool, const FgRowSource *source, FgMatrix *matrix) {
    const int parts = source->threaded ? fg_thread_limit() : 1;
    Run *runs = FG_NEW(pool, Run, parts);
    matrix->start = FG_NEW(pool, int64_t, (size_t)matrix->rows + 1);
    if (!runs || !matrix->start) return false;
    FG_OMP(parallel for if (parts > 1))
    for (int part = 0; part < parts; part++) make_run(source, matrix, part, parts, runs + part);
    const bool done = join_runs(pool, runs, parts, matrix);
    for (int part = 0; part < parts; part++) fg_pool_free(&runs[part].pool);
    fg_pool_release(pool, runs);
    return done;
}
