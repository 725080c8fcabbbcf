#include "mesh/check.h"

#include "base/parallel.h"
#include "mesh/project.h"

#include <float.h>
#include <inttypes.h>
#include <math.h>

/* A cell thinner than this share of its length is flat. */
static const double FLATNESS = 1e-11;

enum { FINE_ORDER = 6, MAX_SAMPLES = (FINE_ORDER + 1) * (FINE_ORDER + 1) * (FINE_ORDER + 1) };

typedef enum { UPRIGHT, MIRRORED, FLAT, FLAT_IN_PART, TANGLED } Verdict;

/* The slopes of the shape functions at the points of a lattice. */
typedef struct {
    int count;
    double slopes[MAX_SAMPLES][FG_MAX_CELL_NODES][3];
} Samples;

typedef struct {
    int dimension, node_count;
    double offsets[FG_MAX_CELL_NODES][3]; /* from the first node */
    double position;                      /* the first node's largest coordinate */
} Cell;

bool fg_is_unresolved(double length, double position) {
    return !(length > 8 * DBL_EPSILON * fabs(position) && length > 1 / FG_MAX_COORDINATE);
}

bool fg_check_coordinates(const FgMesh *mesh) {
    const size_t axes = (size_t)mesh->space_dimension;
    for (size_t i = 0; mesh->coordinates && i < (size_t)mesh->node_count * axes; i++)
        if (!(fabs(mesh->coordinates[i]) <= FG_MAX_COORDINATE))
            return fg_fail(mesh->pool.error, FG_BAD_INPUT,
                           "%s: node %" PRId64 " has a coordinate that is not finite, or is past "
                           "the limit of 1e50",
                           mesh->name, fg_node_tag(mesh, (int32_t)(i / axes)));
    return true;
}

/* The signed measure that the tangents span, or 0 if their span is flat. A line in space takes its
 * sign from its chord. */
static inline double measure(const Cell *cell, const double a[3], const double b[3],
                             const double c[3]) {
    double volume, base = 1, length = fg_dot3(a, a); /* the last two are squared */
    if (cell->dimension == 1) {
        const double chord = sqrt(fg_dot3(cell->offsets[1], cell->offsets[1]));
        volume = chord > 0 ? fg_dot3(a, cell->offsets[1]) / chord : 0;
        length = chord * chord;
    } else if (cell->dimension == 2) {
        volume = a[0] * b[1] - a[1] * b[0];
        base = length += fg_dot3(b, b);
    } else {
        double ab[3], bc[3], ca[3];
        fg_cross(a, b, ab);
        fg_cross(b, c, bc);
        fg_cross(c, a, ca);
        volume = fg_dot3(ab, c);
        base = fg_dot3(ab, ab) + fg_dot3(bc, bc) + fg_dot3(ca, ca);
        length += fg_dot3(b, b) + fg_dot3(c, c);
    }
    if (!(base > 0)) return 0;
    const double thickness = fabs(volume) / sqrt(base);
    const bool flat = thickness * thickness <= FLATNESS * FLATNESS * length;
    return flat || fg_is_unresolved(thickness, cell->position) ? 0 : volume;
}

/* `uneven` tells a Jacobian that varies enough to change sign between the samples. */
static Verdict judge_samples(const Cell *cell, const Samples *samples, bool *uneven) {
    double least = INFINITY, most = -INFINITY;
    for (int point = 0; point < samples->count; point++) {
        double tangents[3][3] = {{0}};
        for (int node = 1; node < cell->node_count; node++)
            for (int i = 0; i < 3; i++)
                for (int j = 0; j < 3; j++)
                    tangents[i][j] += samples->slopes[point][node][i] * cell->offsets[node][j];
        const double volume = measure(cell, tangents[0], tangents[1], tangents[2]);
        least = volume < least ? volume : least;
        most = volume > most ? volume : most;
    }
    *uneven = most - least > 0.25 * fabs(most + least);
    if (least > 0) return UPRIGHT;
    if (most < 0) return cell->dimension == 1 ? TANGLED : MIRRORED;
    if (least < 0 && most > 0) return TANGLED;
    return least == most ? FLAT : FLAT_IN_PART;
}

static Verdict judge_cell(const FgMesh *mesh, const FgBlock *block, int32_t index,
                          const Samples *coarse_and_fine) {
    Cell cell;
    cell.dimension = mesh->dimension;
    cell.node_count = block->nodes_per_cell;
    cell.position = 0;
    for (int axis = 0; axis < 3; axis++) {
        const bool used = axis < mesh->space_dimension;
        const double origin =
            used ? fg_node_coordinate(mesh, fg_cell_node(block, index, 0), axis) : 0;
        cell.position = fabs(origin) > cell.position ? fabs(origin) : cell.position;
        cell.offsets[1][axis] = cell.offsets[2][axis] = cell.offsets[3][axis] = 0;
        for (int i = 1; i < cell.node_count; i++)
            cell.offsets[i][axis] =
                used ? fg_node_coordinate(mesh, fg_cell_node(block, index, i), axis) - origin : 0;
    }
    if (!coarse_and_fine) {
        const double volume = measure(&cell, cell.offsets[1], cell.offsets[2], cell.offsets[3]);
        return volume == 0 ? FLAT : volume < 0 ? MIRRORED : UPRIGHT;
    }
    bool uneven;
    const Verdict verdict = judge_samples(&cell, &coarse_and_fine[0], &uneven);
    /* The Jacobian of a straight quadrilateral is linear, and its corners tell all. */
    if (!uneven || verdict > MIRRORED || (cell.dimension == 2 && block->order == 1)) return verdict;
    return judge_samples(&cell, &coarse_and_fine[1], &uneven);
}

