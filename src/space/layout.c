#include "space/layout.h"

#include <stdlib.h>

static const double SAME_WEIGHT = 1e-10;

/* A dof as a neighbour would describe it: by its weights on the vertices of a walk. */
typedef struct {
    double weights[4];
    int derivative, dof;
} Signature;

static int compare_signatures(const void *first, const void *second) {
    const Signature *a = first, *b = second;
    for (int i = 0; i < 4; i++)
        if (fabs(a->weights[i] - b->weights[i]) > SAME_WEIGHT)
            return a->weights[i] > b->weights[i] ? -1 : 1;
    return a->derivative - b->derivative;
}

static int sign_dofs(const FgElement *element, int dimension, int index, int turn,
                     Signature *signatures) {
    const FgPart *part = &fg_shape(element->shape)->parts[dimension][index];
    const int corners = fg_vertex_count(part->shape);
    int count = 0;
    for (int i = 0; i < element->dof_count; i++) {
        const FgDof *dof = &element->dofs[i];
        if (dof->dimension != dimension || dof->index != index) continue;
        double values[FG_MAX_CELL_NODES], slopes[FG_MAX_CELL_NODES][3];
        fg_shape_functions(element->shape, 1, dof->point, values, slopes);
        signatures[count] = (Signature){.derivative = dof->derivative, .dof = i};
        for (int step = 0; step < corners && step < 4; step++)
            signatures[count].weights[step] = values[part->vertices[fg_walk(corners, turn, step)]];
        count++;
    }
    if (dimension < 3) qsort(signatures, (size_t)count, sizeof *signatures, compare_signatures);
    return count;
}

/* The first part met of each dimension, which all the others must resemble. */
typedef struct {
    Signature *signatures;
    int count;
} Model;

static bool resembles(const Model *model, const Signature *signatures, int count) {
    if (count != model->count) return false;
    for (int i = 0; i < count; i++)
        if (compare_signatures(&model->signatures[i], &signatures[i]) != 0) return false;
    return true;
}

static bool lay_out_part(FgPool *pool, const FgElement *element, int dimension, int index,
                         Model *model, FgLayout *layout) {
    const FgShapeInfo *info = fg_shape(element->shape);
    const bool shared = dimension < info->dimension;
    const int corners = fg_vertex_count(info->parts[dimension][index].shape);
    for (int turn = 0; turn < (shared && dimension > 0 ? 2 * corners : 1); turn++) {
        Signature *signatures = FG_NEW(pool, Signature, element->dof_count);
        if (!signatures) return false;
        const int count = layout->count[dimension] =
            sign_dofs(element, dimension, index, turn, signatures);
        int *dofs = layout->dofs[dimension][index][turn] = FG_NEW(pool, int, count);
        if (!dofs) return false;
        for (int i = 0; i < count; i++) dofs[i] = signatures[i].dof;
        if (shared && !model->signatures) *model = (Model){signatures, count};
        if (shared && !resembles(model, signatures, count))
            return fg_fail(pool->error, FG_BAD_INPUT,
                           "the dofs of the element %s cannot match between neighbours: every %s "
                           "needs the same ones, placed symmetrically",
                           element->name, (const char *[]){"vertex", "edge", "face"}[dimension]);
        if (signatures != model->signatures) fg_pool_release(pool, signatures);
    }
    return true;
}

bool fg_lay_out(FgPool *pool, const FgMesh *mesh, const FgElement *const *elements,
                FgLayout *layouts) {
    Model models[4] = {{0}};
    for (int block = 0; block < mesh->block_count; block++) {
        const FgShapeInfo *info = fg_shape(elements[block]->shape);
        layouts[block] = (FgLayout){0};
        for (int dimension = 0; dimension <= info->dimension; dimension++)
            for (int index = 0; index < info->part_count[dimension]; index++)
                if (!lay_out_part(pool, elements[block], dimension, index, &models[dimension],
                                  &layouts[block]))
                    return false;
    }
    return true;
}

/* A point lies inside the part whose vertices are just those with weight there. */
static void find_part(FgShape shape, FgDof *dof) {
    double values[FG_MAX_CELL_NODES], slopes[FG_MAX_CELL_NODES][3];
    const int count = fg_shape_functions(shape, 1, dof->point, values, slopes);
    unsigned mask = 0;
    for (int i = 0; i < count; i++) mask |= (unsigned)(values[i] > SAME_WEIGHT) << i;
    const FgShapeInfo *info = fg_shape(shape);
    for (int dimension = 0; dimension <= info->dimension; dimension++)
        for (int index = 0; index < info->part_count[dimension]; index++)
            if (fg_part_mask(shape, dimension, index) == mask) {
                dof->dimension = dimension;
                dof->index = index;
            }
}

const FgElement *fg_lattice_element(FgPool *pool, FgShape shape, int degree) {
    const int count = fg_lattice_size(shape, degree);
    FgElement *element = FG_NEW(pool, FgElement, 1);
    FgDof *dofs = FG_NEW(pool, FgDof, count);
    int(*points)[3] = fg_pool_allocate(pool, (size_t)count, sizeof *points);
    if (!element || !dofs || !points) return NULL;
    fg_lattice(shape, degree, points);
    for (int i = 0; i < count; i++) {
        for (int axis = 0; axis < 3; axis++) dofs[i].point[axis] = (double)points[i][axis] / degree;
        find_part(shape, &dofs[i]);
    }
    fg_pool_release(pool, points);
    *element = (FgElement){.name = "lattice",
                           .shape = shape,
                           .degree = degree,
                           .lagrange = true,
                           .continuous = true,
                           .dof_count = count,
                           .dofs = dofs};
    return element;
}
