#include "mesh/project.h"

#include <math.h>
#include <string.h>

enum { MAX_STEPS = 40 };

/* Facets that meet at a larger angle, in radians, make a corner and not a curve. */
static const double SHARPEST_CURVE = 1.1;

double fg_distance(const double a[3], const double b[3]) {
    const double gap[3] = {a[0] - b[0], a[1] - b[1], a[2] - b[2]};
    return sqrt(fg_dot3(gap, gap));
}

static inline void widen(double value, double *low, double *high) {
    *low = *low < value ? *low : value;
    *high = *high > value ? *high : value;
}

FgBox fg_box_about(const FgMesh *mesh, const int32_t *nodes, size_t count) {
    const int axes = mesh->space_dimension;
    FgBox box = {{INFINITY, INFINITY, INFINITY}, {-INFINITY, -INFINITY, -INFINITY}};
    for (size_t i = 0; axes == 3 && i < count; i++) {
        const double *x = mesh->coordinates + 3 * (size_t)nodes[i];
        widen(x[0], &box.low[0], &box.high[0]);
        widen(x[1], &box.low[1], &box.high[1]);
        widen(x[2], &box.low[2], &box.high[2]);
    }
    for (size_t i = 0; axes < 3 && i < count; i++) {
        widen(fg_node_coordinate(mesh, nodes[i], 0), &box.low[0], &box.high[0]);
        widen(axes > 1 ? fg_node_coordinate(mesh, nodes[i], 1) : 0, &box.low[1], &box.high[1]);
        box.low[2] = box.high[2] = 0;
    }
    return box;
}

FgBox fg_cell_box(const FgMesh *mesh, int block, int32_t cell) {
    const FgBlock *cells = &mesh->blocks[block];
    const size_t width = (size_t)cells->nodes_per_cell;
    if (!cells->nodes) return fg_box_about(mesh, (int32_t[]){cell, cell + 1}, 2);
    return fg_box_about(mesh, cells->nodes + (size_t)cell * width, width);
}

/* The point at the entity's own coordinates `s`, in the cell and in space, and its tangents. */
static void map_entity(const FgMesh *mesh, FgEntity entity, const double s[3], double xi[3],
                       double x[3], double tangents[3][3]) {
    const FgEmbedding embedding =
        fg_part_embedding(mesh->blocks[entity.block].shape, entity.dimension, entity.index, 0);
    double jacobian[3][3];
    fg_embed(&embedding, s, xi);
    fg_cell_map(mesh, entity.block, entity.cell, xi, x, jacobian);
    for (int i = 0; i < 3; i++) {
        const int *axis = embedding.axes[i];
        for (int j = 0; j < 3; j++)
            tangents[i][j] = fg_dot3(jacobian[j], (double[3]){axis[0], axis[1], axis[2]});
    }
}

/* The combination of the tangents that is nearest to `gap`, by Gram and Schmidt's method. */
static bool least_squares(int count, double tangents[3][3], double gap[3], double step[3]) {
    double shares[3][3] = {{0}};
    for (int i = 0; i < count; i++) {
        const double square = fg_dot3(tangents[i], tangents[i]);
        if (!(square > 0)) return false;
        for (int later = i + 1; later <= count; later++) {
            double *rest = later < count ? tangents[later] : gap;
            const double share = fg_dot3(rest, tangents[i]) / square;
            for (int axis = 0; axis < 3; axis++) rest[axis] -= share * tangents[i][axis];
            *(later < count ? &shares[i][later] : &step[i]) = share;
        }
    }
    for (int i = count - 1; i >= 0; i--)
        for (int later = i + 1; later < count; later++) step[i] -= shares[i][later] * step[later];
    return true;
}

/* Moves `s` to within `margin` of the reference shape. */
static void confine(FgShape shape, double margin, double s[3]) {
    const int axes = fg_shape(shape)->simplex_axes;
    double sum = 0;
    for (int i = 0; i < 3; i++) s[i] = fmin(fmax(s[i], -margin), 1 + margin);
    for (int i = 0; i < axes; i++) sum += s[i];
    for (int i = 0; i < axes && sum > 1 + margin; i++) s[i] *= (1 + margin) / sum;
}

/* Gauss and Newton's iteration. A step cut short at the border may stall in a curved cell, so the
 * search may roam a little past it. */
static void descend(const FgMesh *mesh, FgEntity entity, const double point[3], double s[3]) {
    for (int iteration = 0; iteration < MAX_STEPS; iteration++) {
        double xi[3], x[3], tangents[3][3], step[3] = {0}, before[3];
        map_entity(mesh, entity, s, xi, x, tangents);
        double gap[3] = {point[0] - x[0], point[1] - x[1], point[2] - x[2]};
        if (!least_squares(entity.dimension, tangents, gap, step)) return;
        memcpy(before, s, sizeof before);
        for (int i = 0; i < 3; i++) s[i] += step[i];
        confine(fg_entity_part(mesh, entity)->shape, iteration < 3 ? 0 : 0.1, s);
        if (fg_dot3(step, step) < 1e-26 || (iteration >= 3 && fg_distance(before, s) < 1e-13))
            return;
    }
}

