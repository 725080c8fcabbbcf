#include "textbook/scheme.h"

static const Scheme schemes[] = {
    [FG_BACKWARD_EULER] = {"backward_euler", "Backward Euler",
                           "(M + Δt~%s)~u^{n+1} = M~u^{n} + Δt~f^{n+1}", 0, 12, 12},
    [FG_FORWARD_EULER] = {"forward_euler", "Forward Euler",
                          "M~u^{n+1} = (M - Δt~%s)~u^{n} + Δt~f^{n}", 0, 12, 0},
    [FG_CRANK_NICOLSON] = {"crank_nicolson", "Crank-Nicolson",
                           "(M + Δt/2~%s)~u^{n+1} = (M - Δt/2~%s)~u^{n} + Δt/2~(f^{n} + f^{n+1})",
                           0, 12, 6},
    [FG_BDF2] = {"bdf2", "BDF2", "(3/2~M + Δt~%s)~u^{n+1} = M~(2~u^{n} - u^{n-1}/2) + Δt~f^{n+1}",
                 0, 18, 12},
    [FG_NEWMARK] = {"newmark", "Newmark's rule of average acceleration",
                    "(M + Δt/2~C + Δt^2/4~%s)~a^{n+1} = f^{n+1} - C~(v^{n} + Δt/2~a^{n}) - "
                    "%s~(u^{n} + Δt~v^{n} + Δt^2/4~a^{n})",
                    12, 6, 3},
    [FG_CENTRAL] = {
        "central", "The central difference",
        "(M + Δt/2~C)~a^{n+1} = f^{n+1} - C~(v^{n} + Δt/2~a^{n}) - %s~(u^{n} + Δt~v^{n} + "
        "Δt^2/2~a^{n})",
        12, 6, 0}};

const Scheme *scheme_of(FgScheme scheme) { return &schemes[scheme]; }

Table step_matrix(const Table *tables, const Scheme *scheme, Expr step) {
    Ring *ring = tables[FG_STIFFNESS].ring;
    if (!tables[FG_STIFFNESS].entries) return (Table){0};
    const int twelfths[] = {0, scheme->stiffness, scheme->damping, scheme->mass};
    const int highest = scheme->mass ? FG_MASS : FG_DAMPING;
    Table sum = table_zero(ring, tables[FG_STIFFNESS].rows, tables[FG_STIFFNESS].rows);
    for (int op = FG_STIFFNESS; op <= highest; op++) {
        const Expr factor =
            expr_mul(expr_ratio(step->algebra, twelfths[op], 12), expr_raise(step, highest - op));
        sum = table_add(sum, table_scale(tables[op], exact_of(ring, factor)));
    }
    return sum;
}
