/* A chord is a facet with a gentle bend at each of its vertices. One that turns by a from its
 * neighbour lies a^2 / 8 of the radius inside its arc. */
#include "mesh/chords.h"

#include "mesh/project.h"

#include <math.h>

/* In radians. Less is a straight side with rounded coordinates; more, as on an octagon, a corner.
 */
static const double LEAST_BEND = 1e-3, GREATEST_BEND = 0.6;

/* Fewer than these, for each dimension of a facet, may be a chamfer or a crooked side. */
enum { FEWEST_CHORDS = 4 };

typedef struct {
    double normal[3]; /* of the first facet there */
    double bend;      /* the largest gentle one from that */
} Vertex;

bool fg_chord_error(const FgMesh *mesh, double *share, FgError *error) {
    *share = 0;
    if (mesh->dimension == 1 || mesh->grid.present || mesh->blocks[0].order > 1) return true;
    FG_SCRATCH(scratch, error);
    Vertex *vertices = FG_NEW(&scratch, Vertex, mesh->node_count);
    if (!vertices) return false;
    int32_t nodes[FG_MAX_VERTICES], chords = 0;
    for (int32_t i = 0; i < mesh->boundary.count; i++) {
        double normal[3];
        fg_facet_normal(mesh, mesh->boundary.items[i], normal);
        for (int k = fg_entity_vertices(mesh, mesh->boundary.items[i], nodes); k-- > 0;) {
            Vertex *vertex = &vertices[nodes[k]];
            if (fg_dot3(vertex->normal, vertex->normal) == 0)
                *vertex = (Vertex){{normal[0], normal[1], normal[2]}, 0};
            const double bend = fg_distance(vertex->normal, normal);
            if (bend < GREATEST_BEND) vertex->bend = fmax(vertex->bend, bend);
        }
    }
    double sum = 0;
    for (int32_t i = 0; i < mesh->boundary.count; i++) {
        double bend = INFINITY;
        for (int k = fg_entity_vertices(mesh, mesh->boundary.items[i], nodes); k-- > 0;)
            bend = fmin(bend, vertices[nodes[k]].bend);
        if (bend > LEAST_BEND) chords++, sum += bend * bend / 8;
    }
    if (chords >= pow(FEWEST_CHORDS, mesh->dimension - 1)) *share = sum / chords;
    return true;
}
