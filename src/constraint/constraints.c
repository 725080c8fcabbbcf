/* The map's operations on vectors and on assembled matrices. Each visits the constrained unknowns
 * and their neighbours only; the matrix's pattern is symmetric, so a row leads to its column. */
#include "constraint/constraints.h"

#include "linear/vector.h"

#include <assert.h>
#include <string.h>

void fg_constraints_unpin(FgConstraints *constraints) {
    fg_pool_free(&constraints->floating_pool);
    constraints->floating = NULL;
}

int32_t *fg_constraints_numbering(FgPool *pool, const FgConstraints *constraints) {
    int32_t *numbers = FG_NEW(pool, int32_t, constraints->size);
    for (int32_t i = 0, k = 0; numbers && (size_t)i < constraints->size; i++)
        numbers[i] = k < constraints->count && constraints->unknowns[k] == i ? -++k : i - k;
    return numbers;
}

bool *fg_constraints_flags(FgPool *pool, const FgConstraints *constraints) {
    bool *flags = FG_NEW(pool, bool, constraints->size);
    if (!flags) return NULL;
    for (int32_t k = 0; k < constraints->count; k++) flags[constraints->unknowns[k]] = true;
    for (const FgFloating *floating = constraints->floating; floating; floating = floating->next)
        if (floating->pin >= 0) flags[floating->pin] = true;
    return flags;
}

void fg_constraints_restrict(const FgConstraints *constraints, double *v) {
    for (int32_t k = 0; k < constraints->count; k++) v[constraints->unknowns[k]] = 0;
    for (const FgFloating *floating = constraints->floating; floating; floating = floating->next)
        if (floating->pin >= 0) v[floating->pin] = 0;
}

void fg_constraints_put(const FgConstraints *constraints, const double *values, double *v) {
    for (int32_t k = 0; k < constraints->count; k++) v[constraints->unknowns[k]] = values[k];
}

void fg_constraints_take(const FgConstraints *constraints, const double *v, double *values) {
    for (int32_t k = 0; k < constraints->count; k++) values[k] = v[constraints->unknowns[k]];
}

bool fg_constraints_lift(const FgConstraints *constraints, FgLinearMap unreduced, const double *g,
                         double *b, FgError *error) {
    FG_SCRATCH(scratch, error);
    double *product = FG_NEW(&scratch, double, constraints->size);
    if (!product) return false;
    fg_apply(unreduced, g, product);
    fg_combine(constraints->size, -1, product, 1, b);
    return true;
}

void fg_constraints_react(FgConstraints *constraints, FgLinearMap unreduced, const double *u,
                          double *work) {
    fg_apply(unreduced, u, work);
    for (int32_t k = 0; k < constraints->count; k++)
        constraints->reactions[k] = work[constraints->unknowns[k]] - constraints->reactions[k];
}

bool fg_removed_create(FgPool *pool, const FgConstraints *constraints, const FgMatrix *matrix,
                       FgRemoved *removed) {
    int64_t room = 0;
    for (int32_t k = 0; k < constraints->count; k++) {
        const int32_t node = constraints->unknowns[k] / matrix->block;
        room += 2 * (matrix->start[node + 1] - matrix->start[node]) * matrix->block;
    }
    *removed = (FgRemoved){constraints->size, 0, FG_NEW(pool, struct FgRemovedEntry, room)};
    return removed->entries != NULL;
}

void fg_removed_multiply(void *removed, const double *x, double *y) {
    const FgRemoved *part = removed;
    memset(y, 0, part->size * sizeof *y);
    for (size_t k = 0; k < part->count; k++)
        y[part->entries[k].row] += part->entries[k].value * x[part->entries[k].column];
}

/* Clears an unknown's row, or its column, but for the diagonal. That is noted with the row. */
static void clear(const FgMatrix *matrix, int32_t unknown, bool column, FgRemoved *removed) {
    const int size = matrix->block, own = unknown % size;
    const int32_t node = unknown / size;
    for (int64_t k = matrix->start[node]; k < matrix->start[node + 1]; k++) {
        const int64_t at = column ? fg_matrix_find(matrix, matrix->column[k], node) : k;
        for (int c = 0; c < size; c++) {
            const int32_t other = matrix->column[k] * size + c;
            double *entry =
                matrix->value + at * size * size + (column ? c * size + own : own * size + c);
            if (column && other == unknown) continue;
            if (removed && *entry != 0)
                removed->entries[removed->count++] = (struct FgRemovedEntry){
                    column ? other : unknown, column ? unknown : other, *entry};
            *entry = other != unknown ? 0 : *entry != 0 ? fabs(*entry) : 1;
        }
    }
}

/* All rows go before any column, so that an entry between two fixed unknowns is noted once. */
void fg_constraints_eliminate(const FgConstraints *constraints, const FgMatrix *matrix,
                              FgRemoved *removed) {
    assert(fg_matrix_size(matrix) == constraints->size);
    if (removed) removed->count = 0;
    for (int32_t k = 0; k < constraints->count; k++)
        clear(matrix, constraints->unknowns[k], false, removed);
    for (int32_t k = 0; k < constraints->count; k++)
        clear(matrix, constraints->unknowns[k], true, removed);
    for (const FgFloating *floating = constraints->floating; floating; floating = floating->next) {
        if (floating->pin < 0) continue;
        clear(matrix, floating->pin, false, NULL);
        clear(matrix, floating->pin, true, NULL);
    }
}
