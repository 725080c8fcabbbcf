/* Each row is built from the cells that have it, with a mark for each column met so far. */
#include "assembly/pattern.h"

#include "assembly/cache.h"
#include "base/memory.h"
#include "base/parallel.h"
#include "linear/block.h"
#include "linear/columns.h"

enum { ROWS_AT_ONCE = 512, MAX_PARTS = 4, GROUP = 4 };

/* For each row, where it stands in the block's table of_cells, as cell << shift | local row. */
typedef struct {
    int shift;
    int64_t *start; /* [rows + 1] */
    uint32_t *uses;
} Incidence;

typedef struct {
    const FgRows *rows;
    int block_count;
    Incidence blocks[FG_MAX_BLOCKS];
    int32_t **marks; /* [threads][rows] */
    int32_t **found; /* [threads][longest row, padded] */
} Builder;

static void place_uses(const int32_t *table, int n, int shift, FgSlice cells, uint32_t *next,
                       uint32_t *uses) {
    table += (int64_t)cells.first * n;
    for (int32_t cell = cells.first; cell < cells.end; cell++)
        for (int i = 0; i < n; i++) uses[next[*table++]++] = (uint32_t)cell << shift | (uint32_t)i;
}

/* Each part of the cells counts its uses of every row, and then places them after those of the
 * parts before it. */
static bool invert_table(FgPool *scratch, const FgRows *rows, int block, int32_t cells,
                         Incidence *incidence) {
    const int n = rows->per_cell[block],
              parts = rows->threads < MAX_PARTS ? rows->threads : MAX_PARTS;
    const int32_t *table = rows->of_cells[block];
    const int64_t count = rows->count;
    int shift = 0;
    while (1 << shift < n) shift++;
    if ((uint64_t)cells << shift > UINT32_MAX)
        return fg_fail(scratch->error, FG_NO_ANSWER,
                       "out of memory: the matrix of %d cells with %d rows each is too large",
                       cells, n);
    int64_t *start = FG_NEW(scratch, int64_t, count + 1);
    uint32_t *uses = FG_NEW(scratch, uint32_t, (int64_t)cells * n);
    uint32_t *next = FG_NEW(scratch, uint32_t, parts * count), at = 0;
    if (!start || !uses || !next) return false;
    FG_OMP(parallel for num_threads(parts))
    for (int part = 0; part < parts; part++) {
        const FgSlice own = fg_slice(cells, part, parts);
        uint32_t *counts = next + part * count;
        for (int64_t i = (int64_t)own.first * n, end = (int64_t)own.end * n; i < end; i++)
            counts[table[i]]++;
    }
    for (int64_t row = 0; row < count; start[++row] = at)
        for (int part = 0; part < parts; part++) {
            at += next[part * count + row];
            next[part * count + row] = at - next[part * count + row];
        }
    FG_OMP(parallel for num_threads(parts))
    for (int part = 0; part < parts; part++)
        place_uses(table, n, shift, fg_slice(cells, part, parts), next + part * count, uses);
    fg_pool_release(scratch, next);
    *incidence = (Incidence){shift, start, uses};
    return true;
}

/* Calls kernel(n, ...) with a constant for the rows of the commonest cells. */
#define BY_ROWS(n, kernel, ...)                                                                    \
    ((n) == 4    ? kernel(4, __VA_ARGS__)                                                          \
     : (n) == 10 ? kernel(10, __VA_ARGS__)                                                         \
                 : kernel(n, __VA_ARGS__))

/* In three passes, so that no load follows a store whose address waits on the count. */
FG_SPECIALISED int32_t mark_group(int size, const int32_t *columns, int32_t stamp, int32_t *marks,
                                  int32_t *found, int32_t count) {
    int32_t column[GROUP], before[GROUP];
    FG_UNROLL
    for (int j = 0; j < size; j++) column[j] = columns[j];
    FG_UNROLL
    for (int j = 0; j < size; j++) {
        before[j] = marks[column[j]];
        marks[column[j]] = stamp;
    }
    FG_UNROLL
    for (int j = 0; j < size; j++) {
        if (found) found[count] = column[j];
        count += before[j] != stamp;
    }
    return count;
}

