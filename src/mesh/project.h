/* From a point in space back to a cell's reference coordinates. */
#ifndef FG_MESH_PROJECT_H
#define FG_MESH_PROJECT_H

#include "mesh/mesh.h"

/* Finds the point `xi` of a cell or facet that is nearest to `point`, or close to that if `point`
 * lies past its border. Returns the distance. */
double fg_project(const FgMesh *mesh, FgEntity entity, const double point[3], double xi[3]);

/* Where an entity's vertices lie, and their mean. Returns the largest distance between two. */
double fg_entity_corners(const FgMesh *mesh, FgEntity entity, double corners[FG_MAX_VERTICES][3],
                         double mean[3]);

/* The outward unit normal at the centre of a facet. */
void fg_facet_normal(const FgMesh *mesh, FgEntity facet, double normal[3]);

/* How far the shape that was meshed may bulge past a facet of the boundary. */
double fg_boundary_slack(const FgMesh *mesh, FgEntity facet);

FgBox fg_box_about(const FgMesh *mesh, const int32_t *nodes, size_t count);
FgBox fg_cell_box(const FgMesh *mesh, int block, int32_t cell);

static inline double fg_dot3(const double a[3], const double b[3]) {
    return a[0] * b[0] + a[1] * b[1] + a[2] * b[2];
}

static inline void fg_cross(const double a[3], const double b[3], double product[3]) {
    product[0] = a[1] * b[2] - a[2] * b[1];
    product[1] = a[2] * b[0] - a[0] * b[2];
    product[2] = a[0] * b[1] - a[1] * b[0];
}

double fg_distance(const double a[3], const double b[3]);

#endif
