/* Distances on the page are relaxed towards distances through the network: along every link, and
 * from every node to a few pivots that lie far apart. A small network's nodes are all pivots. */
#include "output/layout.h"

#include <math.h>

enum { MAX_PIVOTS = 48, MIN_PIVOTS = 4, PIVOT_BUDGET = 2000000, SWEEPS = 60 };

typedef struct {
    int32_t count;
    int64_t *start; /* [count + 1] */
    int32_t *neighbours;
    int pivot_count;
    int32_t pivots[MAX_PIVOTS];
    int32_t *distances; /* [pivot_count][count] */
} Graph;

static bool link_nodes(FgPool *scratch, const FgView *view, Graph *graph) {
    const FgViewBlock *links = &view->blocks[0];
    int64_t *start = graph->start = FG_NEW(scratch, int64_t, graph->count + 2);
    graph->neighbours = FG_NEW(scratch, int32_t, 2 * (int64_t)links->count);
    if (!start || !graph->neighbours) return false;
    for (int pass = 0; pass < 2; pass++) {
        for (int64_t link = 0; link < links->count; link++) {
            const int32_t *points = links->points + link * (links->order + 1);
            for (int i = 0; i < 2; i++) {
                const int32_t from = points[i * links->order], to = points[!i * links->order];
                if (pass == 0)
                    start[from + 2]++;
                else
                    graph->neighbours[start[from + 1]++] = to;
            }
        }
        for (int32_t i = 0; pass == 0 && i <= graph->count; i++) start[i + 1] += start[i];
    }
    return true;
}

/* Nodes that cannot be reached count as a little beyond the farthest that can. */
static void measure_from(const Graph *graph, int32_t source, int32_t *distance, int32_t *queue) {
    for (int32_t i = 0; i < graph->count; i++) distance[i] = -1;
    int32_t end = 1;
    queue[0] = source;
    distance[source] = 0;
    for (int32_t next = 0; next < end; next++)
        for (int64_t at = graph->start[queue[next]]; at < graph->start[queue[next] + 1]; at++) {
            const int32_t node = graph->neighbours[at];
            if (distance[node] >= 0) continue;
            distance[node] = distance[queue[next]] + 1;
            queue[end++] = node;
        }
    const int32_t beyond = distance[queue[end - 1]] + 1;
    for (int32_t i = 0; i < graph->count; i++)
        if (distance[i] < 0) distance[i] = beyond;
}

static bool choose_pivots(FgPool *scratch, Graph *graph) {
    const int32_t count = graph->count;
    graph->pivot_count =
        (int)fmin(count, fmin(MAX_PIVOTS, MIN_PIVOTS + PIVOT_BUDGET / (count + 1.0)));
    graph->distances = FG_NEW(scratch, int32_t, (int64_t)graph->pivot_count * count);
    int32_t *queue = FG_NEW(scratch, int32_t, count), *nearest = FG_NEW(scratch, int32_t, count);
    if (!graph->distances || !queue || !nearest) return false;
    int32_t farthest = 0;
    for (int p = 0; p < graph->pivot_count; p++) {
        int32_t *distance = graph->distances + (int64_t)p * count;
        graph->pivots[p] = farthest;
        measure_from(graph, farthest, distance, queue);
        for (int32_t i = 0; i < count; i++)
            if (p == 0 || distance[i] < nearest[i]) nearest[i] = distance[i];
        for (int32_t i = 0; i < count; i++)
            if (nearest[i] > nearest[farthest]) farthest = i;
    }
    return true;
}

/* Moves `a` towards lying `wanted` from `b`; near neighbours weigh more than far ones. */
static void pull(double *a, const double *b, double wanted, double heat) {
    const double dx = a[0] - b[0], dy = a[1] - b[1], length = sqrt(dx * dx + dy * dy);
    if (length == 0) return;
    const double share = fmin(heat / (wanted * wanted), 1) * (wanted - length) / (2 * length);
    a[0] += share * dx;
    a[1] += share * dy;
}

static void relax(const Graph *graph, double (*at)[2]) {
    const int64_t count = graph->count;
    double diameter = 1;
    for (int32_t i = 0; i < count; i++) {
        diameter = fmax(diameter, graph->distances[i]);
        at[i][0] = graph->distances[i];
        at[i][1] = sin(2.4 * i); /* any start off the line will do */
    }
    for (int sweep = 0; sweep < SWEEPS; sweep++) {
        const double heat = 0.02 * pow(50 * diameter * diameter, 1 - sweep / (SWEEPS - 1.0));
        for (int32_t i = 0; i < count; i++) {
            for (int k = 0; k < graph->pivot_count; k++) {
                const int p = (k + 7 * sweep) % graph->pivot_count;
                pull(at[i], at[graph->pivots[p]], graph->distances[p * count + i], heat);
            }
            for (int64_t k = graph->start[i]; k < graph->start[i + 1]; k++)
                pull(at[i], at[graph->neighbours[k]], 1, heat);
        }
    }
}

/* Turns the longest extent level, with the first node on the left. A mere chain is made straight.
 */
static void level(const Graph *graph, double (*at)[2]) {
    const int32_t count = graph->count;
    double mean[2] = {0, 0}, xx = 0, xy = 0, yy = 0;
    bool branches = false, has_end = false;
    for (int32_t i = 0; i < count; i++) {
        for (int k = 0; k < 2; k++) mean[k] += at[i][k] / count;
        branches = branches || graph->start[i + 1] - graph->start[i] > 2;
        has_end = has_end || graph->start[i + 1] - graph->start[i] == 1;
    }
    for (int32_t i = 0; i < count; i++) {
        const double x = at[i][0] -= mean[0], y = at[i][1] -= mean[1];
        xx += x * x;
        xy += x * y;
        yy += y * y;
    }
    const bool chain = !branches && has_end && graph->start[count] == 2 * (count - (int64_t)1);
    double angle = atan2(2 * xy, xx - yy) / 2;
    if (at[0][0] * cos(angle) + at[0][1] * sin(angle) > 0) angle += M_PI;
    for (int32_t i = 0; i < count; i++) {
        const double x = at[i][0], y = at[i][1];
        at[i][0] = x * cos(angle) + y * sin(angle);
        at[i][1] = chain ? 0 : y * cos(angle) - x * sin(angle);
    }
}

double *fg_network_layout(FgPool *pool, const FgView *view) {
    double *positions = FG_NEW(pool, double, 2 * (int64_t)view->point_count);
    if (!positions || view->point_count == 0) return positions;
    FG_SCRATCH(scratch, pool->error);
    Graph graph = {.count = view->point_count};
    if (!link_nodes(&scratch, view, &graph) || !choose_pivots(&scratch, &graph)) return NULL;
    relax(&graph, (double(*)[2])positions);
    level(&graph, (double(*)[2])positions);
    return positions;
}
