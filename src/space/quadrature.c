#include "space/quadrature.h"

#include <float.h>
#include <math.h>
#include <string.h>

static bool allocate(FgPool *pool, size_t count, FgRule *rule) {
    rule->count = 0;
    rule->points = fg_pool_allocate(pool, count, sizeof *rule->points);
    rule->weights = FG_NEW(pool, double, count);
    return rule->points && rule->weights;
}

static void add_point(FgRule *rule, const double point[3], double weight) {
    memcpy(rule->points[rule->count], point, sizeof *rule->points);
    rule->weights[rule->count++] = weight;
}

/* Gauss rules */

typedef struct {
    long double point, weight;
} Node;

/* The Jacobi polynomial P_n^(a, 0) and its slope, on (-1, 1). */
static long double jacobi(int n, int a, long double x, long double *slope) {
    long double before = 1, value = (a + (a + 2) * x) / 2;
    for (int k = 2; k <= n; k++) {
        const long double c = 2 * k + a;
        const long double next =
            ((c - 1) * (c * (c - 2) * x + a * a) * value - 2 * c * (k + a - 1) * (k - 1) * before) /
            (2 * (c - 2) * k * (k + a));
        before = value;
        value = next;
    }
    const long double c = 2 * n + a;
    *slope = n * ((a - c * x) * value + 2 * (n + a) * before) / (c * (1 - x * x));
    return value;
}

/* For the weight (1 - x)^a on [0, 1]: Newton's method, with the roots found so far divided out. */
static void gauss_jacobi(int n, int a, Node *nodes) {
    for (int k = 0; k < n; k++) {
        long double x = -cos(M_PI * (2 * k + 1) / (2 * n)), slope = 1;
        if (k > 0) x = (x + nodes[k - 1].point) / 2;
        for (int step = 0; step < 100; step++) {
            long double repulsion = 0;
            for (int i = 0; i < k; i++) repulsion += 1 / (x - nodes[i].point);
            const long double value = jacobi(n, a, x, &slope);
            const long double change = value / (slope - repulsion * value);
            x -= change;
            if (fabsl(change) < 4 * LDBL_EPSILON) break;
        }
        jacobi(n, a, x, &slope);
        nodes[k] = (Node){x, 1 / ((1 - x * x) * slope * slope)};
    }
    for (int k = 0; k < n; k++) nodes[k].point = (nodes[k].point + 1) / 2;
}

/* A simplex is a square or cube collapsed along each axis in turn. */
static bool product_rule(FgPool *pool, const FgShapeInfo *info, int degree, FgRule *rule) {
    const int n = degree / 2 + 1;
    Node *lines = FG_NEW(pool, Node, 3 * n);
    size_t count = 1;
    for (int axis = 0; lines && axis < info->dimension; axis++) {
        gauss_jacobi(n, axis < info->simplex_axes ? axis : 0, lines + axis * n);
        count *= (size_t)n;
    }
    if (!lines || !allocate(pool, count, rule)) return false;
    for (size_t i = 0; i < count; i++) {
        const size_t m = (size_t)n, index[3] = {i % m, i / m % m, i / m / m};
        long double weight = 1, room = 1;
        double point[3] = {0};
        for (int axis = 2; axis >= 0; axis--) {
            if (axis >= info->dimension) continue;
            const Node node = lines[(size_t)axis * m + index[axis]];
            point[axis] = (double)(node.point * room);
            weight *= node.weight;
            if (axis < info->simplex_axes) room *= 1 - node.point;
        }
        add_point(rule, point, (double)weight);
    }
    fg_pool_release(pool, lines);
    return true;
}

/* Symmetric rules for low degrees
 *
 * An orbit is every distinct order of some barycentric coordinates. In a pattern, 'a' and 'b' are
 * the numbers given and the 'r's share the rest. The weights of a rule sum to 1. */

typedef struct {
    FgShape shape;
    int degree;
    struct {
        const char *pattern;
        double weight, a, b;
    } orbits[6];
} SymmetricRule;

enum { MOST_SYMMETRIC_POINTS = 24 };

