#include "assembly/launch.h"

#include "space/basis.h"

#include <assert.h>

static FgCellKind kind_of(const FgMesh *mesh, const FgBlock *cells, bool affine) {
    if (!affine) return cells->order == 1 ? FG_MULTILINEAR_CELL : FG_QUADRATIC_CELL;
    return mesh->grid.present && fg_shape(cells->shape)->box ? FG_BOX_CELL : FG_AFFINE_CELL;
}

static const FgKernel *choose_kernel(const FgKernels *kernels, FgCellKind kind) {
    if (kind == FG_BOX_CELL && !kernels->special[kind].integrate) kind = FG_AFFINE_CELL;
    return kernels->special[kind].integrate ? &kernels->special[kind] : &kernels->general;
}

bool fg_launch_on(FgPool *pool, const FgContext *context, int block, bool affine,
                  const FgRule *rule, FgLaunch *launch) {
    const FgBlock *cells = &context->mesh->blocks[block];
    const FgKernel *kernel = launch->kernel;
    const int order = affine ? 1 : cells->order;
    FgTabulation *own = &launch->tabulation;
    own->count = rule->count;
    own->per_axis = fg_points_per_axis(context->mesh->dimension, rule);
    own->weights = rule->weights;
    own->points = (const double(*)[3])rule->points;
    own->node_count = fg_lattice_size(cells->shape, order);
    own->closure = kernel->closure;
    own->tables = FG_NEW(pool, const double *, kernel->basis_count);
    for (int i = 0; own->tables && i < kernel->basis_count; i++) {
        const FgBasis basis = kernel->bases[i];
        const FgElement *element =
            basis.field < 0 ? NULL : context->space->fields[basis.field].numbering.elements[block];
        own->tables[i] = fg_tabulate_basis(pool, basis, element, cells->shape, order, rule);
        if (!own->tables[i]) return false;
    }
    return own->tables != NULL;
}

/* On a cell's border, rounding must not carry a point out of the mesh: x is summed from a vertex of
 * the part, where the others' offsets across a flat side are exactly 0. */
static int choose_anchor(FgShape shape, const FgPatch *patch) {
    if (!patch->xi) return fg_part(shape, patch->dimension, patch->index)->vertices[0];
    return fg_nearest_node(shape, 1, patch->xi);
}

bool fg_launch_create(FgPool *pool, const FgContext *context, const FgIntegral *integral,
                      const FgPatch *patch, bool affine, bool general, FgLaunch *launch) {
    const FgMesh *mesh = context->mesh;
    const FgShape shape = mesh->blocks[patch->block].shape;
    const FgKernels *kernels = integral->kernels[shape];
    const FgCellKind kind = kind_of(mesh, &mesh->blocks[patch->block], affine);
    const bool on_facet = !patch->xi && patch->dimension == mesh->dimension - 1;
    assert(kernels && kernels->general.integrate);
    general |= patch->dimension < mesh->dimension && !on_facet;
    *launch = (FgLaunch){general ? &kernels->general : choose_kernel(kernels, kind),
                         {.part = patch->index},
                         choose_anchor(shape, patch),
                         kernels->degree[kind]};

    const FgEmbedding part = fg_part_embedding(shape, patch->dimension, patch->index, 0);
    for (int r = 0; r < 3; r++) {
        if (on_facet)
            launch->tabulation.outward[r] = fg_shape(shape)->planes[patch->index].normal[r];
        for (int k = 0; k < 2; k++) launch->tabulation.axes[k][r] = part.axes[k][r];
    }
    FgRule rule;
    if (!fg_rule_on_part(pool, shape, patch->dimension, patch->index, kernels->degree[kind], &rule))
        return false;
    if (patch->xi) memcpy(rule.points[0], patch->xi, sizeof *rule.points);
    return fg_launch_on(pool, context, patch->block, affine, &rule, launch);
}