double fg_project(const FgMesh *mesh, FgEntity entity, const double point[3], double xi[3]) {
    const FgShape shape = fg_entity_part(mesh, entity)->shape;
    double s[3], x[3], tangents[3][3];
    fg_part_centre(shape, fg_shape(shape)->parts[entity.dimension], s);
    descend(mesh, entity, point, s);
    for (int i = 0; i < 3; i++) /* so that a point at a node reads that node's value alone */
        if (fabs(2 * s[i] - round(2 * s[i])) < 1e-14) s[i] = round(2 * s[i]) / 2;
    confine(shape, 0, s);
    map_entity(mesh, entity, s, xi, x, tangents);
    return fg_distance(x, point);
}

void fg_facet_normal(const FgMesh *mesh, FgEntity facet, double normal[3]) {
    const FgShape shape = fg_entity_part(mesh, facet)->shape;
    double s[3], xi[3], x[3], tangents[3][3], inner[3], unused[3] = {0};
    fg_part_centre(shape, fg_shape(shape)->parts[facet.dimension], s);
    map_entity(mesh, facet, s, xi, x, tangents);
    fg_entity_centre(mesh, (FgEntity){facet.cell, facet.block, (uint8_t)mesh->dimension, 0}, inner);
    for (int axis = 0; axis < 3; axis++) normal[axis] = x[axis] - inner[axis];
    least_squares(facet.dimension, tangents, normal, unused);
    const double length = sqrt(fg_dot3(normal, normal));
    for (int axis = 0; axis < 3; axis++) normal[axis] /= length;
}

static bool share_a_vertex(const FgMesh *mesh, FgEntity facet, const int32_t *nodes, int count) {
    int32_t others[FG_MAX_VERTICES];
    for (int i = fg_entity_vertices(mesh, facet, others) - 1; i >= 0; i--)
        for (int j = 0; j < count; j++)
            if (others[i] == nodes[j]) return true;
    return false;
}

/* The largest angle to a neighbouring facet, corners aside; 0 along a straight side in a plane. */
static double find_bend(const FgMesh *mesh, FgEntity facet) {
    int32_t nodes[FG_MAX_VERTICES];
    const int count = fg_entity_vertices(mesh, facet, nodes);
    double normal[3], bend = 0;
    fg_facet_normal(mesh, facet, normal);
    for (int32_t i = 0; i < mesh->boundary.count; i++) {
        const FgEntity other = mesh->boundary.items[i];
        const bool same =
            other.cell == facet.cell && other.block == facet.block && other.index == facet.index;
        if (same || !share_a_vertex(mesh, other, nodes, count)) continue;
        double other_normal[3];
        fg_facet_normal(mesh, other, other_normal);
        const double angle = 2 * asin(fmin(fg_distance(normal, other_normal) / 2, 1));
        if (angle < 1e-6 && mesh->dimension == 2) return 0;
        if (angle < SHARPEST_CURVE) bend = fmax(bend, angle);
    }
    return bend;
}

double fg_entity_corners(const FgMesh *mesh, FgEntity entity, double corners[FG_MAX_VERTICES][3],
                         double mean[3]) {
    int32_t nodes[FG_MAX_VERTICES];
    const int count = fg_entity_vertices(mesh, entity, nodes);
    double diameter = 0;
    mean[0] = mean[1] = mean[2] = 0;
    for (int i = 0; i < count; i++) {
        fg_node_position(mesh, nodes[i], corners[i]);
        for (int axis = 0; axis < 3; axis++) mean[axis] += corners[i][axis] / count;
        for (int j = 0; j < i; j++) diameter = fmax(diameter, fg_distance(corners[i], corners[j]));
    }
    return diameter;
}

/* A chord of length h that turns by a from its neighbour lies about h a / 8 inside its arc. A
 * second-order facet misses by a small share of its own bulge. */
double fg_boundary_slack(const FgMesh *mesh, FgEntity facet) {
    double corners[FG_MAX_VERTICES][3], mean[3], centre[3];
    const double size = fg_entity_corners(mesh, facet, corners, mean);
    fg_entity_centre(mesh, facet, centre);
    const double for_typed_digits = 2e-4 * size;
    if (mesh->blocks[facet.block].order == 2)
        return for_typed_digits + 0.2 * fg_distance(centre, mean);
    return for_typed_digits + (mesh->dimension == 2 ? 0.2 : 0.3) * size * find_bend(mesh, facet);
}
