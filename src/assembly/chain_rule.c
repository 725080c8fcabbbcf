#include "assembly/chain_rule.h"

#include "assembly/geometry.h"
#include "space/basis.h"

bool fg_derivative(const uint8_t orders[3], int dimension, bool affine, FgDerivative *derivative) {
    const int order = orders[0] + orders[1] + orders[2];
    *derivative = (FgDerivative){{orders[0], orders[1], orders[2]},
                                 order,
                                 affine || order == 0 ? fg_slot_count(dimension, order - 1) : 1,
                                 fg_slot_count(dimension, order)};
    return dimension == 1 ? affine || order <= FG_MAX_CURVED_ORDER : order <= 2;
}

/* d/ds = g d/dxi with g = 1 / |dx/dxi|. Applies it `order` times, carrying each factor as a power
 * series in xi about the point. */
static void along_curve(int order, const FgMetric *metric, real *factors) {
    enum { TERMS = FG_MAX_CURVED_ORDER + 1 };
    real square[3] = {{0}}, g[TERMS], series[TERMS][TERMS] = {{{0}}}; /* [slot][power] */
    for (int i = 0; i < 3; i++) {
        square[0] += metric->J[i][0] * metric->J[i][0];
        square[1] += 2 * metric->J[i][0] * metric->second[0][i];
        square[2] += metric->second[0][i] * metric->second[0][i];
    }
    g[0] = 1 / fg_sqrt(square[0]);
    for (int n = 1; n < order; n++) {
        g[n] = (0.5 - n) * square[1] * g[n - 1];
        if (n > 1) g[n] += (1.0 - n) * square[2] * g[n - 2];
        g[n] /= (double)n * square[0];
    }
    series[0][0] = fg_all(1);
    for (int pass = 1; pass <= order; pass++)
        for (int slot = pass; slot >= 0; slot--) {
            real slope[TERMS];
            for (int n = 0; n <= order - pass; n++)
                slope[n] =
                    (n + 1.0) * series[slot][n + 1] + (slot ? series[slot - 1][n] : fg_all(0));
            for (int n = 0; n <= order - pass; n++) {
                series[slot][n] = fg_all(0);
                for (int k = 0; k <= n; k++) series[slot][n] += g[k] * slope[n - k];
            }
        }
    for (int slot = 1; slot <= order; slot++) factors[slot] = series[slot][0];
}

static void along_line(const FgDerivative *derivative, bool affine, const FgMetric *metric,
                       real *factors) {
    real product = fg_all(1); /* of the tangent's components, each over the cell's length */
    for (int i = 0; i < 3; i++)
        for (int k = 0; k < derivative->orders[i]; k++) product *= metric->inverse[0][i];
    factors[derivative->order] = product;
    if (affine || derivative->order < 2) return;
    const real length = fg_length(metric->J[0][0], metric->J[1][0], metric->J[2][0]);
    for (int k = 0; k < derivative->order; k++) product *= length;
    along_curve(derivative->order, metric, factors);
    for (int slot = 1; slot <= derivative->order; slot++) factors[slot] *= product;
}

static void second_order(int i, int j, int dimension, bool affine, const FgMetric *metric,
                         real *factors) {
    const int first = 1 + dimension, end = fg_slot_count(dimension, 2);
    for (int slot = first; slot < end; slot++) factors[slot] = fg_all(0);
    for (int r = 0; r < dimension; r++)
        for (int s = 0; s < dimension; s++)
            factors[fg_second_slot(dimension, r, s)] +=
                metric->inverse[r][i] * metric->inverse[s][j];
    if (affine) return;
    real bend[3] = {{0}};
    for (int slot = first; slot < end; slot++)
        for (int k = 0; k < dimension; k++)
            bend[k] += factors[slot] * metric->second[slot - first][k];
    for (int r = 0; r < dimension; r++) {
        factors[1 + r] = fg_all(0);
        for (int k = 0; k < dimension; k++) factors[1 + r] -= bend[k] * metric->inverse[r][k];
    }
}

void fg_chain_rule(const FgDerivative *derivative, int dimension, bool affine,
                   const FgMetric *metric, real *factors) {
    const uint8_t *orders = derivative->orders;
    const int i = orders[0] ? 0 : orders[1] ? 1 : 2, j = orders[2] ? 2 : orders[1] ? 1 : 0;
    if (derivative->order == 0)
        factors[0] = fg_all(1);
    else if (dimension == 1)
        along_line(derivative, affine, metric, factors);
    else if (derivative->order == 2)
        second_order(i, j, dimension, affine, metric, factors);
    else
        for (int r = 0; r < dimension; r++) factors[1 + r] = metric->inverse[r][i];
}
