/* Newest-vertex bisection, and for tetrahedra its extension by Arnold, Mukherjee and Pouly: each
 * face has a marked edge, on which the two cells at the face agree, and is cut only there. */
#include "mesh/lineage.h"
#include "mesh/refine.h"
#include "mesh/topology.h"

#include <math.h>
#include <string.h>

/* All by local vertex. A child has its parent's vertices, with the new one in the place of the one
 * that it loses. */
typedef struct {
    int a, b;    /* the ends of the edge to cut next */
    int peak[4]; /* in the face opposite each vertex, the vertex opposite the marked edge */
    bool flagged;
} Marks;

static uint16_t pack(Marks marks) {
    int bits = marks.flagged << 4 | marks.a << 2 | marks.b;
    for (int i = 0; i < 4; i++) bits = bits << 2 | marks.peak[i];
    return (uint16_t)bits;
}

static Marks unpack(int bits) {
    return (Marks){bits >> 10 & 3,
                   bits >> 8 & 3,
                   {bits >> 6 & 3, bits >> 4 & 3, bits >> 2 & 3, bits & 3},
                   bits >> 12};
}

/* Orders edges by length. Ties go by direction before number, so that translates, such as the two
 * sides of a periodic mesh, are marked alike. */
typedef struct {
    double keys[4];
} EdgeRank;

static double without_noise(double value) {
    int exponent;
    const double fraction = frexp(value, &exponent);
    return ldexp(floor(fraction * 0x1p22 + 0.3183), exponent);
}

static EdgeRank rank_edge(const FgMesh *mesh, int32_t a, int32_t b) {
    static const double askew[3] = {1, 0.618034, 0.271828};
    const int32_t low = a < b ? a : b, high = a < b ? b : a;
    double square = 0, along = 0;
    for (int axis = 0; axis < mesh->space_dimension && axis < 3; axis++) {
        const double step =
            fg_node_coordinate(mesh, high, axis) - fg_node_coordinate(mesh, low, axis);
        square += step * step;
        along += step * askew[axis];
    }
    return (EdgeRank){{without_noise(square), without_noise(fabs(along)), low, high}};
}

static bool outranks(const EdgeRank *a, const EdgeRank *b) {
    for (int i = 0; i < 4; i++)
        if (a->keys[i] != b->keys[i]) return a->keys[i] > b->keys[i];
    return false;
}

/* The longest edge of the cell is cut first, and that of each face is marked. */
static Marks first_marks(const FgMesh *mesh, int32_t cell) {
    const FgBlock *block = &mesh->blocks[0];
    const FgShapeInfo *shape = fg_shape(block->shape);
    EdgeRank longest[5] = {{{0}}}; /* without each vertex in turn, then of all */
    Marks marks = {0};
    for (int edge = 0; edge < shape->part_count[1]; edge++) {
        const int a = shape->parts[1][edge].vertices[0], b = shape->parts[1][edge].vertices[1];
        const EdgeRank rank =
            rank_edge(mesh, fg_cell_node(block, cell, a), fg_cell_node(block, cell, b));
        for (int without = 0; without < 5; without++) {
            if (without == a || without == b || !outranks(&rank, &longest[without])) continue;
            longest[without] = rank;
            if (without < 4) {
                marks.peak[without] = (6 - without - a - b) & 3;
            } else {
                marks.a = a;
                marks.b = b;
            }
        }
    }
    return marks;
}

static Marks child_marks(Marks parent, int dimension, int lost) {
    if (dimension == 1) return parent;
    if (dimension == 2) return (Marks){.a = (lost + 1) % 3, .b = (lost + 2) % 3};
    const int kept = parent.a + parent.b - lost, old_peak = parent.peak[lost];
    const bool planar = parent.peak[kept] == old_peak; /* the marked edges lie in one face */
    Marks child = {.peak = {lost, lost, lost, lost}, .flagged = planar && !parent.flagged};
    child.peak[lost] = old_peak;
    if (planar && parent.flagged) child.peak[kept] = old_peak;
    while (child.a == lost || child.a == old_peak) child.a++;
    child.b = 6 - lost - old_peak - child.a;
    return child;
}

typedef struct {
    FgLineage lineage;
    FgBlock *block;
    size_t room;      /* of the arrays below */
    FgTopology cuts;  /* the edges that have been cut */
    int32_t *middles; /* by those edges' numbers */
    uint8_t *times;   /* by cell */
} Bisection;

