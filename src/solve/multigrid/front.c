/* Cholesky's method by panels: left-looking within one, which then updates all that follows it. */
#include "solve/multigrid/front.h"

#include "base/parallel.h"
#include "linear/block.h"

/* The columns of a panel: two of its strips stay in the first cache. */
enum { PANEL = 96, VECTORS = FG_STRIP / FG_LANES };

static inline int32_t smaller(int32_t a, int32_t b) { return a < b ? a : b; }

/* The strip's tile at `column` loses the product of the columns in `done`. With `divide` it is then
 * divided by the factored diagonal tile. */
FG_SPECIALISED void update_tile(double *front, int32_t strip, int32_t column, FgSlice done,
                                bool divide) {
    real *rows = (real *)(void *)(front + fg_front_row(strip * FG_STRIP)), sum[FG_TILE][VECTORS];
    const double *across = front + fg_front_row(column);
    FG_UNROLL
    for (int64_t c = 0; c < FG_TILE; c++) {
        FG_UNROLL
        for (int v = 0; v < VECTORS; v++) sum[c][v] = rows[(column + c) * VECTORS + v];
    }
    for (int64_t k = done.first; k < done.end; k++) {
        real left[VECTORS]; /* volatile, or GCC loads them again for each column */
        FG_UNROLL
        for (int v = 0; v < VECTORS; v++) left[v] = ((volatile real *)rows)[k * VECTORS + v];
        FG_UNROLL
        for (int c = 0; c < FG_TILE; c++) {
            FG_UNROLL
            for (int v = 0; v < VECTORS; v++) sum[c][v] -= left[v] * across[k * FG_STRIP + c];
        }
    }
    FG_UNROLL
    for (int64_t c = 0; c < FG_TILE; c++) {
        const int64_t earlier = divide ? c : 0;
        FG_UNROLL
        for (int v = 0; v < VECTORS; v++) {
            FG_UNROLL
            for (int64_t k = 0; k < earlier; k++)
                sum[c][v] -= sum[k][v] * across[(column + k) * FG_STRIP + c];
            if (divide) sum[c][v] *= 1 / across[(column + c) * FG_STRIP + c];
            rows[(column + c) * VECTORS + v] = sum[c][v];
        }
    }
}

/* The strip's tiles in `columns` of the panel that starts at `first`. */
static void divide_strip(double *front, int32_t strip, int32_t first, int32_t end) {
    for (int32_t column = first; column < end; column += FG_TILE)
        update_tile(front, strip, column, (FgSlice){first, column}, true);
}

static void update_strip(double *front, int32_t strip, int32_t size, FgSlice panel) {
    const int32_t end = smaller(size, (strip + 1) * FG_STRIP);
    for (int32_t column = panel.end; column < end; column += FG_TILE)
        update_tile(front, strip, column, panel, false);
}

/* The panel's columns in the strip's own diagonal block. */
static bool factor_diagonal(double *front, int32_t strip, FgSlice panel) {
    const int32_t top = strip * FG_STRIP;
    double *rows = front + fg_front_row(top);
    for (int64_t j = top; j < smaller(top + FG_STRIP, panel.end); j++) {
        real *column = (real *)(void *)(rows + j * FG_STRIP);
        if (j % FG_TILE == 0)
            update_tile(front, strip, (int32_t)j, (FgSlice){panel.first, (int32_t)j}, false);
        for (int64_t k = j - j % FG_TILE; k < j; k++)
            for (int v = 0; v < VECTORS; v++)
                column[v] -= column[(k - j) * VECTORS + v] * rows[k * FG_STRIP + j - top];
        const double pivot = rows[j * FG_STRIP + j - top];
        if (!(pivot > 0)) return false;
        for (int v = 0; v < VECTORS; v++) column[v] *= 1 / sqrt(pivot);
        for (int64_t r = 0; r < j - top; r++) rows[j * FG_STRIP + r] = 0;
    }
    return true;
}

bool fg_front_eliminate(double *front, int32_t size, int32_t pivots, bool threaded) {
    const int32_t strips = fg_front_strips(size);
    for (int32_t first = 0; first < pivots; first += PANEL) {
        const FgSlice panel = {first, smaller(first + PANEL, pivots)};
        const int32_t below = fg_front_strips(panel.end), rest = panel.end / FG_STRIP;
        for (int32_t strip = first / FG_STRIP; strip < below; strip++) {
            divide_strip(front, strip, first, strip * FG_STRIP);
            if (!factor_diagonal(front, strip, panel)) return false;
        }
        if (!threaded) {
            for (int32_t strip = rest; strip < strips; strip++) {
                if (strip >= below) divide_strip(front, strip, first, panel.end);
                update_strip(front, strip, size, panel);
            }
            continue;
        }
        FG_OMP(parallel for)
        for (int32_t strip = below; strip < strips; strip++)
            divide_strip(front, strip, first, panel.end);
        FG_OMP(parallel for schedule(dynamic))
        for (int32_t strip = strips - 1; strip >= rest; strip--)
            update_strip(front, strip, size, panel);
    }
    return true;
}

static void add_strip(const double *child, int32_t strip, int32_t first, int32_t size,
                      const int32_t *place, double *front) {
    const int32_t top = strip * FG_STRIP, end = smaller(top + FG_STRIP, size);
    const double *source = child + fg_front_row(top);
    int64_t target[FG_STRIP] = {0}, j = first;
    for (int32_t i = top > first ? top : first; i < end; i++)
        target[i - top] = fg_front_row(place[i - first]);
    for (; j < top && end == top + FG_STRIP; j++) {
        double *column = front + (int64_t)place[j - first] * FG_STRIP;
#pragma GCC unroll 24
        for (int r = 0; r < FG_STRIP; r++) column[target[r]] += source[j * FG_STRIP + r];
    }
    for (; j < end; j++) {
        double *column = front + (int64_t)place[j - first] * FG_STRIP;
        for (int64_t r = j > top ? j - top : 0; r < end - top; r++)
            column[target[r]] += source[j * FG_STRIP + r];
    }
}

void fg_front_extend_add(const double *child, int32_t first, int32_t size, const int32_t *place,
                         double *front, bool threaded) {
    if (!threaded) {
        for (int32_t strip = first / FG_STRIP; strip < fg_front_strips(size); strip++)
            add_strip(child, strip, first, size, place, front);
        return;
    }
    FG_OMP(parallel for schedule(dynamic, 4))
    for (int32_t strip = first / FG_STRIP; strip < fg_front_strips(size); strip++)
        add_strip(child, strip, first, size, place, front);
}
