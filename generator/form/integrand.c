#include "form/integrand.h"

#include <string.h>

int integrand_degree(const Integrand *integrand, FgShape shape, FgCellKind kind) {
    return integrand->degrees[shape][kind == FG_CELL_KINDS ? FG_QUADRATIC_CELL : kind];
}

FgRule integrand_rule(FgPool *pool, const Integrand *integrand, FgShape shape, FgCellKind kind,
                      int facet) {
    const int cell = fg_shape(shape)->dimension;
    const FgDomain domain = integrand->measure.domain;
    const int dimension = domain == FG_OVER_CELLS ? cell : domain == FG_AT_POINTS ? 0 : cell - 1;
    FgRule rule;
    if (!fg_rule_on_part(pool, shape, dimension, facet, integrand_degree(integrand, shape, kind),
                         &rule))
        needed(NULL);
    return rule;
}

FgJet sampled_jet(Expr atom) {
    return atom->kind == EXPR_X ? (FgJet){.component = atom->index, .rate = FG_CELL_MAP}
                                : atom->jet;
}

int basis_index(FgPool *pool, FgBasis **bases, int *count, FgBasis basis) {
    int index = 0;
    while (index < *count && memcmp(*bases + index, &basis, sizeof basis) != 0) index++;
    if (index == *count) *APPEND(pool, *bases, *count) = basis;
    return index;
}
