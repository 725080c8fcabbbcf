#include "output/vtk_cell.h"

int fg_vtk_cell_type(FgShape shape, int order) {
    static const int types[FG_SHAPE_COUNT][3] = {
        [FG_VERTEX] = {1, 1, 1},         [FG_INTERVAL] = {3, 21, 68},
        [FG_TRIANGLE] = {5, 22, 69},     [FG_QUADRILATERAL] = {9, 28, 70},
        [FG_TETRAHEDRON] = {10, 24, 71}, [FG_HEXAHEDRON] = {12, 29, 72}};
    return types[shape][order < 3 ? order - 1 : 2];
}

typedef struct {
    int at[3];
} Point;

typedef struct {
    FgShape shape;
    int order;
    bool mirrored;
    int *next;
} Walk;

static void visit(Walk *walk, Point point) {
    const int at[3] = {point.at[walk->mirrored], point.at[!walk->mirrored], point.at[2]};
    *walk->next++ = fg_lattice_index(walk->shape, walk->order, at);
}

/* `point`, moved by `steps` of the `order` steps that lead from `from` to `to`. */
static Point moved(Point point, Point from, Point to, int steps, int order) {
    for (int axis = 0; axis < 3; axis++)
        point.at[axis] += (to.at[axis] - from.at[axis]) / order * steps;
    return point;
}

/* Turns the corners of a simplex into those of the simplex that its inner points form. */
static void shrink(Point *corners, int count, int order) {
    Point inner[4];
    for (int v = 0; v < count; v++) {
        inner[v] = corners[v];
        for (int w = 0; w < count; w++)
            inner[v] = moved(inner[v], corners[v], corners[w], 1, order);
    }
    for (int v = 0; v < count; v++) corners[v] = inner[v];
}

/* A simplex goes by shells: corners, edges, faces, and then the same again further in. */
static void visit_simplex(Walk *walk, Point *corners, int count, int order) {
    static const int edges[6][2] = {{0, 1}, {1, 2}, {2, 0}, {0, 3}, {1, 3}, {2, 3}};
    static const int faces[4][3] = {{0, 1, 3}, {2, 3, 1}, {0, 3, 2}, {0, 2, 1}};
    for (; order > 0; order -= count) {
        for (int v = 0; v < count; v++) visit(walk, corners[v]);
        for (int e = 0; e < count * (count - 1) / 2; e++)
            for (int i = 1; i < order; i++)
                visit(walk, moved(corners[edges[e][0]], corners[edges[e][0]], corners[edges[e][1]],
                                  i, order));
        for (int f = 0; count == 4 && f < 4; f++) {
            Point face[3] = {corners[faces[f][0]], corners[faces[f][1]], corners[faces[f][2]]};
            shrink(face, 3, order);
            visit_simplex(walk, face, 3, order - 3);
        }
        shrink(corners, count, order);
    }
    if (order == 0) visit(walk, corners[0]);
}

/* A hexahedron's parts in VTK's order, each by its coordinates; x is any between 0 and 1. Those of
 * a lesser box are the ones with 0 on the other axes. Inside a part the lattice's order holds. */
static void visit_box(Walk *walk) {
    static const char parts[27][4] = {"000", "100", "110", "010", "001", "101", "111",
                                      "011", "x00", "1x0", "x10", "0x0", "x01", "1x1",
                                      "x11", "0x1", "00x", "10x", "11x", "01x", "0xx",
                                      "1xx", "x0x", "x1x", "xx0", "xx1", "xxx"};
    const int n = walk->order + 1;
    for (int p = 0; p < 27; p++) {
        /* Files of version 1.0, the newest that meshio reads, have the last two edges of a
         * Lagrange hexahedron exchanged. VTK 9 knows, and puts them back as it reads. */
        const char *part = parts[walk->order > 2 && p / 2 == 9 ? p ^ 1 : p];
        for (int i = 0; i < fg_lattice_size(walk->shape, walk->order); i++) {
            const Point point = {{i % n, i / n % n, i / n / n}};
            bool inside = true;
            for (int axis = 0; axis < 3; axis++)
                inside &= part[axis] == (point.at[axis] == 0       ? '0'
                                         : point.at[axis] == n - 1 ? '1'
                                                                   : 'x');
            if (inside) visit(walk, point);
        }
    }
}

void fg_vtk_cell_points(FgShape shape, int order, bool mirrored, int *indices) {
    const FgShapeInfo *info = fg_shape(shape);
    Walk walk = {shape, order, mirrored && info->dimension > 1, indices};
    Point corners[FG_MAX_VERTICES] = {0}; /* VTK numbers the vertices as Gmsh does */
    for (int v = 0; v < info->part_count[0]; v++)
        fg_shape_node_point(shape, order, v, corners[v].at);
    if (!info->box)
        visit_simplex(&walk, corners, info->dimension + 1, order);
    else
        visit_box(&walk);
}
