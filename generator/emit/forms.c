/* The choice of an integral's kernels, and their FgKernels in a solver's problem.c. */
#include "emit/emitter.h"

static const char *with_item(FgPool *pool, const char *list, const char *key, const char *value) {
    return text_joined(pool, list, ",\n     ", text_of(pool, "[%s] = %s", key, value));
}

/* Whether the spec's own mesh may have cells of that kind. */
static bool may_have(const Problem *problem, FgShape shape, FgCellKind kind) {
    const FgMesh *mesh = &problem->mesh;
    for (const FgBlock *cells = mesh->blocks; cells < mesh->blocks + mesh->block_count; cells++)
        if (cells->shape == shape && !mesh->grid.present &&
            (cells->order == 2 ? kind == FG_QUADRATIC_CELL
                               : kind == FG_MULTILINEAR_CELL && !fg_shape(shape)->simplex))
            return true;
    return kind == FG_AFFINE_CELL;
}

/* On a grid of boxes, a kernel that sums over points in the cells may take J to be diagonal. An
 * exact one would gain little, and so serves any affine cell. */
static Kernel *special_kernel(const Integrand *integrand, FgShape shape, FgCellKind kind) {
    Kernel *kernel = kernel_create(integrand, shape, kind);
    if (!integrand->problem->mesh.grid.present || fg_shape(shape)->simplex ||
        kernel->block_count == 0 || integrand->measure.domain != FG_OVER_CELLS)
        return kernel;
    kernel_free(kernel);
    return kernel_create(integrand, shape, FG_BOX_CELL);
}

static const char *emit_kernels(Emitter *emitter, const FgKernels *kernels, FgShape shape) {
    static const char *const kinds[] = {"FG_BOX_CELL", "FG_AFFINE_CELL", "FG_MULTILINEAR_CELL",
                                        "FG_QUADRATIC_CELL"};
    FgPool *pool = emitter->pool;
    const Integrand *integrand = integrand_of(&kernels->general);
    const bool special = integrand->specialised && integrand->measure.domain != FG_AT_POINTS;
    const char *list = "";
    for (FgCellKind kind = FG_AFFINE_CELL; special && kind < FG_CELL_KINDS; kind++) {
        if (!may_have(emitter->problem, shape, kind)) continue;
        Kernel *kernel = special_kernel(integrand, shape, kind);
        const char *key = kinds[kernel->kind];
        list = with_item(pool, list, key, emit_kernel(emitter, kernel));
    }
    const char *general = emit_kernel(emitter, kernel_create(integrand, shape, FG_CELL_KINDS));
    const char *name = text_of(pool, "%s_%s", integrand->name, fg_shape(shape)->name);
    const int *degree = kernels->degree;
    fprintf(emitter->description,
            "static const FgKernels %s = {\n    {%d, %d, %d, %d},\n    {%s},\n    %s};\n", name,
            degree[0], degree[1], degree[2], degree[3], *list ? list : "{0}", general);
    return text_of(pool, "&%s", name);
}

const char *emit_kernels_by_shape(Emitter *emitter, const void *address) {
    const FgKernels *const *kernels = address;
    FgPool *pool = emitter->pool;
    const char *list = "";
    fputc('\n', emitter->description);
    for (FgShape shape = 0; shape < FG_SHAPE_COUNT; shape++)
        if (kernels[shape])
            list = with_item(pool, list, c_shape(pool, shape),
                             emit_kernels(emitter, kernels[shape], shape));
    return text_of(pool, "{%s}", list);
}
