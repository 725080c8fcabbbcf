/* Only the table tells one shape from another. Every vertex of a cell lies on each of its planes,
 * or one step behind it. */
#include "mesh/shape.h"

#include <assert.h>
#include <string.h>

// clang-format off
#define EDGE(a, b) {FG_INTERVAL, {a, b}}

static const FgPart vertices[] = {
    {FG_VERTEX, {0}}, {FG_VERTEX, {1}}, {FG_VERTEX, {2}}, {FG_VERTEX, {3}},
    {FG_VERTEX, {4}}, {FG_VERTEX, {5}}, {FG_VERTEX, {6}}, {FG_VERTEX, {7}}};

static const FgPart interval[] = {EDGE(0, 1)};

static const FgPart triangle[] = {{FG_TRIANGLE, {0, 1, 2}}};
static const FgPart triangle_edges[] = {EDGE(0, 1), EDGE(1, 2), EDGE(2, 0)};

static const FgPart quadrilateral[] = {{FG_QUADRILATERAL, {0, 1, 2, 3}}};
static const FgPart quadrilateral_edges[] = {EDGE(0, 1), EDGE(1, 2), EDGE(2, 3), EDGE(3, 0)};

static const FgPart tetrahedron[] = {{FG_TETRAHEDRON, {0, 1, 2, 3}}};
static const FgPart tetrahedron_edges[] = {
    EDGE(0, 1), EDGE(1, 2), EDGE(2, 0), EDGE(3, 0), EDGE(3, 2), EDGE(3, 1)};
static const FgPart tetrahedron_faces[] = {
    {FG_TRIANGLE, {0, 2, 1}}, {FG_TRIANGLE, {0, 1, 3}},
    {FG_TRIANGLE, {0, 3, 2}}, {FG_TRIANGLE, {3, 1, 2}}};

static const FgPart hexahedron[] = {{FG_HEXAHEDRON, {0, 1, 2, 3, 4, 5, 6, 7}}};
static const FgPart hexahedron_edges[] = {
    EDGE(0, 1), EDGE(0, 3), EDGE(0, 4), EDGE(1, 2), EDGE(1, 5), EDGE(2, 3),
    EDGE(2, 6), EDGE(3, 7), EDGE(4, 5), EDGE(4, 7), EDGE(5, 6), EDGE(6, 7)};
static const FgPart hexahedron_faces[] = {
    {FG_QUADRILATERAL, {0, 3, 2, 1}}, {FG_QUADRILATERAL, {0, 1, 5, 4}},
    {FG_QUADRILATERAL, {0, 4, 7, 3}}, {FG_QUADRILATERAL, {1, 2, 6, 5}},
    {FG_QUADRILATERAL, {2, 3, 7, 6}}, {FG_QUADRILATERAL, {4, 5, 6, 7}}};