FG_SPECIALISED int32_t find_in_block(size_t n, Incidence incidence, const int32_t *table,
                                     int32_t row, int32_t stamp, int32_t *restrict marks,
                                     int32_t *restrict found, int32_t count) {
    for (int64_t at = incidence.start[row], end = incidence.start[row + 1]; at < end; at++) {
        const int32_t *columns = table + (incidence.uses[at] >> incidence.shift) * n;
        size_t j = 0;
        for (; j + GROUP <= n; j += GROUP)
            count = mark_group(GROUP, columns + j, stamp, marks, found, count);
        FG_UNROLL
        for (; j < n; j++) count = mark_group(1, columns + j, stamp, marks, found, count);
    }
    return count;
}

/* Marks the row's columns with `stamp`, and lists them unless `found` is NULL. */
FG_SPECIALISED int32_t find_columns(const Builder *builder, int32_t row, int32_t stamp,
                                    int32_t *restrict marks, int32_t *restrict found) {
    int32_t count = 0;
    for (int block = 0; block < builder->block_count; block++)
        count =
            BY_ROWS((size_t)builder->rows->per_cell[block], find_in_block, builder->blocks[block],
                    builder->rows->of_cells[block], row, stamp, marks, found, count);
    return count;
}

FG_SPECIALISED void store_in_block(size_t n, Incidence incidence, const int32_t *table, int32_t row,
                                   const int32_t *marks, int width, void *restrict positions) {
    for (int64_t at = incidence.start[row], end = incidence.start[row + 1]; at < end; at++) {
        const size_t cell = incidence.uses[at] >> incidence.shift;
        const size_t first = (cell * n + incidence.uses[at] - (cell << incidence.shift)) * n;
#pragma GCC unroll 10
        for (size_t j = 0; j < n; j++) {
            const int32_t position = marks[table[cell * n + j]];
            if (width == 1) ((uint8_t *)positions)[first + j] = (uint8_t)position;
            if (width == 2) ((uint16_t *)positions)[first + j] = (uint16_t)position;
            if (width == 4) ((uint32_t *)positions)[first + j] = (uint32_t)position;
        }
    }
}

static inline void store_positions(const Builder *builder, int32_t row, const int32_t *marks,
                                   FgPattern *pattern) {
    for (int block = 0; block < builder->block_count; block++) {
        const size_t n = (size_t)builder->rows->per_cell[block];
        const int32_t *table = builder->rows->of_cells[block];
        if (pattern->width == 1)
            BY_ROWS(n, store_in_block, builder->blocks[block], table, row, marks, 1,
                    pattern->positions[block]);
        else
            store_in_block(n, builder->blocks[block], table, row, marks, pattern->width,
                           pattern->positions[block]);
    }
}

/* Whether the row has the cells, and so the columns, of the one before it in a thread's run: as the
 * dofs inside one face have, or the components of a node. */
static bool repeats_last_row(const Builder *builder, int32_t row) {
    for (int block = 0; block < builder->block_count && row % ROWS_AT_ONCE; block++) {
        const Incidence *incidence = &builder->blocks[block];
        const int64_t *start = incidence->start + row, count = start[1] - start[0];
        if (start[0] - start[-1] != count) return false;
        for (const uint32_t *use = incidence->uses + start[0]; use < incidence->uses + start[1];
             use++)
            if ((use[0] ^ use[-count]) >> incidence->shift) return false;
    }
    return row % ROWS_AT_ONCE != 0;
}

/* Returns the length of the longest row. */
static int64_t count_rows(const Builder *builder, int64_t *start) {
    const int32_t count = builder->rows->count;
    FG_OMP(parallel for schedule(dynamic, ROWS_AT_ONCE) num_threads(builder->rows->threads))
    for (int32_t row = 0; row < count; row++)
        start[row + 1] =
            repeats_last_row(builder, row)
                ? start[row]
                : find_columns(builder, row, row + 1, builder->marks[fg_thread_index()], NULL);
    int64_t longest = 0;
    for (int32_t row = 0; row < count; row++) {
        if (start[row + 1] > longest) longest = start[row + 1];
        start[row + 1] += start[row];
    }
    return longest;
}