static const SymmetricRule symmetric_rules[] = {
    {FG_TRIANGLE, 2, {{"aar", 1.0 / 3, 1.0 / 6, 0}}},
    {FG_TRIANGLE,
     4,
     {{"aar", 0.22338158967801146570, 0.44594849091596488632, 0},
      {"aar", 0.10995174365532186764, 0.091576213509770743460, 0}}},
    {FG_TRIANGLE,
     5,
     {{"rrr", 0.225, 0, 0},
      {"aar", 0.13239415278850618074, 0.47014206410511508977, 0},
      {"aar", 0.12593918054482715260, 0.10128650732345633880, 0}}},
    {FG_TRIANGLE,
     6,
     {{"aar", 0.11678627572637936603, 0.24928674517091042129, 0},
      {"aar", 0.050844906370206816921, 0.063089014491502228340, 0},
      {"abr", 0.082851075618373575194, 0.053145049844816947353, 0.31035245103378440542}}},
    {FG_TETRAHEDRON, 2, {{"aaar", 0.25, 0.13819660112501051518, 0}}},
    {FG_TETRAHEDRON,
     5,
     {{"aaar", 0.11268792571801585080, 0.31088591926330060980, 0},
      {"aaar", 0.073493043116361949544, 0.092735250310891226402, 0},
      {"aarr", 0.042546020777081466438, 0.045503704125649649492, 0}}},
    {FG_TETRAHEDRON,
     6,
     {{"aaar", 0.039922750258167492100, 0.21460287125915202929, 0},
      {"aaar", 0.010077211055320642948, 0.040673958534611353116, 0},
      {"aaar", 0.055357181543654722095, 0.32233789014227551034, 0},
      {"aabr", 27.0 / 560, 0.063661001875017525299, 0.26967233145831580803}}}};

/* Tries every word of the letters a, b and r, and keeps those with the pattern's counts. */
static void add_orbit(FgRule *rule, const char *pattern, double weight, double a, double b) {
    const int length = (int)strlen(pattern);
    int wanted[3] = {0}, words = 1;
    for (int i = 0; i < length; i++, words *= 3) wanted[pattern[i] == 'r' ? 2 : pattern[i] - 'a']++;
    const double values[3] = {a, b, (1 - wanted[0] * a - wanted[1] * b) / wanted[2]};
    for (int word = 0; word < words; word++) {
        int counts[3] = {0};
        double point[3] = {0};
        for (int i = 0, rest = word; i < length; i++, rest /= 3) {
            counts[rest % 3]++;
            if (i > 0) point[i - 1] = values[rest % 3];
        }
        if (memcmp(counts, wanted, sizeof counts) == 0) add_point(rule, point, weight);
    }
}

static bool vertex_rule(FgPool *pool, FgShape shape, FgRule *rule) {
    const int count = fg_vertex_count(shape);
    int points[FG_MAX_VERTICES][3] = {{0}};
    if (!allocate(pool, (size_t)count, rule)) return false;
    fg_lattice(shape, 1, points);
    for (int i = 0; i < count; i++)
        add_point(rule, (double[3]){points[i][0], points[i][1], points[i][2]},
                  1.0 / (count * fg_inverse_volume(shape)));
    return true;
}

bool fg_rule_create(FgPool *pool, FgShape shape, int degree, FgRule *rule) {
    if (degree == FG_AT_VERTICES) return vertex_rule(pool, shape, rule);
    if (degree < 1) degree = 1;
    for (size_t i = 0; degree > 1 && i < sizeof symmetric_rules / sizeof *symmetric_rules; i++) {
        const SymmetricRule *known = &symmetric_rules[i];
        if (known->shape != shape || known->degree < degree) continue;
        if (!allocate(pool, MOST_SYMMETRIC_POINTS, rule)) return false;
        for (int k = 0; known->orbits[k].pattern; k++)
            add_orbit(rule, known->orbits[k].pattern,
                      known->orbits[k].weight / fg_inverse_volume(shape), known->orbits[k].a,
                      known->orbits[k].b);
        return true;
    }
    return product_rule(pool, fg_shape(shape), degree, rule);
}

bool fg_rule_on_part(FgPool *pool, FgShape shape, int dimension, int index, int degree,
                     FgRule *rule) {
    if (!fg_rule_create(pool, fg_part(shape, dimension, index)->shape, degree, rule)) return false;
    const FgEmbedding embedding = fg_part_embedding(shape, dimension, index, 0);
    for (int i = 0; i < rule->count; i++) fg_embed(&embedding, rule->points[i], rule->points[i]);
    return true;
}
