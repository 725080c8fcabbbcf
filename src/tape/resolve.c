/* There is one way to split a simplex: at a point of an edge. A switch is cut where it crosses an
 * edge, until it crosses none; that is exact for a plane, and on a line. A curved switch is first
 * halved until it is nearly flat, and a peak until its pieces pass few of its features. Intervals
 * say only where to look; the middles of the edges then say how far a gauge is from linear. */
#include "tape/resolve.h"

/* A switch counts as flat if it bulges by less than this share of the piece. The area of a circle
 * then comes out within some 1e-3, and the volume of a ball within a percent. */
static const double FLAT[FG_MAX_CORNERS + 1] = {[2] = 0.1, [3] = 0.01, [4] = 0.02};

/* Mesh generators put nodes on a curve to about this share of a cell. */
static const double ON_CURVE = 1e-6;

/* Towards a pole, only so many halvings: one that cancels against a zero loses its digits there. */
static const int POLE_DEPTH[FG_MAX_CORNERS + 1] = {[2] = 26, [3] = 6, [4] = 6};

enum { MOST_ROOT_STEPS = 60 };

typedef struct {
    int from, to;
} Edge;

static const Edge EDGES[] = {{0, 1}, {0, 2}, {1, 2}, {0, 3}, {1, 3}, {2, 3}};

typedef struct {
    FgResolver *resolver;
    const FgPiece *piece;
    int depth, operation;
    FgGauge gauge;
    double at[FG_MAX_CORNERS]; /* the gauge less its level */
} Trouble;

static void resolve(FgResolver *resolver, const FgPiece *piece, int depth);

static const Edge *end_of_edges(const FgPiece *piece) {
    return EDGES + piece->count * (piece->count - 1) / 2;
}

static FgCorner along_edge(const Trouble *trouble, Edge edge, double share) {
    const FgCorner *from = &trouble->piece->corners[edge.from],
                   *to = &trouble->piece->corners[edge.to];
    FgCorner corner;
    for (int axis = 0; axis < 3; axis++) {
        corner.xi[axis] = from->xi[axis] + share * (to->xi[axis] - from->xi[axis]);
        corner.x[axis] = from->x[axis] + share * (to->x[axis] - from->x[axis]);
    }
    if (trouble->resolver->place) trouble->resolver->place(trouble->resolver->user, &corner);
    return corner;
}

static double gauge_on_edge(const Trouble *trouble, Edge edge, double share) {
    fg_sample(&trouble->resolver->encloser, &(FgPiece){1, {along_edge(trouble, edge, share)}});
    return fg_gauge_at(&trouble->resolver->encloser, &trouble->gauge, 0) - trouble->gauge.level;
}

static bool is_kink(FgOpcode code) {
    return code == FG_OP_ABS || code == FG_OP_MIN || code == FG_OP_MAX || code == FG_OP_LOOKUP;
}

static void split(const Trouble *trouble, Edge edge, double share) {
    FgResolver *resolver = trouble->resolver;
    FgPiece first = *trouble->piece, second = first;
    first.corners[edge.to] = second.corners[edge.from] = along_edge(trouble, edge, share);
    resolver->split = true;
    resolver->jumps |= !is_kink(trouble->gauge.code);
    if (--resolver->room < 0) return;
    resolve(resolver, &first, trouble->depth + 1);
    resolve(resolver, &second, trouble->depth + 1);
}

static void trust(const Trouble *trouble) {
    FgEnclosure *own = &trouble->resolver->encloser.enclosures[trouble->operation];
    own->trusted = true;
    resolve(trouble->resolver, trouble->piece, trouble->depth);
    own->trusted = false;
}

/* By false position, with the Illinois rule. A linear gauge takes one step. */
static double find_root(const Trouble *trouble, Edge edge) {
    double shares[2] = {0, 1}, values[2] = {trouble->at[edge.from], trouble->at[edge.to]},
           share = 0.5;
    const double enough = 4 * DBL_EPSILON * fabs(values[1] - values[0]);
    for (int step = 0, last = -1; step < MOST_ROOT_STEPS; step++) {
        share = shares[0] + (shares[1] - shares[0]) * values[0] / (values[0] - values[1]);
        if (!(share > shares[0] && share < shares[1])) return (shares[0] + shares[1]) / 2;
        const double value = gauge_on_edge(trouble, edge, share);
        if (!(fabs(value) > fg_greater(enough, trouble->gauge.slack / 1e4))) break;
        const int side = (value < 0) == (values[1] < 0);
        if (side == last) values[!side] /= 2;
        shares[side] = share;
        values[last = side] = value;
    }
    return share;
}