/* The stamps are negative here, unlike those of the count and unlike positions. */
static void fill_rows(const Builder *builder, FgPattern *pattern) {
    const FgMatrix *matrix = &pattern->matrix;
    FG_OMP(parallel for schedule(dynamic, ROWS_AT_ONCE) num_threads(builder->rows->threads))
    for (int32_t row = 0; row < matrix->rows; row++) {
        int32_t *marks = builder->marks[fg_thread_index()];
        int32_t *found = builder->found[fg_thread_index()];
        int32_t *columns = matrix->column + matrix->start[row];
        const int64_t count = matrix->start[row + 1] - matrix->start[row];
        if (repeats_last_row(builder, row)) /* and the marks are still its positions */
            memcpy(columns, columns - count, (size_t)count * sizeof *columns);
        else
            fg_sort_columns(found, find_columns(builder, row, -1, marks, found), columns, marks);
        store_positions(builder, row, marks, pattern);
    }
}

static bool build(FgPool *pool, FgPool *scratch, const FgMesh *mesh, FgPattern *pattern) {
    const FgRows *rows = pattern->rows;
    FgMatrix *matrix = &pattern->matrix;
    Builder builder = {rows, mesh->block_count, .marks = FG_NEW(scratch, int32_t *, rows->threads),
                       .found = FG_NEW(scratch, int32_t *, rows->threads)};
    double pairs = 0; /* of nodes within a cell, each of which gets a position */
    for (int block = 0; block < mesh->block_count; block++)
        pairs += (double)mesh->blocks[block].count * rows->per_cell[block] * rows->per_cell[block];
    if (!fg_fits_memory(pairs, "the matrix", pool->error)) return false;
    matrix->start = FG_NEW(pool, int64_t, (int64_t)rows->count + 1);
    if (!builder.marks || !builder.found || !matrix->start) return false;
    for (int block = 0; block < mesh->block_count; block++)
        if (!invert_table(scratch, rows, block, mesh->blocks[block].count, &builder.blocks[block]))
            return false;
    for (int thread = 0; thread < rows->threads; thread++) {
        builder.marks[thread] = FG_NEW(scratch, int32_t, rows->count);
        if (!builder.marks[thread]) return false;
    }
    const int64_t longest = count_rows(&builder, matrix->start);
    pattern->width = longest <= UINT8_MAX + 1 ? 1 : longest <= UINT16_MAX + 1 ? 2 : 4;
    const double entry_bytes = 4 + 8.0 * matrix->block * matrix->block;
    if (!fg_fits_memory(pairs * pattern->width + entry_bytes * (double)matrix->start[rows->count],
                        "the matrix", pool->error))
        return false;
    for (int thread = 0; thread < rows->threads; thread++) {
        builder.found[thread] = FG_NEW(scratch, int32_t, longest + FG_COLUMN_LANES);
        if (!builder.found[thread]) return false;
    }
    for (int block = 0; block < mesh->block_count; block++) {
        const size_t n = (size_t)rows->per_cell[block];
        pattern->positions[block] = fg_pool_allocate(
            pool, (size_t)mesh->blocks[block].count * n * n, (size_t)pattern->width);
        if (!pattern->positions[block]) return false;
    }
    matrix->column = FG_NEW(pool, int32_t, matrix->start[rows->count]);
    if (matrix->column) fill_rows(&builder, pattern);
    return matrix->column != NULL;
}

const FgPattern *fg_pattern(FgContext *context) {
    if (context->cache->pattern) return context->cache->pattern;
    const FgRows *rows = fg_rows(context);
    FgPattern *pattern = FG_NEW(&context->pool, FgPattern, 1);
    if (!rows || !pattern) return NULL;
    pattern->rows = rows;
    pattern->matrix =
        (FgMatrix){.rows = rows->count, .columns = rows->count, .block = context->space->block};
    FG_SCRATCH(scratch, context->pool.error);
    if (build(&context->pool, &scratch, context->mesh, pattern)) context->cache->pattern = pattern;
    return context->cache->pattern;
}
