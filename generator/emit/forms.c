/* The forms and their integrals, in a solver's problem.c, and the choice of their kernels. */
#include "emit/emitter.h"

static const char *with_item(FgPool *pool, const char *list, const char *key, const char *value) {
    return text_of(pool, "%s%s[%s] = %s", list, *list ? ",\n     " : "", key, value);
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

static const char *emit_integral(Emitter *emitter, const FgIntegral *integral) {
    FgPool *pool = emitter->pool;
    const char *kernels = "";
    fputc('\n', emitter->description);
    for (FgShape shape = 0; shape < FG_SHAPE_COUNT; shape++)
        if (integral->kernels[shape])
            kernels = with_item(pool, kernels, c_shape(pool, shape),
                                emit_kernels(emitter, integral->kernels[shape], shape));
    return text_of(pool, "{%s, %s, %s,\n     {%s}}", c_measure(pool, &integral->measure),
                   c_string(pool, integral->origin), c_uses(pool, integral->uses), kernels);
}

const char *form_text(Emitter *emitter, const FgForm *form) {
    return form ? text_of(emitter->pool, "the_forms + %d", form->index) : "NULL";
}

static const char *emit_form(Emitter *emitter, const FgForm *form) {
    FgPool *pool = emitter->pool;
    const char **items = NEW(pool, const char *, form->integral_count), *tests = "";
    for (int i = 0; i < form->integral_count; i++)
        items[i] = emit_integral(emitter, &form->integrals[i]);
    for (int f = 0; form->tests && f < form->space->field_count; f++)
        tests = text_of(pool, "%s%s%s", tests, f ? ", " : "", c_bool(form->tests[f]));
    return text_of(pool,
                   "{\"%s\", %d, %d, %d, %s, %d, %s, %s,\n     .origin = %s, .uses = %s,\n"
                   "     .reads = %u, .tests = %s,\n     .symmetric = %s, .ignores_constants = %s, "
                   ".reduced = %s}",
                   form->name, form->index, form->rank, form->number_count,
                   space_text(emitter, form->space), form->integral_count,
                   emit_array(emitter, "FgIntegral", text_of(pool, "%s_integrals", form->name),
                              form->integral_count, items),
                   form_text(emitter, form->action), c_string(pool, form->origin),
                   c_uses(pool, form->uses), form->reads,
                   form->tests ? text_of(pool, "(const bool[]){%s}", tests) : "NULL",
                   c_bool(form->symmetric), c_bool(form->ignores_constants), c_bool(form->reduced));
}

/* The matrices come first, as a reader looks for them. */
void emit_forms(Emitter *emitter, FILE *members) {
    const FgProblem *contract = emitter->contract;
    const char **items = NEW(emitter->pool, const char *, contract->form_count);
    for (int rank = 2; rank >= 0; rank--)
        for (int i = 0; i < contract->form_count; i++)
            if (contract->forms[i].rank == rank) items[i] = emit_form(emitter, &contract->forms[i]);
    put_list(emitter, members, "FgForm", "form", "forms", contract->form_count, items);
}
