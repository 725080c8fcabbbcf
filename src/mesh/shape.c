#include "mesh/shape.h"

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

static const FgShapeInfo shapes[FG_SHAPE_COUNT] = {
    {"vertex", 0, true, {1}, {vertices}, {{0}}, {0}},
    {"interval", 1, true, {2, 1}, {vertices, interval}, {{0}, {1}}, {1}},
    {"triangle", 2, true, {3, 3, 1}, {vertices, triangle_edges, triangle},
     {{0, 0}, {1, 0}, {0, 1}}, {1, 2}},
    {"quadrilateral", 2, false, {4, 4, 1}, {vertices, quadrilateral_edges, quadrilateral},
     {{0, 0}, {1, 0}, {1, 1}, {0, 1}}, {1, 3}},
    {"tetrahedron", 3, true, {4, 6, 4, 1},
     {vertices, tetrahedron_edges, tetrahedron_faces, tetrahedron},
     {{0, 0, 0}, {1, 0, 0}, {0, 1, 0}, {0, 0, 1}}, {1, 2, 3}},
    {"hexahedron", 3, false, {8, 12, 6, 1},
     {vertices, hexahedron_edges, hexahedron_faces, hexahedron},
     {{0, 0, 0}, {1, 0, 0}, {1, 1, 0}, {0, 1, 0}, {0, 0, 1}, {1, 0, 1}, {1, 1, 1}, {0, 1, 1}},
     {1, 3, 4}}};
// clang-format on

const FgShapeInfo *fg_shape(FgShape shape) { return &shapes[shape]; }

int fg_lattice_size(FgShape shape, int order) {
    int size = 1;
    for (int axis = 1; axis <= shapes[shape].dimension; axis++)
        size = shapes[shape].simplex ? size * (order + axis) / axis : size * (order + 1);
    return size;
}

void fg_lattice(FgShape shape, int order, int (*points)[3]) {
    const FgShapeInfo *info = &shapes[shape];
    int last[3] = {0}, count = 0;
    for (int axis = 0; axis < info->dimension; axis++) last[axis] = order;
    for (int k = 0; k <= last[2]; k++)
        for (int j = 0; j <= last[1]; j++)
            for (int i = 0; i <= last[0]; i++)
                if (!info->simplex || i + j + k <= order)
                    memcpy(points[count++], (int[3]){i, j, k}, sizeof *points);
}

int fg_shape_node_count(FgShape shape, int order) { return fg_lattice_size(shape, order); }

const FgPart *fg_shape_node_part(FgShape shape, int node) {
    const FgShapeInfo *info = &shapes[shape];
    int dimension = 0;
    while (dimension < info->dimension && node >= info->part_count[dimension])
        node -= info->part_count[dimension++];
    return &info->parts[dimension][node];
}

unsigned fg_part_mask(FgShape shape, int dimension, int index) {
    const FgPart *part = &fg_shape(shape)->parts[dimension][index];
    unsigned mask = 0;
    for (int i = 0; i < fg_vertex_count(part->shape); i++) mask |= 1U << part->vertices[i];
    return mask;
}

void fg_part_centre(FgShape shape, const FgPart *part, double xi[3]) {
    const int count = fg_vertex_count(part->shape);
    for (int axis = 0; axis < 3; axis++) {
        int sum = 0;
        for (int i = 0; i < count; i++) sum += shapes[shape].corners[part->vertices[i]][axis];
        xi[axis] = (double)sum / count;
    }
}

static void simplex_functions(FgShape shape, int order, int count, const double xi[3],
                              double *values, double (*slopes)[3]) {
    double weight[4] = {1}, rate[4][3] = {{0}}; /* barycentric coordinates and their slopes */
    for (int axis = 0; axis < shapes[shape].dimension; axis++) {
        weight[0] -= weight[axis + 1] = xi[axis];
        rate[0][axis] = -1;
        rate[axis + 1][axis] = 1;
    }
    for (int node = 0; node < count; node++) {
        const FgPart *part = fg_shape_node_part(shape, node);
        const int a = part->vertices[0], b = part->vertices[1];
        double by_a = 1, by_b = 0;
        values[node] = weight[a];
        if (part->shape == FG_INTERVAL) {
            values[node] = 4 * weight[a] * weight[b];
            by_a = 4 * weight[b];
            by_b = 4 * weight[a];
        } else if (order == 2) {
            values[node] = weight[a] * (2 * weight[a] - 1);
            by_a = 4 * weight[a] - 1;
        }
        for (int axis = 0; axis < 3; axis++)
            slopes[node][axis] = by_a * rate[a][axis] + by_b * rate[b][axis];
    }
}

static void product_functions(FgShape shape, int order, int count, const double xi[3],
                              double *values, double (*slopes)[3]) {
    const FgShapeInfo *info = &shapes[shape];
    double factor[3][3] = {{1}, {1}, {1}}, rate[3][3][3] = {{{0}}}; /* [axis][node of a line] */
    for (int axis = 0; axis < info->dimension; axis++)
        simplex_functions(FG_INTERVAL, order, order + 1, (double[3]){xi[axis]}, factor[axis],
                          rate[axis]);
    for (int node = 0; node < count; node++) {
        const FgPart *part = fg_shape_node_part(shape, node);
        const int opposite = part->shape == FG_HEXAHEDRON ? 6 : fg_vertex_count(part->shape) / 2;
        const int *from = info->corners[part->vertices[0]];
        const int *to = info->corners[part->vertices[opposite]];
        int at[3];
        for (int axis = 0; axis < 3; axis++) at[axis] = from[axis] == to[axis] ? from[axis] : 2;
        const double x = factor[0][at[0]], y = factor[1][at[1]], z = factor[2][at[2]];
        values[node] = x * y * z;
        slopes[node][0] = rate[0][at[0]][0] * y * z;
        slopes[node][1] = x * rate[1][at[1]][0] * z;
        slopes[node][2] = x * y * rate[2][at[2]][0];
    }
}

int fg_shape_functions(FgShape shape, int order, const double xi[3],
                       double values[FG_MAX_CELL_NODES], double slopes[FG_MAX_CELL_NODES][3]) {
    const int count = fg_shape_node_count(shape, order);
    if (shapes[shape].simplex)
        simplex_functions(shape, order, count, xi, values, slopes);
    else
        product_functions(shape, order, count, xi, values, slopes);
    return count;
}
