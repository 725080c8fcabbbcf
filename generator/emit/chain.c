/* Static condensation of an interval's inner nodes, unrolled, in a solver's kernels.c. */
#include "emit/emitter.h"

static void open_function(Emitter *emitter, const char *signature) {
    put_wrapped(emitter->description, 0, "void %s;", signature);
    put_wrapped(emitter->kernels, 0, "void %s {", signature);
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
    if (!emitter->equation.chain) return NULL;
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
