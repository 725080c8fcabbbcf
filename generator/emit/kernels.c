/* kernels.c of a solver: exact element tensors, and their condensation. */
#include "emit/emitter.h"

#include "emit/statements.h"
#include "kernel/contraction.h"

#include <string.h>

const char *operator_name(FgOperator target) {
    return (const char *[]){"load", "stiffness", "damping", "mass", "row_sums"}[target];
}

static void open_function(Emitter *emitter, const char *signature) {
    put_wrapped(emitter->description, 0, "void %s;", signature);
    put_wrapped(emitter->kernels, 0, "void %s {", signature);
}

static void put_table_loop(Emitter *emitter, const CellKernel *kernel) {
    FILE *out = emitter->kernels;
    const int count = kernel->rows * kernel->columns;
    FgBuffer terms, starts;
    buffer_open(&terms);
    fputs("0,", buffer_open(&starts));
    for (int e = 0, total = 0; e < count; e++) {
        const Combination entry = combination_of(kernel->entries + e);
        for (int i = 0; i < entry.count; i++) {
            int factor = 0;
            while (kernel->symbols.items[factor] != entry.factors[i]) factor++;
            fprintf(terms.stream, "%s{%d, %s},", total++ ? " " : "", factor,
                    c_fraction(emitter->pool, entry.weights + i, ""));
        }
        fprintf(starts.stream, " %d,", total);
    }
    fputs("    /* Entry e is the sum of terms[starts[e]] up to terms[starts[e + 1]]. */\n"
          "    static const struct { int factor; double weight; } terms[] = {\n",
          out);
    put_wrapped(out, 8, "%s", buffer_close(&terms, emitter->pool));
    fputs("    };\n    static const int starts[] = {\n", out);
    put_wrapped(out, 8, "%s", buffer_close(&starts, emitter->pool));
    fprintf(out,
            "    };\n"
            "    for (int e = 0; e < %d; e++) {\n"
            "        real entry_sum = fg_all(0);\n"
            "        for (int i = starts[e]; i < starts[e + 1]; i++)\n"
            "            entry_sum += s[terms[i].factor] * terms[i].weight;\n"
            "        tensor[e] = entry_sum;\n"
            "    }\n",
            count);
}

const char *emit_cell_kernel(Emitter *emitter, int integral, FgOperator target, FgShape shape) {
    const Integral *source = &emitter->equation.integrals[integral];
    const Form *form = &source->forms[target];
    CellKernel kernel;
    if (!cell_kernel_create(&kernel, emitter->problem, form, &source->measure, shape)) return NULL;
    FILE *out = emitter->kernels;
    const char *name = text_of(emitter->pool, "%s_%s_%d_%s", emitter->prefix, operator_name(target),
                               integral, fg_shape(shape)->name);
    put_kernel_comment(emitter, &kernel, form, target, shape);
    fputs(attributes_for(&kernel.program), out);
    open_function(emitter, text_of(emitter->pool, "%s(const FgCell *cell, real *tensor)", name));
    if (kernel.looped)
        fprintf(out, "    real s[%d];\n", kernel.factors.count);
    else if (kernel.matrix)
        fprintf(out, "    real (*K)[%d] = (real (*)[%d])tensor;\n", kernel.columns, kernel.columns);
    else
        fputs("    real *f = tensor;\n", out);
    FgBuffer body;
    put_statements(buffer_open(&body), &kernel.program, (Inputs){.source = "cell->"});
    const char *statements = buffer_close(&body, emitter->pool);
    fprintf(out, "%s%s", strstr(statements, "cell->") ? "" : "    (void)cell;\n", statements);
    if (kernel.looped) put_table_loop(emitter, &kernel);
    fputs("}\n", out);
    cell_kernel_free(&kernel);
    return name;
}

static void put_condense(Emitter *emitter, const int *order, int count) {
    FILE *out = emitter->kernels;
    fputs("\n/* Eliminates the inner nodes, which leaves the equations of the two ends. The row "
          "sums r go\n"
          " * along like a second load, so that the solver need not subtract to find them. */\n",
          out);
    open_function(emitter, text_of(emitter->pool,
                                   "%s_condense(real *matrix, real *f, real *r, real *safety)",
                                   emitter->prefix));
    if (count == 2) {
        fputs("    (void)matrix, (void)f, (void)r; /* there are none */\n    *safety = "
              "fg_all(1);\n}\n",
              out);
        return;
    }
    fprintf(out,
            "    real (*K)[%d] = (real (*)[%d])matrix;\n"
            "    real largest = fg_all(DBL_MIN), least = fg_all(DBL_MAX), m;\n"
            "    for (int e = 0; e < %d; e++) largest = fg_max(largest, fg_abs(matrix[e]));\n",
            count, count, count * count);
    for (int step = 0; step < count - 2; step++) {
        const int p = order[step];
        fprintf(out, "\n    least = fg_min(least, fg_abs(K[%d][%d]));\n", p, p);
        fprintf(out, "    K[%d][%d] = 1.0 / K[%d][%d];\n", p, p, p, p);
        for (int a = step + 1; a < count; a++) {
            const int i = order[a];
            fprintf(out, "    m = K[%d][%d] * K[%d][%d];\n", i, p, p, p);
            for (int b = step + 1; b < count; b++)
                fprintf(out, "    K[%d][%d] -= m * K[%d][%d];\n", i, order[b], p, order[b]);
            fprintf(out, "    f[%d] -= m * f[%d];\n    r[%d] -= m * r[%d];\n", i, p, i, p);
        }
    }
    fputs("\n    *safety = least / largest;\n}\n", out);
}

static void put_recover(Emitter *emitter, const int *order, int count) {
    FILE *out = emitter->kernels;
    fputs("\n/* The inner nodes from the ends. The diagonal holds the inverted pivots. */\n", out);
    open_function(emitter,
                  text_of(emitter->pool, "%s_recover(const real *matrix, const real *f, real *u)",
                          emitter->prefix));
    if (count == 2)
        fputs("    (void)matrix, (void)f, (void)u; /* there are none */\n", out);
    else
        fprintf(out, "    const real (*K)[%d] = (const real (*)[%d])matrix;\n", count, count);
    for (int step = count - 3; step >= 0; step--) {
        const int p = order[step];
        const char *rest = text_of(emitter->pool, "f[%d]", p);
        for (int b = step + 1; b < count; b++)
            rest = text_of(emitter->pool, "%s - K[%d][%d] * u[%d]", rest, p, order[b], order[b]);
        put_wrapped(out, 4, "u[%d] = (%s) * K[%d][%d];", p, rest, p, p);
    }
    fputs("}\n", out);
}

const char *emit_chain(Emitter *emitter) {
    if (!emitter->equation.chain) return "NULL";
    const Element *element = emitter->problem->fields[0].elements[FG_INTERVAL];
    const int count = element->dof_count;
    int *order = NEW(emitter->pool, int, count); /* the inner dofs, then the left and right ones */
    for (int dof = 0, inner = 0; dof < count; dof++)
        order[element->dofs[dof].dimension ? inner++ : count - 2 + element->dofs[dof].index] = dof;
    put_condense(emitter, order, count);
    put_recover(emitter, order, count);
    fprintf(emitter->description,
            "static const FgChain the_chain = {%d, %d, %s_condense, %s_recover};\n",
            order[count - 2], order[count - 1], emitter->prefix, emitter->prefix);
    return "&the_chain";
}
