#include "solve/grid/brick.h"

#include "assembly/assemble.h"
#include "base/parallel.h"
#include "solve/forms.h"
#include "solve/grid/sweep.h"

#include <string.h>

/* Corner c of a brick lies one step along each axis whose bit is set in c. */
enum { CORNERS = 8, MOST_UNKNOWNS = 3 * CORNERS };

typedef struct {
    FgContext *context;
    int block, corners;
    int32_t size[3];
    double tensor[MOST_UNKNOWNS][MOST_UNKNOWNS]; /* a vector is its first column */
} Brick;

bool fg_has_stencil(const FgContext *context) {
    const FgSpace *space = context->space;
    return context->mesh->grid.present && space->field_count == 1 && !space->periodic_count &&
           space->block == space->fields[0].components && space->order == FG_USER_ORDER &&
           fg_dofs_are_mesh_nodes(context->mesh, space->fields[0].numbering.elements);
}

static int32_t node_at(const Brick *brick, int32_t cell, int local, int32_t at[3]) {
    const int32_t node = fg_cell_node(&brick->context->mesh->blocks[0], cell, local);
    at[0] = node % brick->size[0];
    at[1] = node / brick->size[0] % brick->size[1];
    at[2] = node / brick->size[0] / brick->size[1];
    return node;
}

/* The brick's unknown for one of its cells' unknowns. */
static int unknown_in(const Brick *brick, int32_t cell, int local) {
    int32_t at[3];
    node_at(brick, cell, local / brick->block, at);
    return (at[0] + 2 * at[1] + 4 * at[2]) * brick->block + local % brick->block;
}

/* False if it is not finite. */
static bool sum_brick(FgContext *context, const FgTensors *tensors, bool matrix, Brick *brick) {
    const FgGrid *grid = &context->mesh->grid;
    const int dimension = context->mesh->dimension, n = context->space->local_count[0];
    *brick = (Brick){context, context->space->block, 1 << dimension, {1, 1, 1}, {{0}}};
    for (int axis = 0; axis < dimension; axis++) brick->size[axis] = grid->cells[axis] + 1;
    real *tensor = NULL;
    bool finite = true;
    for (int32_t cell = 0; cell < grid->cells_per_brick; cell++) {
        const FgBatch batch = fg_batch(0, cell, cell + 1);
        fg_cell_tensors(&tensors, 1, &batch, &tensor);
        for (int k = 0; k < (matrix ? n * n : n); k++) {
            const int row = unknown_in(brick, cell, matrix ? k / n : k);
            brick->tensor[row][matrix ? unknown_in(brick, cell, k % n) : 0] += tensor[k][0];
            finite &= isfinite(tensor[k][0]) != 0;
        }
    }
    return finite;
}

/* A node's position is 0, 1 or 2 along each axis: first, inside or last. */
static int position_along(const Brick *brick, int axis, int32_t at) {
    return at == 0 ? 0 : at + 1 < brick->size[axis] ? 1 : 2;
}

/* Whether some brick has a node of that position, numbered like a neighbour, as this corner. */
static bool is_corner(int position, int corner) {
    for (int axis = 0; axis < 3; axis++)
        if (fg_neighbour_step(position, axis) == (corner >> axis & 1 ? -1 : 1)) return false;
    return true;
}

static int line_position(const Brick *brick, int32_t line) {
    return 3 * position_along(brick, 1, line % brick->size[1]) +
           9 * position_along(brick, 2, line / brick->size[1]);
}

/* The stencil */

static int32_t kind_at(const Brick *brick, int position, FgStencil *stencil) {
    const int block = brick->block;
    double rows[FG_MAX_ROW] = {0};
    for (int i = 0; i < brick->corners * block; i++)
        for (int j = 0; is_corner(position, i / block) && j < brick->corners * block; j++) {
            int neighbour = 0;
            for (int axis = 2; axis >= 0; axis--)
                neighbour = 3 * neighbour + (j / block >> axis & 1) - (i / block >> axis & 1) + 1;
            rows[(neighbour * block + i % block) * block + j % block] += brick->tensor[i][j];
        }
    return fg_stencil_add_kind(stencil, rows);
}