/* False if no edge has its ends on the two sides. */
static bool cut(const Trouble *trouble) {
    const double slack = trouble->gauge.slack, *at = trouble->at;
    for (const Edge *edge = EDGES; edge < end_of_edges(trouble->piece); edge++)
        if (fg_lesser(at[edge->from], at[edge->to]) < -slack &&
            fg_greater(at[edge->from], at[edge->to]) > slack) {
            split(trouble, *edge, find_root(trouble, *edge));
            return true;
        }
    return false;
}

static bool runs_along_border(const Trouble *trouble, FgRange seen) {
    const double near = ON_CURVE * (seen.high - seen.low);
    int on = 0;
    for (int corner = 0; corner < trouble->piece->count; corner++)
        on += fabs(trouble->at[corner]) <= near;
    return on >= 2 && on < trouble->piece->count && (seen.low >= -near || seen.high <= near);
}

/* Halves the edge along which the gauge is worst, unless its corners tell enough. */
static void refine(const Trouble *trouble) {
    const FgResolver *resolver = trouble->resolver;
    const FgGauge *gauge = &trouble->gauge;
    const int count = trouble->piece->count;
    FgRange seen = {trouble->at[0], trouble->at[0]};
    double bulge = 0, worst = -1;
    Edge chosen = EDGES[0];
    for (const Edge *edge = EDGES; edge < end_of_edges(trouble->piece); edge++) {
        const double a = trouble->at[edge->from], b = trouble->at[edge->to];
        const double own =
            gauge->shape == FG_CURVED ? fabs(gauge_on_edge(trouble, *edge, 0.5) - (a + b) / 2) : 0;
        const double badness = 4 * own + (gauge->is_switch ? 0 : fabs(b - a));
        seen = fg_hull(seen, (FgRange){b, b});
        bulge = fg_greater(bulge, own);
        if (badness > worst) worst = badness, chosen = *edge;
    }
    /* A quadratic strays from its linear part by at most 3/2 of its largest bulge. */
    const FgRange bounds = {seen.low - 2 * bulge, seen.high + 2 * bulge};
    const double features = fg_features(gauge->code, gauge->power, bounds);
    const bool pole = !gauge->is_switch && gauge->code == FG_OP_POW && gauge->power < 0 &&
                      resolver->encloser.enclosures[gauge->value].range.low <= 0 && isinf(features);
    bool enough = !isfinite(bulge + seen.high - seen.low);
    if (gauge->is_switch)
        enough |= bounds.low > 0 || bounds.high < 0 ||
                  bulge <= FLAT[count] * (seen.high - seen.low) ||
                  (resolver->follows && trouble->depth == 0 && runs_along_border(trouble, seen));
    else
        enough |= features <= resolver->encloser.most_features ||
                  (pole && (trouble->depth >= POLE_DEPTH[count] ||
                            (count > 2 && (seen.low == 0 || seen.high == 0))));
    if (enough)
        trust(trouble);
    else
        split(trouble, chosen, 0.5);
}

static void resolve(FgResolver *resolver, const FgPiece *piece, int depth) {
    if (resolver->room < 0) return;
    Trouble trouble = {resolver, piece, .depth = depth};
    const FgEncloser *encloser = &resolver->encloser;
    trouble.operation = fg_enclose(encloser, piece, &trouble.gauge);
    if (trouble.operation >= 0 && depth < resolver->deepest) {
        for (int corner = 0; corner < piece->count; corner++)
            trouble.at[corner] =
                fg_gauge_at(encloser, &trouble.gauge, corner) - trouble.gauge.level;
        const bool flat = trouble.gauge.is_switch && trouble.gauge.shape != FG_CURVED;
        if (!flat && !encloser->enclosures[trouble.operation].trusted) {
            refine(&trouble);
            return;
        }
        if (cut(&trouble)) return;
    }
    resolver->unresolved |= trouble.operation >= 0 && !is_kink(trouble.gauge.code);
    if (resolver->visit) resolver->visit(resolver->user, piece);
}

void fg_resolve(FgResolver *resolver, const FgPiece *piece) { resolve(resolver, piece, 0); }