static bool make_room(Bisection *work) {
    const size_t needed = (size_t)work->block->count + (size_t)work->lineage.fine->node_count + 2;
    if (!fg_lineage_reserve(&work->lineage, 0, (size_t)work->block->count + 1)) return false;
    if (needed <= work->room) return true;
    FgPool *scratch = &work->lineage.scratch;
    work->room += needed;
    work->middles = fg_pool_resize(scratch, work->middles, work->room, sizeof(int32_t));
    work->times = fg_pool_resize(scratch, work->times, work->room, 1);
    return work->middles && work->times &&
           fg_topology_reserve(scratch, &work->cuts, work->room, 1, work->room);
}

static const int32_t *nodes_of(const Bisection *work, int32_t cell) {
    return work->block->nodes + (size_t)cell * (size_t)work->block->nodes_per_cell;
}

static bool has_hanging_node(const Bisection *work, int32_t cell) {
    const int32_t *nodes = nodes_of(work, cell);
    for (int i = 1; i < work->block->nodes_per_cell; i++)
        for (int j = 0; j < i && work->cuts.ranks[nodes[i]]; j++)
            if (fg_topology_find(&work->cuts, (int32_t[]){nodes[i], nodes[j]}, 2).number >= 0)
                return true;
    return false;
}

/* A line shares its edge with none, not even with another between the same nodes. */
static int32_t cut_edge(Bisection *work, int32_t cell, Marks marks, FgParentPoint point) {
    if (work->lineage.fine->dimension == 1) return fg_lineage_node(&work->lineage, 0, cell, point);
    const FgPartId edge = fg_topology_add(
        &work->cuts, 1, &(FgPart){FG_INTERVAL, {marks.a, marks.b}}, nodes_of(work, cell));
    if (edge.first) work->middles[edge.number] = fg_lineage_node(&work->lineage, 0, cell, point);
    return work->middles[edge.number];
}

/* One child takes the cell's place, and the other goes last. */
static bool bisect_cell(Bisection *work, int32_t cell) {
    if (!make_room(work)) return false;
    FgLineage *lineage = &work->lineage;
    FgBlock *block = work->block;
    const Marks marks = unpack(block->marks[cell]);
    const FgParentPoint point =
        fg_lineage_centre(lineage, 0, cell, &(FgPart){FG_INTERVAL, {marks.a, marks.b}});
    const int32_t middle = cut_edge(work, cell, marks, point), added = block->count++;
    const size_t width = (size_t)block->nodes_per_cell, from = (size_t)cell * width;
    memcpy(block->nodes + (size_t)added * width, block->nodes + from, width * sizeof(int32_t));
    memcpy(lineage->corners[0] + (size_t)added * width, lineage->corners[0] + from,
           width * sizeof point);
    lineage->parents[0][added] = lineage->parents[0][cell];
    if (work->times[cell] > 0) work->times[added] = --work->times[cell];
    for (int side = 0; side < 2; side++) {
        const int lost = side ? marks.a : marks.b;
        const size_t child = (size_t)(side ? added : cell);
        block->nodes[child * width + (size_t)lost] = middle;
        lineage->corners[0][child * width + (size_t)lost] = point;
        block->marks[child] = pack(child_marks(marks, lineage->fine->dimension, lost));
    }
    return middle >= 0;
}

static bool bisect(Bisection *work, const FgMesh *coarse, const uint8_t *times) {
    FgMesh *fine = work->lineage.fine;
    FgBlock *block = work->block = &fine->blocks[0];
    if (coarse->block_count > 1 || !fg_shape(block->shape)->simplex)
        return fg_fail(fine->pool.error, FG_BAD_INPUT,
                       "%s has %s, but only intervals, triangles and tetrahedra can be bisected",
                       coarse->name, coarse->dimension == 2 ? "quadrilaterals" : "hexahedra");
    block->marks = FG_NEW(&fine->pool, uint16_t, block->count);
    if (!block->marks || !make_room(work)) return false;
    const uint16_t *known = coarse->blocks[0].marks;
    for (int32_t cell = 0; cell < block->count; cell++) {
        block->marks[cell] = known ? known[cell] : pack(first_marks(coarse, cell));
        work->times[cell] = times[cell] < FG_MAX_BISECTIONS ? times[cell] : FG_MAX_BISECTIONS;
    }
    for (int32_t cuts_before = -1; cuts_before != work->cuts.count[1];) {
        cuts_before = work->cuts.count[1];
        for (int32_t cell = 0; cell < block->count; cell++)
            while (work->times[cell] > 0 || has_hanging_node(work, cell))
                if (!bisect_cell(work, cell)) return false;
    }
    return fg_lineage_finish(&work->lineage);
}

bool fg_bisect(const FgMesh *coarse, const uint8_t *times, FgMesh *fine, FgError *error) {
    Bisection work = {0};
    const bool done =
        fg_lineage_begin(&work.lineage, coarse, fine, error) && bisect(&work, coarse, times);
    fg_pool_free(&work.lineage.scratch);
    return done;
}