static bool fill_kinds(const Brick *brick, FgStencil *stencil) {
    int32_t kinds[FG_NEIGHBOURS];
    for (int position = 0; position < FG_NEIGHBOURS; position++) {
        kinds[position] = kind_at(brick, position, stencil);
        if (kinds[position] < 0) return false;
    }
    const int32_t length = brick->size[0];
    FG_OMP(parallel for if (stencil->node_count >= FG_LARGE_GRID))
    for (int32_t line = 0; line < brick->size[1] * brick->size[2]; line++) {
        const int32_t *own = kinds + line_position(brick, line), inner = own[1];
        int32_t *out = stencil->kind_of + line * length;
        FG_OMP(simd)
        for (int32_t i = 0; i < length; i++) out[i] = inner;
        out[0] = own[0];
        out[length - 1] = own[2];
    }
    return true;
}

/* While the outer integrals are added, a node that they touch has rows of its own, and its kind is
 * -1 - their index. */
typedef struct {
    const Brick *brick;
    FgStencil *stencil;
    FgPool *pool;
    int32_t count;
    double *rows;
    bool finite, failed;
} Additions;

static double *own_rows(Additions *additions, int32_t node) {
    FgStencil *stencil = additions->stencil;
    const size_t size = stencil->kinds.size, length = size / sizeof(double);
    int32_t *kind = &stencil->kind_of[node];
    if (*kind >= 0) {
        if (!FG_RESERVE(additions->pool, additions->rows, (size_t)(additions->count + 1) * length))
            return NULL;
        memcpy(additions->rows + (size_t)additions->count * length, fg_kind_rows(stencil, *kind),
               size);
        *kind = -1 - additions->count++;
    }
    return additions->rows + (size_t)(-1 - *kind) * length;
}

static void add_outer_cell(Additions *additions, int32_t cell, const real *tensor, int lane) {
    const int block = additions->brick->block, n = additions->brick->context->space->local_count[0];
    int32_t nodes[CORNERS], places[CORNERS];
    for (int local = 0; local < n / block; local++) {
        int32_t at[3];
        nodes[local] = node_at(additions->brick, cell, local, at);
        places[local] = at[0] + 3 * at[1] + 9 * at[2];
    }
    for (int a = 0, i = 0; a < n / block; a++)
        for (int c = 0; c < block; c++, i++)
            for (int b = 0, j = 0; b < n / block; b++)
                for (int d = 0; d < block; d++, j++) {
                    const double entry = tensor[i * n + j][lane];
                    if (entry == 0) continue;
                    double *rows = own_rows(additions, nodes[a]);
                    additions->finite &= isfinite(entry) != 0;
                    additions->failed |= !rows;
                    if (rows)
                        rows[((FG_SELF + places[b] - places[a]) * block + c) * block + d] += entry;
                }
}

static void add_outer_rows(void *user, const FgBatch *batch, real *tensor) {
    for (int lane = 0; lane < batch->count; lane++)
        add_outer_cell(user, batch->cells[lane], tensor, lane);
}

static bool add_outer_integrals(const Brick *brick, const FgForm *form, const FgTensors *tensors,
                                FgStencil *stencil) {
    FG_SCRATCH(scratch, brick->context->pool.error);
    Additions additions = {brick, stencil, &scratch, .finite = true};
    fg_visit_outer_tensors(tensors, add_outer_rows, &additions);
    bool done = !additions.failed && (additions.finite || fg_blame_form(brick->context, form));
    for (int32_t node = 0; done && additions.count > 0 && node < stencil->node_count; node++) {
        if (stencil->kind_of[node] >= 0) continue;
        stencil->kind_of[node] = fg_stencil_add_kind(stencil, own_rows(&additions, node));
        done = stencil->kind_of[node] >= 0;
    }
    return done;
}

