/* loops.c of a solver: the loops of assembly/loops.h and solve/line/condense.h, at its sizes. */
#include "emit/emitter.h"

#include "space/space.h"

static const char *put_shape(Emitter *emitter, FgShape shape) {
    const Problem *problem = emitter->problem;
    const char *name = fg_shape(shape)->name;
    const int block = fg_block_size(emitter->contract->spaces);
    FILE *out = emitter->loops;
    for (int order = 1; order <= 2; order++) {
        fputc('\n', out);
        put_wrapped(out, 0,
                    "static void %s_nodes_%d(const FgContext *context, const FgBatch *batch, real "
                    "(*nodes)[3]) {",
                    name, order);
        fprintf(out, "    fg_gather_positions(context, batch, %d, %d, nodes);\n}\n",
                fg_lattice_size(shape, order), problem->space_dimension);
    }
    fputc('\n', out);
    put_wrapped(out, 0,
                "static void %s_dofs(const FgContext *context, const FgBatch *batch, const double "
                "*vector, real *dofs) {",
                name);
    for (int i = 0; i < problem->field_count; i++) {
        const Field *field = &problem->fields[i];
        fprintf(
            out,
            "    fg_gather_field(&context->space->fields[%d], batch, %d, %d, vector, dofs + %d);\n",
            i, field->elements[shape]->dof_count, field->components,
            local_index(problem, shape, field->first_component, 0));
    }
    fputs("}\n", out);
    for (int rank = 1; rank <= 2; rank++) {
        const char *tensor = rank == 1 ? "vector" : "matrix";
        fputc('\n', out);
        put_wrapped(
            out, 0,
            "static bool %s_%s(const FgScatter *to, const FgBatch *batch, const real *tensor) {",
            name, tensor);
        fprintf(out, "    return fg_scatter_%s(to, batch, %d, %d, tensor);\n}\n", tensor,
                local_size(problem, shape) / block, block);
    }
    return text_of(
        emitter->pool,
        "    [%s] = {{%s_nodes_1, %s_nodes_2},\n        %s_dofs, %s_vector, %s_matrix},\n",
        c_shape(emitter->pool, shape), name, name, name, name, name);
}

const char *emit_loops(Emitter *emitter) {
    const char *name = text_of(emitter->pool, "%s_loops", emitter->prefix), *items = "";
    for (FgShape shape = 0; shape < FG_SHAPE_COUNT; shape++)
        if (emitter->problem->has_shape[shape])
            items = text_of(emitter->pool, "%s%s", items, put_shape(emitter, shape));
    fprintf(emitter->loops, "\nconst FgLoops %s[FG_SHAPE_COUNT] = {\n%s};\n", name, items);
    fprintf(emitter->description, "\nextern const FgLoops %s[FG_SHAPE_COUNT];\n", name);
    return name;
}

const char *emit_chain(Emitter *emitter) {
    const FgChain *chain = emitter->contract->steps->chain;
    if (!chain) return NULL;
    const char *name = text_of(emitter->pool, "%s_chain", emitter->prefix);
    fprintf(emitter->loops,
            "\nextern const FgChain %s;\n\n"
            "static void condense(const FgChain *same, real *K, real *f, real *r, real *safety) {\n"
            "    (void)same;\n    fg_condense(&%s, K, f, r, safety);\n}\n\n"
            "static void recover(const FgChain *same, const real *K, const real *f, real *u) {\n"
            "    (void)same;\n    fg_recover(&%s, K, f, u);\n}\n\n"
            "const FgChain %s = {.dof_count = %d, .left = %d, .right = %d, condense, recover};\n",
            name, name, name, name, chain->dof_count, chain->left, chain->right);
    fprintf(emitter->description, "\nextern const FgChain %s;\n", name);
    return text_of(emitter->pool, "&%s", name);
}
