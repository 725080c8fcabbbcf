/* The table of reference cells: [0,1], the unit right simplices, [0,1]^2 and [0,1]^3. Vertices,
 * edges, faces and second-order nodes are numbered as Gmsh numbers them.
 *
 * Each is a unit simplex on its first axes times [0,1] on the others, and is the set of points
 * that lie behind all of its facets' planes. The rest follows from those two descriptions. */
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

/* FG_MAX_PARTS is for parts of one dimension. */
enum { FG_MAX_VERTICES = 8, FG_MAX_FACETS = 6, FG_MAX_PARTS = 12, FG_MAX_CELL_NODES = 27 };

/* A vertex, edge or face of a reference cell, or the cell itself. */
typedef struct {
    FgShape shape;
    int vertices[FG_MAX_VERTICES];
} FgPart;

/* normal . xi = offset. The normal points outward. Its length is the facet's measure over that of
 * the facet's own reference cell, so that in space n ds = |det J| J^-T normal ds_ref. */
typedef struct {
    int normal[3], offset;
} FgPlane;

typedef struct {
    const char *name; /* "triangle" */
    int dimension;
    int simplex_axes;       /* at least 1, but for a vertex */
    bool simplex, box;      /* a box is a product of intervals; an interval is both */
    int part_count[4];      /* by dimension: vertices, edges, faces, volumes */
    const FgPart *parts[4]; /* by dimension; a face's vertices run as Gmsh's do */
    int corners[FG_MAX_VERTICES][3];
    int axis_vertex[3]; /* the vertex one step from vertex 0 along each reference axis */
    int facet_count;
    FgPlane planes[FG_MAX_FACETS]; /* by facet */
} FgShapeInfo;

extern const FgShapeInfo fg_shapes[FG_SHAPE_COUNT];

static inline const FgShapeInfo *fg_shape(FgShape shape) { return &fg_shapes[shape]; }
static inline int fg_vertex_count(FgShape shape) { return fg_shapes[shape].part_count[0]; }

static inline const FgPart *fg_part(FgShape shape, int dimension, int index) {
    return &fg_shapes[shape].parts[dimension][index];
}

/* The reference cell's volume is 1 over this. */
int fg_inverse_volume(FgShape shape);

/* The vertices of a part, a bit each. */
unsigned fg_part_mask(FgShape shape, int dimension, int index);

/* The reference point at the mean of a part's vertices. */
void fg_part_centre(FgShape shape, const FgPart *part, double xi[3]);

/* Orientations
 *
 * An orientation is a way to run through the n vertices of an edge or a face. Those below n start
 * at that vertex and run forwards; the others, of a face, start at vertex orientation - n and run
 * backwards. Orientation 0 is the table's own order, and a whole cell takes no other. */

static inline int fg_orientation_count(FgShape shape) {
    return fg_shapes[shape].dimension * fg_vertex_count(shape) + (shape == FG_VERTEX);
}

/* The vertex, among n, that stands in the place of vertex k. */
static inline int fg_oriented_vertex(int n, int orientation, int k) {
    return (orientation + (orientation < n ? k : n - k)) % n;
}

/* Lays a part's own reference cell on it: xi = origin + the sum of s[k] * axes[k]. */
typedef struct {
    int origin[3], axes[3][3]; /* the axes past the part's dimension are 0 */
} FgEmbedding;

FgEmbedding fg_part_embedding(FgShape shape, int dimension, int index, int orientation);

/* `s` and `xi` may be the same array. */
void fg_embed(const FgEmbedding *embedding, const double s[3], double xi[3]);

/* Lattices: the equally spaced points (i, j, k) / order of a shape, i running fastest, then j */

int fg_lattice_size(FgShape shape, int order);
void fg_lattice(FgShape shape, int order, int (*points)[3]);
int fg_lattice_index(FgShape shape, int order, const int point[3]);

/* The same embedding, from the part's lattice to the cell's. */
void fg_embed_lattice(const FgEmbedding *embedding, int order, const int s[3], int point[3]);

/* How many of the lattice's steps a point lies behind a plane. */
static inline int fg_steps_behind(const FgPlane *plane, int order, const int point[3]) {
    const int *normal = plane->normal;
    return order * plane->offset - normal[0] * point[0] - normal[1] * point[1] -
           normal[2] * point[2];
}

/* The Lagrange function that is 1 at one point of a lattice and 0 at the others, at `xi`. The
 * hessian may be NULL. */
double fg_lagrange_function(FgShape shape, int order, const int point[3], const double xi[3],
                            double gradient[3], double hessian[3][3]);

/* The nodes of a cell of geometric order 1 or 2: its lattice, in Gmsh's order */

/* The vertex, edge, face or cell at whose centre a node stands, and the other way round. */
const FgPart *fg_shape_node_part(FgShape shape, int node);
int fg_shape_part_node(FgShape shape, int dimension, int index);

void fg_shape_node_point(FgShape shape, int order, int node, int point[3]);

/* The nodes' Lagrange functions, which map the reference cell into space, and their derivatives
 * along the reference axes. Returns how many there are. */
int fg_shape_functions(FgShape shape, int order, const double xi[3],
                       double values[FG_MAX_CELL_NODES], double slopes[FG_MAX_CELL_NODES][3]);

#endif
