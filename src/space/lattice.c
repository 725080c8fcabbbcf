/* fg_number_lattice of numbering.h. A lattice's degree is known only at run time, so its tables
 * cannot come from the generator. They need no search: in any orientation, a part's own lattice
 * embeds in the cell's. */
#include "space/numbering.h"

#include <string.h>

/* 0 on the shape's border. Inside, in proportion to the weight of vertex 0 in the point. */
static int inner_weight(FgShape shape, int degree, const int point[3]) {
    int weight = 1;
    for (int facet = 0; facet < fg_shape(shape)->facet_count; facet++) {
        const FgPlane *plane = &fg_shape(shape)->planes[facet];
        const int steps = fg_steps_behind(plane, degree, point);
        weight *= plane->offset && fg_shape(shape)->dimension < 3 ? steps : steps > 0;
    }
    return weight;
}

/* Lists the points inside a shape in the order of FgPartDofs, and returns how many they are. */
static int list_inner_points(FgShape shape, int degree, int (*points)[3]) {
    fg_lattice(shape, degree, points);
    int count = 0;
    for (int i = 0; i < fg_lattice_size(shape, degree); i++) {
        const int point[3] = {points[i][0], points[i][1], points[i][2]};
        const int weight = inner_weight(shape, degree, point);
        if (weight == 0) continue;
        int at = count++;
        for (; at > 0 && inner_weight(shape, degree, points[at - 1]) < weight; at--)
            memcpy(points[at], points[at - 1], sizeof point);
        memcpy(points[at], point, sizeof point);
    }
    return count;
}

static bool transform(FgPool *pool, FgShape shape, int orientations, int degree, int (*inner)[3],
                      FgPartDofs *inside) {
    int *images = FG_NEW(pool, int, orientations * inside->count);
    inside->transformations = images;
    for (int i = 0; images && i < orientations * inside->count; i++) {
        const FgEmbedding turn =
            fg_part_embedding(shape, fg_shape(shape)->dimension, 0, i / inside->count);
        int image[3];
        fg_embed_lattice(&turn, degree, inner[i % inside->count], image);
        while (memcmp(inner[images[i]], image, sizeof image) != 0) images[i]++;
    }
    return images != NULL;
}

/* The values at the points of fg_lattice, in its order, with no shape functions. */
static const FgElement *lattice_element(FgPool *pool, FgShape shape, int degree) {
    const FgShapeInfo *info = fg_shape(shape);
    const int count = fg_lattice_size(shape, degree);
    FgElement *element = FG_NEW(pool, FgElement, 1);
    FgDof *dofs = FG_NEW(pool, FgDof, count);
    FgDofTerm *terms = FG_NEW(pool, FgDofTerm, count);
    int *next = FG_NEW(pool, int, count);
    int(*inner)[3] = fg_pool_allocate(pool, (size_t)count, sizeof *inner);
    if (!element || !dofs || !terms || !next || !inner) return NULL;
    *element = (FgElement){.name = "lattice",
                           .shape = shape,
                           .degree = degree,
                           .lagrange = true,
                           .continuous = true,
                           .dof_count = count,
                           .dofs = dofs,
                           .part_dofs = next};
    for (int dimension = 0; dimension <= info->dimension; dimension++)
        for (int index = 0; index < info->part_count[dimension]; index++) {
            const FgShape own = info->parts[dimension][index].shape;
            FgPartDofs *inside = &element->inside[own];
            inside->count = list_inner_points(own, degree, inner);
            inside->functionals = element->name;
            const int orientations = own == shape ? 1 : fg_orientation_count(own);
            if (!inside->transformations &&
                !transform(pool, own, orientations, degree, inner, inside))
                return NULL;
            const FgEmbedding embedding = fg_part_embedding(shape, dimension, index, 0);
            for (int i = 0; i < inside->count; i++) {
                int at[3];
                fg_embed_lattice(&embedding, degree, inner[i], at);
                const int dof = *next++ = fg_lattice_index(shape, degree, at);
                dofs[dof] = (FgDof){dimension, index, .term_count = 1, .terms = &terms[dof]};
                terms[dof].weight = 1;
                for (int axis = 0; axis < 3; axis++)
                    dofs[dof].point[axis] = terms[dof].point[axis] = (double)at[axis] / degree;
            }
        }
    return element;
}

bool fg_number_lattice(FgPool *pool, const FgMesh *mesh, int degree, FgNumbering *numbering) {
    const FgElement *elements[FG_MAX_BLOCKS] = {0};
    for (int block = 0; block < mesh->block_count; block++) {
        elements[block] = lattice_element(pool, mesh->blocks[block].shape, degree);
        if (!elements[block]) return false;
    }
    return fg_number_dofs(pool, mesh, elements, FG_USER_ORDER, numbering);
}
