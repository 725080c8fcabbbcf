/* Reference cells: [0,1], the unit right simplices, [0,1]^2 and [0,1]^3. Vertices, edges, faces
 * and second-order nodes are numbered as Gmsh numbers them. */
#ifndef FG_MESH_SHAPE_H
#define FG_MESH_SHAPE_H

#include <stdbool.h>

typedef enum {
    FG_VERTEX,
    FG_INTERVAL,
    FG_TRIANGLE,
    FG_QUADRILATERAL,
    FG_TETRAHEDRON,
    FG_HEXAHEDRON,
    FG_SHAPE_COUNT
} FgShape;

enum { FG_MAX_VERTICES = 8, FG_MAX_CELL_NODES = 27 };

/* A vertex, edge or face of a reference cell, or the cell itself. */
typedef struct {
    FgShape shape;
    int vertices[FG_MAX_VERTICES];
} FgPart;

typedef struct {
    const char *name; /* "triangle" */
    int dimension;
    bool simplex;
    int part_count[4];      /* by dimension: vertices, edges, faces, volumes */
    const FgPart *parts[4]; /* by dimension; a face's vertices run as Gmsh's do */
    int corners[FG_MAX_VERTICES][3];
    int axis_vertex[3]; /* the vertex one step from vertex 0 along each reference axis */
} FgShapeInfo;

const FgShapeInfo *fg_shape(FgShape shape);

/* The equally spaced points (i, j, k) / order of a shape, with i running fastest, then j. */
int fg_lattice_size(FgShape shape, int order);
void fg_lattice(FgShape shape, int order, int (*points)[3]);

/* The nodes of a cell of geometric order 1 or 2. */
int fg_shape_node_count(FgShape shape, int order);

/* The vertex, edge, face or cell at whose centre a node stands. */
const FgPart *fg_shape_node_part(FgShape shape, int node);

/* The vertices of a part, a bit each. */
unsigned fg_part_mask(FgShape shape, int dimension, int index);

/* The reference point at the mean of a part's vertices. */
void fg_part_centre(FgShape shape, const FgPart *part, double xi[3]);

static inline int fg_vertex_count(FgShape shape) {
    return shape == FG_HEXAHEDRON ? 8 : shape == FG_TETRAHEDRON ? 4 : (int)shape + 1;
}

/* The functions that map a reference cell of geometric order 1 or 2 into space, and their
 * derivatives along the reference axes, at `xi`. Returns how many there are. */
int fg_shape_functions(FgShape shape, int order, const double xi[3],
                       double values[FG_MAX_CELL_NODES], double slopes[FG_MAX_CELL_NODES][3]);

#endif