const FgShapeInfo fg_shapes[FG_SHAPE_COUNT] = {
    {.name = "vertex", .simplex = true, .box = true, .part_count = {1}, .parts = {vertices}},
    {.name = "interval", .dimension = 1, .simplex_axes = 1, .simplex = true, .box = true,
     .part_count = {2, 1}, .parts = {vertices, interval},
     .corners = {{0}, {1}}, .axis_vertex = {1},
     .facet_count = 2, .planes = {{{-1}, 0}, {{1}, 1}}},
    {.name = "triangle", .dimension = 2, .simplex_axes = 2, .simplex = true,
     .part_count = {3, 3, 1}, .parts = {vertices, triangle_edges, triangle},
     .corners = {{0, 0}, {1, 0}, {0, 1}}, .axis_vertex = {1, 2},
     .facet_count = 3, .planes = {{{0, -1}, 0}, {{1, 1}, 1}, {{-1, 0}, 0}}},
    {.name = "quadrilateral", .dimension = 2, .simplex_axes = 1, .box = true,
     .part_count = {4, 4, 1}, .parts = {vertices, quadrilateral_edges, quadrilateral},
     .corners = {{0, 0}, {1, 0}, {1, 1}, {0, 1}}, .axis_vertex = {1, 3},
     .facet_count = 4, .planes = {{{0, -1}, 0}, {{1, 0}, 1}, {{0, 1}, 1}, {{-1, 0}, 0}}},
    {.name = "tetrahedron", .dimension = 3, .simplex_axes = 3, .simplex = true,
     .part_count = {4, 6, 4, 1},
     .parts = {vertices, tetrahedron_edges, tetrahedron_faces, tetrahedron},
     .corners = {{0, 0, 0}, {1, 0, 0}, {0, 1, 0}, {0, 0, 1}}, .axis_vertex = {1, 2, 3},
     .facet_count = 4,
     .planes = {{{0, 0, -1}, 0}, {{0, -1, 0}, 0}, {{-1, 0, 0}, 0}, {{1, 1, 1}, 1}}},
    {.name = "hexahedron", .dimension = 3, .simplex_axes = 1, .box = true,
     .part_count = {8, 12, 6, 1},
     .parts = {vertices, hexahedron_edges, hexahedron_faces, hexahedron},
     .corners = {{0, 0, 0}, {1, 0, 0}, {1, 1, 0}, {0, 1, 0},
                 {0, 0, 1}, {1, 0, 1}, {1, 1, 1}, {0, 1, 1}}, .axis_vertex = {1, 3, 4},
     .facet_count = 6, .planes = {{{0, 0, -1}, 0}, {{0, -1, 0}, 0}, {{-1, 0, 0}, 0},
                                  {{1, 0, 0}, 1}, {{0, 1, 0}, 1}, {{0, 0, 1}, 1}}}};
// clang-format on

int fg_inverse_volume(FgShape shape) {
    int factorial = 1;
    for (int k = 2; k <= fg_shape(shape)->simplex_axes; k++) factorial *= k;
    return factorial;
}

unsigned fg_part_mask(FgShape shape, int dimension, int index) {
    const FgPart *part = fg_part(shape, dimension, index);
    unsigned mask = 0;
    for (int i = 0; i < fg_vertex_count(part->shape); i++) mask |= 1U << part->vertices[i];
    return mask;
}

static int sum_corners(FgShape shape, const FgPart *part, int axis) {
    int sum = 0;
    for (int i = 0; i < fg_vertex_count(part->shape); i++)
        sum += fg_shape(shape)->corners[part->vertices[i]][axis];
    return sum;
}

void fg_part_centre(FgShape shape, const FgPart *part, double xi[3]) {
    for (int axis = 0; axis < 3; axis++)
        xi[axis] = (double)sum_corners(shape, part, axis) / fg_vertex_count(part->shape);
}

FgEmbedding fg_part_embedding(FgShape shape, int dimension, int index, int orientation) {
    const FgShapeInfo *cell = fg_shape(shape);
    const FgPart *part = fg_part(shape, dimension, index);
    assert(orientation < (dimension < 3 ? fg_orientation_count(part->shape) : 1));
    const int n = fg_vertex_count(part->shape);
    FgEmbedding embedding = {0};
    memcpy(embedding.origin, cell->corners[part->vertices[orientation % n]], sizeof(int[3]));
    for (int k = 0; k < dimension; k++) {
        const int end = fg_oriented_vertex(n, orientation, fg_shape(part->shape)->axis_vertex[k]);
        for (int j = 0; j < 3; j++)
            embedding.axes[k][j] = cell->corners[part->vertices[end]][j] - embedding.origin[j];
    }
    return embedding;
}

void fg_embed(const FgEmbedding *embedding, const double s[3], double xi[3]) {
    const int(*axes)[3] = embedding->axes;
    const double a = s[0], b = s[1], c = s[2];
    for (int j = 0; j < 3; j++)
        xi[j] = embedding->origin[j] + a * axes[0][j] + b * axes[1][j] + c * axes[2][j];
}

void fg_embed_lattice(const FgEmbedding *embedding, int order, const int s[3], int point[3]) {
    const int(*axes)[3] = embedding->axes;
    for (int j = 0; j < 3; j++)
        point[j] = order * embedding->origin[j] + s[0] * axes[0][j] + s[1] * axes[1][j] +
                   s[2] * axes[2][j];
}

