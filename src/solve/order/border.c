#include "solve/order/border.h"

#include "assembly/loops.h"
#include "assembly/tensors.h"

/* A row this far below the largest of its component is that of a shape function which vanishes on
 * the facet, but for rounding. */
static const double NOISE = DBL_EPSILON;

/* With its entries still zero. NULL on failure. */
static FgBorderPiece *add_piece(FgPool *pool, const FgLattice *lattice, int32_t cell, int size,
                                const int *places, FgBorder *border) {
    if (!FG_RESERVE(pool, border->pieces, border->count + 1)) return NULL;
    bool done = true;
    FgBorderPiece *piece = &border->pieces[border->count++];
    *piece = (FgBorderPiece){cell, size, FG_COPY(pool, places, size, &done),
                             FG_NEW(pool, int32_t, size), FG_NEW(pool, double, size *size)};
    if (!done || !piece->unknowns || !piece->entries) return NULL;
    for (int i = 0; i < size; i++)
        piece->unknowns[i] = fg_lattice_unknown(lattice, cell, places[i]);
    return piece;
}

typedef struct {
    FgPool *pool;
    const FgLattice *lattice;
    FgBorder *border;
    real *sizes; /* of each row and column */
    int *places;
    bool finite, failed;
} Visit;

static void keep_pieces(void *user, const FgBatch *batch, real *tensor) {
    Visit *visit = user;
    const FgLattice *lattice = visit->lattice;
    const int n = lattice->components * lattice->node_count, *locals = lattice->locals;
    real *sizes = memset(visit->sizes, 0, (size_t)n * sizeof(real)), most[3] = {{0}};
    for (int i = 0; i < n; i++)
        for (int j = 0; j < n; j++) {
            sizes[i] += fg_abs(tensor[i * n + j]);
            sizes[j] += fg_abs(tensor[i * n + j]);
        }
    visit->finite &= fg_all_finite(sizes, (size_t)n);
    for (int i = 0; i < n; i++)
        most[i % lattice->components] = fg_max(most[i % lattice->components], sizes[i]);
    for (int lane = 0; lane < batch->count && !visit->failed; lane++) {
        int size = 0, *places = visit->places;
        for (int place = 0; place < n; place++)
            if (sizes[locals[place]][lane] > NOISE * most[place / lattice->node_count][lane])
                places[size++] = place;
        const FgBorderPiece *piece =
            add_piece(visit->pool, lattice, batch->cells[lane], size, places, visit->border);
        visit->failed = !piece;
        for (int i = 0; piece && i < size; i++)
            for (int j = 0; j < size; j++)
                piece->entries[i * size + j] =
                    tensor[locals[places[i]] * n + locals[places[j]]][lane];
    }
}

bool fg_border_create(FgPool *pool, const FgLattice *lattice, const FgForm *form,
                      FgBorder *border) {
    FG_SCRATCH(scratch, pool->error);
    const FgTensors *tensors = fg_tensors(lattice->context, form);
    const int n = lattice->components * lattice->node_count;
    Visit visit = {
        pool, lattice, border, FG_NEW(&scratch, real, n), FG_NEW(&scratch, int, n), .finite = true};
    *border = (FgBorder){0};
    if (!tensors || !visit.sizes || !visit.places) return false;
    fg_visit_outer_tensors(tensors, keep_pieces, &visit);
    return !visit.failed && (visit.finite || fg_blame_form(lattice->context, form));
}

/* [node][node]: T for one component. */
static double *whole_table(FgPool *pool, const FgLattice *lattice, const FgLineTable *table) {
    const int count = lattice->node_count, m = table->rows;
    double *whole = FG_NEW(pool, double, count *count);
    for (int k = 0; whole && k < count * count; k++) {
        whole[k] = 1;
        for (int axis = 0, i = k / count, j = k % count; axis < lattice->dimension; axis++) {
            whole[k] *= table->at[i % m][j % m];
            i /= m;
            j /= m;
        }
    }
    return whole;
}

static double entry_of(const double *whole, int count, int row, int column) {
    return row / count == column / count ? whole[row % count * count + column % count] : 0;
}

/* to = T^T from T, given T[from's size][to's size]. `row` has room for a row of `to`. */
static void multiply_out(const FgBorderPiece *from, const double *T, double *row,
                         const FgBorderPiece *to) {
    const int size = to->size;
    for (int i = 0; i < from->size; i++) {
        memset(row, 0, (size_t)size * sizeof *row);
        for (int j = 0; j < from->size; j++)
            for (int b = 0; b < size; b++)
                row[b] += from->entries[i * from->size + j] * T[j * size + b];
        for (int a = 0; a < size; a++)
            for (int b = 0; b < size; b++) to->entries[a * size + b] += T[i * size + a] * row[b];
    }
}

bool fg_border_transform(FgPool *pool, const FgLattice *lattice, const FgBorder *border,
                         const FgLineTable *table, FgBorder *result) {
    *result = (FgBorder){0};
    if (border->count == 0) return true;
    FG_SCRATCH(scratch, pool->error);
    const int count = lattice->node_count, n = lattice->components * count;
    const double *whole = whole_table(&scratch, lattice, table);
    double *T = FG_NEW(&scratch, double, n *n), *row = FG_NEW(&scratch, double, n);
    int *places = FG_NEW(&scratch, int, n);
    if (!whole || !T || !row || !places) return false;
    for (const FgBorderPiece *from = border->pieces; from < border->pieces + border->count;
         from++) {
        int size = 0;
        for (int place = 0; place < n; place++) {
            int i = 0;
            while (i < from->size && entry_of(whole, count, from->places[i], place) == 0) i++;
            if (i < from->size) places[size++] = place;
        }
        for (int i = 0; i < from->size; i++)
            for (int a = 0; a < size; a++)
                T[i * size + a] = entry_of(whole, count, from->places[i], places[a]);
        const FgBorderPiece *to = add_piece(pool, lattice, from->cell, size, places, result);
        if (!to) return false;
        multiply_out(from, T, row, to);
    }
    return true;
}

void fg_border_add(const FgBorder *border, const double *x, double *y) {
    for (int32_t k = 0; k < border->count; k++) {
        const FgBorderPiece *piece = &border->pieces[k];
        for (int i = 0; i < piece->size; i++) {
            const double *row = piece->entries + i * piece->size;
            double sum = x ? 0 : row[i];
            for (int j = 0; x && j < piece->size; j++) sum += row[j] * x[piece->unknowns[j]];
            y[piece->unknowns[i]] += sum;
        }
    }
}