/* The sign of a straight tetrahedron that is far from flat, as nearly all are; else 0. */
static inline int quick_sign(const double *coordinates, const int32_t *nodes) {
    const double *o = coordinates + 3 * (size_t)nodes[0], *p = coordinates + 3 * (size_t)nodes[1];
    const double *q = coordinates + 3 * (size_t)nodes[2], *r = coordinates + 3 * (size_t)nodes[3];
    const double a[3] = {p[0] - o[0], p[1] - o[1], p[2] - o[2]};
    const double b[3] = {q[0] - o[0], q[1] - o[1], q[2] - o[2]};
    const double c[3] = {r[0] - o[0], r[1] - o[1], r[2] - o[2]};
    double ab[3];
    fg_cross(a, b, ab);
    const double volume = fg_dot3(ab, c), length = fg_dot3(a, a) + fg_dot3(b, b) + fg_dot3(c, c);
    if (!(volume * volume > length * length * (1e-16 * (length + fg_dot3(o, o)) + 1e-80))) return 0;
    return volume > 0 ? 1 : -1;
}

static void sample(const FgBlock *block, int order, Samples *samples) {
    int points[MAX_SAMPLES][3];
    fg_lattice(block->shape, order, points);
    samples->count = fg_lattice_size(block->shape, order);
    for (int i = 0; i < samples->count; i++) {
        double xi[3], values[FG_MAX_CELL_NODES];
        for (int axis = 0; axis < 3; axis++) xi[axis] = (double)points[i][axis] / order;
        fg_shape_functions(block->shape, block->order, xi, values, samples->slopes[i]);
    }
}

static bool refuse(const FgMesh *mesh, int index, int32_t cell, Verdict verdict) {
    const FgBlock *block = &mesh->blocks[index];
    FgError *error = mesh->pool.error;
    fg_error_set(error, FG_BAD_INPUT, "%s: cell %" PRId64 " (nodes", mesh->name,
                 fg_cell_tag(mesh, index, cell));
    for (int i = 0; i < fg_vertex_count(block->shape); i++)
        fg_error_append(error, " %" PRId64, fg_node_tag(mesh, fg_cell_node(block, cell, i)));
    static const char *const measures[] = {"", "length", "area", "volume"};
    if (verdict == FLAT)
        fg_error_append(error, ") is flat: it has no %s to speak of", measures[mesh->dimension]);
    else if (verdict == FLAT_IN_PART)
        fg_error_append(error, ") is flat at a corner or along a side");
    else
        fg_error_append(error, ") is tangled: it folds over itself; %s",
                        block->order == 1
                            ? "its nodes must run round a convex cell, in Gmsh's order"
                            : "check the order of its nodes, or refine where it is most curved");
    return false;
}

/* The first cell of a box that is not sound, or the block's count. */
static int32_t check_box(const FgMesh *mesh, const FgBlock *block, int32_t box,
                         const Samples *samples, bool *mirrored) {
    const size_t width = (size_t)block->nodes_per_cell;
    const int32_t first = box * FG_CELLS_PER_BOX, left = block->count - first;
    const int32_t count = left < FG_CELLS_PER_BOX ? left : FG_CELLS_PER_BOX;
    const int32_t *nodes = block->nodes + (size_t)first * width;
    block->boxes[box] = fg_box_about(mesh, nodes, (size_t)count * width);
    const bool straight_tetrahedra = block->shape == FG_TETRAHEDRON && block->order == 1;
    for (int32_t cell = first; cell < first + count && !mesh->network; cell++, nodes += width) {
        const int sign = straight_tetrahedra ? quick_sign(mesh->coordinates, nodes) : 0;
        Verdict verdict = sign < 0 ? MIRRORED : UPRIGHT;
        if (sign == 0) verdict = judge_cell(mesh, block, cell, samples);
        if (verdict > MIRRORED) return cell;
        mirrored[cell] = verdict == MIRRORED;
    }
    return block->count;
}

bool fg_check_cells(FgMesh *mesh, int index, bool *mirrored) {
    FgBlock *block = &mesh->blocks[index];
    const int32_t box_count = (block->count + FG_CELLS_PER_BOX - 1) / FG_CELLS_PER_BOX;
    block->boxes = FG_NEW(&mesh->pool, FgBox, box_count);
    if (!block->boxes) return false;
    FG_SCRATCH(scratch, mesh->pool.error);
    Samples *samples = NULL;
    if (block->order > 1 || !fg_shape(block->shape)->simplex) {
        samples = FG_NEW(&scratch, Samples, 2);
        if (!samples) return false;
        sample(block, block->order, &samples[0]);
        sample(block, block->order == 1 ? FINE_ORDER / 2 : FINE_ORDER, &samples[1]);
    }
    int32_t first_bad = block->count;
    FG_OMP(parallel for reduction(min : first_bad) if (block->count > 50000))
    for (int32_t box = 0; box < box_count; box++) {
        const int32_t bad = check_box(mesh, block, box, samples, mirrored);
        if (bad < first_bad) first_bad = bad;
    }
    return first_bad == block->count ||
           refuse(mesh, index, first_bad, judge_cell(mesh, block, first_bad, samples));
}