/* Of the lattice on a shape's first axes. */
static int size_on_axes(const FgShapeInfo *info, int axes, int order) {
    int size = 1;
    for (int axis = 1; axis <= axes; axis++)
        size = axis <= info->simplex_axes ? size * (order + axis) / axis : size * (order + 1);
    return size;
}

int fg_lattice_size(FgShape shape, int order) {
    return size_on_axes(fg_shape(shape), fg_shape(shape)->dimension, order);
}

void fg_lattice(FgShape shape, int order, int (*points)[3]) {
    const FgShapeInfo *info = fg_shape(shape);
    int last[3] = {0};
    for (int axis = 0; axis < info->dimension; axis++) last[axis] = order;
    for (int k = 0; k <= last[2]; k++)
        for (int j = 0; j <= last[1]; j++)
            for (int i = 0; i <= last[0]; i++)
                if (i + j * (info->simplex_axes > 1) + k * (info->simplex_axes > 2) <= order)
                    memcpy(points++, (int[3]){i, j, k}, sizeof *points);
}

/* Counts the layers below the point. Those of a simplex leave a smaller simplex above them. */
int fg_lattice_index(FgShape shape, int order, const int point[3]) {
    const FgShapeInfo *info = fg_shape(shape);
    int index = 0, axis = info->dimension - 1;
    for (; axis >= info->simplex_axes; axis--)
        index += point[axis] * size_on_axes(info, axis, order);
    for (; axis >= 0; order -= point[axis--])
        index +=
            size_on_axes(info, axis + 1, order) - size_on_axes(info, axis + 1, order - point[axis]);
    return index;
}

/* Silvester's product: a linear factor for each of the lattice's planes that lies between a facet
 * and the point, the facet's own included. The derivatives follow by the product rule. */
double fg_lagrange_function(FgShape shape, int order, const int point[3], const double xi[3],
                            double gradient[3], double hessian[3][3]) {
    const FgShapeInfo *info = fg_shape(shape);
    double value = 1, first[3] = {0};
    if (hessian) memset(hessian, 0, sizeof(double[3][3]));
    for (const FgPlane *plane = info->planes; plane < info->planes + info->facet_count; plane++) {
        const int steps = fg_steps_behind(plane, order, point), *n = plane->normal;
        for (int m = 0; m < steps; m++) {
            const double depth = plane->offset - n[0] * xi[0] - n[1] * xi[1] - n[2] * xi[2];
            const double factor = (order * depth - m) / (steps - m);
            const double rate = -(double)order / (steps - m);
            for (int i = 0; hessian && i < 3; i++)
                for (int j = 0; j < 3; j++)
                    hessian[i][j] =
                        hessian[i][j] * factor + rate * (n[i] * first[j] + n[j] * first[i]);
            for (int i = 0; i < 3; i++) first[i] = first[i] * factor + rate * n[i] * value;
            value *= factor;
        }
    }
    memcpy(gradient, first, sizeof first);
    return value;
}

const FgPart *fg_shape_node_part(FgShape shape, int node) {
    const FgShapeInfo *info = fg_shape(shape);
    int dimension = 0;
    while (dimension < info->dimension && node >= info->part_count[dimension])
        node -= info->part_count[dimension++];
    return &info->parts[dimension][node];
}

int fg_shape_part_node(FgShape shape, int dimension, int index) {
    while (dimension > 0) index += fg_shape(shape)->part_count[--dimension];
    return index;
}

void fg_shape_node_point(FgShape shape, int order, int node, int point[3]) {
    const FgPart *part = fg_shape_node_part(shape, node);
    for (int axis = 0; axis < 3; axis++)
        point[axis] = part->shape == FG_VERTEX
                          ? order * fg_shape(shape)->corners[node][axis]
                          : order * sum_corners(shape, part, axis) / fg_vertex_count(part->shape);
}

int fg_shape_functions(FgShape shape, int order, const double xi[3],
                       double values[FG_MAX_CELL_NODES], double slopes[FG_MAX_CELL_NODES][3]) {
    assert(order == 1 || order == 2);
    const int count = fg_lattice_size(shape, order);
    for (int node = 0; node < count; node++) {
        int point[3];
        fg_shape_node_point(shape, order, node, point);
        values[node] = fg_lagrange_function(shape, order, point, xi, slopes[node], NULL);
    }
    return count;
}