/* Cholesky's method with pivoting, which destroys the matrix. Returns how many zero eigenvalues it
 * has, or its size if one is negative. */
static int count_null_vectors(double (*a)[MOST_UNKNOWNS], int n) {
    double noise = 0;
    for (int i = 0; i < n; i++) noise = fmax(noise, 1e-12 * a[i][i]);
    int left = n;
    for (; left > 0; left--) {
        int pivot = 0;
        for (int i = 1; i < n; i++) pivot = a[i][i] > a[pivot][pivot] ? i : pivot;
        if (a[pivot][pivot] <= noise) break;
        double row[MOST_UNKNOWNS];
        memcpy(row, a[pivot], sizeof row);
        for (int k = 0; k < n * n; k++) a[k / n][k % n] -= row[k / n] / row[pivot] * row[k % n];
    }
    for (int k = 0; k < n * n; k++)
        if (fabs(a[k / n][k % n]) > 2 * noise) return n;
    return left;
}

static bool is_elliptic(Brick *brick, const FgForm *stiffness) {

    const int block = brick->block;
    return stiffness->symmetric && !stiffness->reduced &&
           count_null_vectors(brick->tensor, brick->corners * block) <=
               (stiffness->space->fields[0].displacement ? block * (block + 1) / 2 : block);
}

bool fg_grid_stencil(FgPool *pool, FgContext *context, const FgForm *form, FgStencil *stencil,
                     bool *elliptic) {
    const FgTensors *tensors = fg_tensors(context, form);
    Brick brick;
    if (!tensors) return false;
    if (!sum_brick(context, tensors, true, &brick)) return fg_blame_form(context, form);
    if (!fg_stencil_create(pool, brick.size, brick.block, stencil) ||
        !fill_kinds(&brick, stencil) || !add_outer_integrals(&brick, form, tensors, stencil))
        return false;
    *elliptic = is_elliptic(&brick, form);
    return true;
}

/* The load */

typedef struct {
    const FgSpace *space;
    double *load;
    bool finite;
} Loading;

static void add_outer_load(void *user, const FgBatch *batch, real *tensor) {
    Loading *loading = user;
    for (int lane = 0; lane < batch->count; lane++) {
        int32_t unknowns[MOST_UNKNOWNS];
        fg_cell_unknowns(loading->space, 0, batch->cells[lane], unknowns);
        for (int i = 0; i < loading->space->local_count[0]; i++) {
            loading->load[unknowns[i]] += tensor[i][lane];
            loading->finite &= isfinite(tensor[i][lane]) != 0;
        }
    }
}

static void repeat_load(const Brick *brick, double *load) {
    const int block = brick->block;
    double values[FG_NEIGHBOURS][3] = {{0}};
    for (int position = 0; position < FG_NEIGHBOURS; position++)
        for (int i = 0; i < brick->corners * block; i++)
            if (is_corner(position, i / block)) values[position][i % block] += brick->tensor[i][0];
    const int32_t length = brick->size[0], lines = brick->size[1] * brick->size[2];
    FG_OMP(parallel for if (length * lines >= FG_LARGE_GRID))
    for (int32_t line = 0; line < lines; line++) {
        const int position = line_position(brick, line);
        for (int c = 0; c < block; c++) {
            double *out = load + line * length * block + c;
            for (int32_t i = 1; i < length; i++) out[i * block] = values[position + 1][c];
            out[0] = values[position][c];
            out[(length - 1) * block] = values[position + 2][c];
        }
    }
}

bool fg_grid_load(FgContext *context, const FgForm *form, double *load) {
    const FgTensors *tensors = fg_tensors(context, form);
    if (!tensors) return false;
    if (!fg_tensors_are_uniform(tensors)) return fg_assemble_vector(context, form, load);
    Brick brick;
    Loading loading = {context->space, load, sum_brick(context, tensors, false, &brick)};
    repeat_load(&brick, load);
    fg_visit_outer_tensors(tensors, add_outer_load, &loading);
    return loading.finite || fg_blame_form(context, form);
}
