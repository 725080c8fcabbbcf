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

static void visit_edge(Walk *walk, Point from, Point to, int order) {
    for (int i = 1; i < order; i++) visit(walk, moved(from, from, to, i, order));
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
            visit_edge(walk, corners[edges[e][0]], corners[edges[e][1]], order);
        for (int f = 0; count == 4 && f < 4; f++) {
            Point face[3] = {corners[faces[f][0]], corners[faces[f][1]], corners[faces[f][2]]};
            shrink(face, 3, order);
            visit_simplex(walk, face, 3, order - 3);
        }
        shrink(corners, count, order);
    }
    if (order == 0) visit(walk, corners[0]);
}

static void visit_square(Walk *walk, Point origin, Point along, Point across) {
    for (int j = 1; j < walk->order; j++)
        visit_edge(walk, moved(origin, origin, across, j, walk->order),
                   moved(along, origin, across, j, walk->order), walk->order);
}

/* Every edge and face runs along the axes, whichever way its vertices do. */
static void visit_box(Walk *walk, const Point *corners, int dimension) {
    static const int edges[12][2] = {{0, 1}, {1, 2}, {3, 2}, {0, 3}, {4, 5}, {5, 6},
                                     {7, 6}, {4, 7}, {0, 4}, {1, 5}, {2, 6}, {3, 7}};
    static const int faces[6][3] = {{0, 3, 4}, {1, 2, 5}, {0, 1, 4},
                                    {3, 2, 7}, {0, 1, 3}, {4, 5, 7}};
    const int order = walk->order;
    for (int v = 0; v < 1 << dimension; v++) visit(walk, corners[v]);
    for (int e = 0; e < dimension << (dimension - 1); e++) {
        /* Files of version 1.0, the newest that meshio reads, have the last two edges of a
         * Lagrange hexahedron exchanged. VTK 9 knows, and puts them back as it reads. */
        const int *edge = edges[order > 2 && e >= 10 ? 21 - e : e];
        visit_edge(walk, corners[edge[0]], corners[edge[1]], order);
    }
    if (dimension == 2) visit_square(walk, corners[0], corners[1], corners[3]);
    for (int f = 0; dimension == 3 && f < 6; f++)
        visit_square(walk, corners[faces[f][0]], corners[faces[f][1]], corners[faces[f][2]]);
    for (int k = 1; dimension == 3 && k < order; k++)
        visit_square(walk, (Point){{0, 0, k}}, (Point){{order, 0, k}}, (Point){{0, order, k}});
}

void fg_vtk_cell_points(FgShape shape, int order, bool mirrored, int *indices) {
    const FgShapeInfo *info = fg_shape(shape);
    Walk walk = {shape, order, mirrored && info->dimension > 1, indices};
    Point corners[FG_MAX_VERTICES]; /* VTK numbers the vertices as Gmsh does */
    for (int v = 0; v < FG_MAX_VERTICES; v++)
        for (int axis = 0; axis < 3; axis++) corners[v].at[axis] = order * info->corners[v][axis];
    if (!info->box)
        visit_simplex(&walk, corners, info->dimension + 1, order);
    else
        visit_box(&walk, corners, info->dimension);
}
