/* Distances from four far-apart landmarks give a part two rough coordinates. It is cut along the
 * level line, of either or of their sum or difference, that is shortest for the balance it gives.
 *
 * A part is a run of `order`, and its vertices have the run's first position as their `part`. */
#include "solve/multigrid/dissection.h"

#include <math.h>
#include <string.h>

/* A part of at most this many unknowns gains less from a cut than another front costs. */
enum { SMALLEST_PART = 48 };
/* Level lines tried in each direction, and the averagings that straighten them. */
enum { LEVELS = 128, AVERAGINGS = 2, DIRECTIONS = 4 };
enum { BELOW, ABOVE, SEPARATOR, SIDES };

typedef float Heights __attribute__((vector_size(4 * DIRECTIONS)));

typedef struct {
    FgMatrix graph;
    double weight, widest; /* unknowns of a vertex, and of a separator at most */
    int32_t *order, *part, *queue, *distance, *nearest;
    Heights *height, *spare;
    uint8_t *side;
    bool *starts_front; /* by position */
} Dissector;

/* Breadth first from `root`, into `queue` and `distance`. Returns how many vertices it reached. */
static int32_t search(const Dissector *d, FgSlice run, int32_t root) {
    int32_t *queue = d->queue, *distance = d->distance, count = 1;
    const int32_t *column = d->graph.column;
    for (int32_t at = run.first; at < run.end; at++) distance[d->order[at]] = -1;
    queue[0] = root;
    distance[root] = 0;
    for (int32_t head = 0; head < count; head++) {
        const int32_t vertex = queue[head], step = distance[vertex] + 2;
        for (int64_t k = d->graph.start[vertex]; k < d->graph.start[vertex + 1]; k++) {
            const int32_t next = column[k], is_new = distance[next] < 0;
            queue[count] = next;
            count += is_new;
            distance[next] += step & -is_new;
        }
    }
    return count;
}

/* Each landmark is the vertex farthest from those before it. */
static void find_heights(Dissector *d, FgSlice run, int32_t landmark) {
    static const Heights share[] = {{1, 0, 1, 1}, {-1, 0, -1, -1}, {0, 1, 1, -1}, {0, -1, -1, 1}};
    for (int turn = 0; turn < 4; turn++) {
        search(d, run, landmark);
        for (int32_t at = run.first, farthest = -1; at < run.end; at++) {
            const int32_t vertex = d->order[at], distance = d->distance[vertex];
            d->height[vertex] =
                (turn ? d->height[vertex] : (Heights){0}) + share[turn] * (float)distance;
            if (!turn || distance < d->nearest[vertex]) d->nearest[vertex] = distance;
            if (d->nearest[vertex] > farthest) farthest = d->nearest[landmark = vertex];
        }
    }
}

static void average_heights(Dissector *d, FgSlice run) {
    Heights *old = d->height;
    for (int32_t at = run.first; at < run.end; at++) {
        const int32_t vertex = d->order[at];
        Heights sum = {0};
        float count = 0;
        for (int64_t k = d->graph.start[vertex]; k < d->graph.start[vertex + 1]; k++) {
            const float inside = (float)(d->part[d->graph.column[k]] == run.first);
            sum += inside * old[d->graph.column[k]];
            count += inside;
        }
        d->spare[vertex] = sum / count;
    }
    d->height = d->spare;
    d->spare = old;
}

/* To the range from 0 to just under LEVELS. */
static void normalise_heights(const Dissector *d, FgSlice run) {
    Heights low = d->height[d->order[run.first]], high = low;
    for (int32_t at = run.first; at < run.end; at++)
        for (int c = 0; c < DIRECTIONS; c++) {
            const float height = d->height[d->order[at]][c];
            low[c] = height < low[c] ? height : low[c];
            high[c] = height > high[c] ? height : high[c];
        }
    const Heights factor = (LEVELS - 1.0f) / (high - low + 1e-3f);
    for (int32_t at = run.first; at < run.end; at++)
        d->height[d->order[at]] = (d->height[d->order[at]] - low) * factor;
}

/* The least height among a vertex and its neighbours in the part. */
static Heights lowest_around(const Dissector *d, int32_t vertex) {
    Heights lowest = d->height[vertex];
    for (int64_t k = d->graph.start[vertex]; k < d->graph.start[vertex + 1]; k++) {
        const int32_t next = d->graph.column[k];
        const Heights height = d->height[d->part[next] == d->part[vertex] ? next : vertex];
        for (int c = 0; c < DIRECTIONS; c++)
            lowest[c] = height[c] < lowest[c] ? height[c] : lowest[c];
    }
    return lowest;
}

/* The separator at a level is the vertices at or above it that have a neighbour below it. Returns
 * false if no level leaves something on both sides. */
static bool choose_sides(const Dissector *d, FgSlice run) {
    int32_t own[DIRECTIONS][LEVELS] = {{0}}, touching[DIRECTIONS][LEVELS] = {{0}};
    for (int32_t at = run.first; at < run.end; at++) {
        const int32_t vertex = d->order[at];
        d->spare[vertex] = lowest_around(d, vertex);
        for (int c = 0; c < DIRECTIONS; c++) {
            own[c][(int)d->height[vertex][c]]++;
            touching[c][(int)d->spare[vertex][c]]++;
        }
    }
    double best = 0;
    int direction = 0, level = 0;
    for (int c = 0; c < DIRECTIONS; c++)
        for (int32_t l = 1, below = 0, reached = 0; l < LEVELS; l++) {
            below += own[c][l - 1];
            reached += touching[c][l - 1];
            const double balance = (double)below * (run.end - run.first - reached);
            if (balance <= best * (reached - below)) continue;
            best = balance / (reached - below);
            direction = c;
            level = l;
        }
    for (int32_t at = run.first; at < run.end; at++) {
        const int32_t vertex = d->order[at];
        d->side[vertex] = (int)d->height[vertex][direction] < level  ? BELOW
                          : (int)d->spare[vertex][direction] < level ? SEPARATOR
                                                                     : ABOVE;
    }
    return best > 0;
}

/* A vertex of the separator that touches nothing above it separates nothing. */
static void thin_separator(const Dissector *d, FgSlice run) {
    for (int32_t at = run.first; at < run.end; at++) {
        const int32_t vertex = d->order[at];
        if (d->side[vertex] != SEPARATOR) continue;
        bool needed = false;
        for (int64_t k = d->graph.start[vertex]; k < d->graph.start[vertex + 1]; k++)
            needed |=
                d->part[d->graph.column[k]] == run.first && d->side[d->graph.column[k]] == ABOVE;
        if (!needed) d->side[vertex] = BELOW;
    }
}

static void sort_by_side(const Dissector *d, FgSlice run, FgSlice *sides) {
    memcpy(d->queue, d->order + run.first, (size_t)(run.end - run.first) * sizeof *d->queue);
    for (int32_t side = 0, at = run.first; side < SIDES; side++) {
        sides[side].first = at;
        for (int32_t k = 0; k < run.end - run.first; k++)
            if (d->side[d->queue[k]] == side)
                d->part[d->order[at++] = d->queue[k]] = sides[side].first;
        sides[side].end = at;
    }
}

static bool dissect_pieces(Dissector *d, FgSlice run);

/* For a connected part, whose last vertex lies far out. False if a separator is too wide. */
static bool dissect_piece(Dissector *d, FgSlice run) {
    d->starts_front[run.first] = true;
    if ((run.end - run.first) * d->weight <= SMALLEST_PART) return true;
    find_heights(d, run, d->order[run.end - 1]);
    for (int turn = 0; turn < AVERAGINGS; turn++) average_heights(d, run);
    normalise_heights(d, run);
    if (!choose_sides(d, run)) return true;
    thin_separator(d, run);
    FgSlice sides[SIDES];
    sort_by_side(d, run, sides);
    d->starts_front[sides[SEPARATOR].first] = true;
    /* A separator is a surface, which has about two thirds of a solid's nodes to a vertex. */
    const double unknowns = fmax(d->graph.block, d->weight * 2 / 3);
    return (sides[SEPARATOR].end - sides[SEPARATOR].first) * unknowns <= d->widest &&
           dissect_pieces(d, sides[BELOW]) && dissect_pieces(d, sides[ABOVE]);
}

/* Sorts the run into its connected pieces, each breadth first, and dissects them. */
static bool dissect_pieces(Dissector *d, FgSlice run) {
    int32_t *sorted = d->nearest, end = run.first;
    for (int32_t at = run.first; at < run.end; at++) d->distance[d->order[at]] = -1;
    for (int32_t at = run.first; at < run.end; at++) {
        if (d->distance[d->order[at]] >= 0) continue;
        const int32_t count = search(d, (FgSlice){0}, d->order[at]);
        for (int32_t k = 0; k < count; k++) d->part[sorted[end + k] = d->queue[k]] = end;
        end += count;
    }
    memcpy(d->order + run.first, sorted + run.first, (size_t)(end - run.first) * sizeof *sorted);
    for (int32_t first = run.first; first < run.end; first = end) {
        for (end = first; end < run.end && d->part[d->order[end]] == first;) end++;
        if (!dissect_piece(d, (FgSlice){first, end})) return false;
    }
    return true;
}

static bool connect_vertices(FgPool *pool, const FgMatrix *matrix, int32_t count,
                             const int32_t *vertex_nodes, FgMatrix *graph) {
    int32_t *vertex_after = FG_NEW(pool, int32_t, matrix->rows); /* 0 for other nodes */
    int64_t most = 1, at = 0;
    if (!vertex_after) return false;
    for (int32_t v = 0; v < count; v++) {
        vertex_after[vertex_nodes[v]] = v + 1;
        most += matrix->start[vertex_nodes[v] + 1] - matrix->start[vertex_nodes[v]];
    }
    *graph = (FgMatrix){count,
                        count,
                        matrix->block,
                        FG_NEW(pool, int64_t, (size_t)count + 1),
                        FG_NEW(pool, int32_t, most),
                        NULL};
    if (!graph->start || !graph->column) return false;
    for (int32_t v = 0; v < count; v++) {
        for (int64_t k = matrix->start[vertex_nodes[v]]; k < matrix->start[vertex_nodes[v] + 1];
             k++) {
            graph->column[at] = vertex_after[matrix->column[k]] - 1;
            at += graph->column[at] >= 0;
        }
        graph->start[v + 1] = at;
    }
    return true;
}

/* A node goes with the first of its vertices to be eliminated. */
static int32_t front_of_node(const FgMatrix *from_vertices, const int32_t *front_of, int32_t node,
                             int32_t last) {
    if (!from_vertices) return front_of[node];
    for (int64_t k = from_vertices->start[node]; k < from_vertices->start[node + 1]; k++)
        if (front_of[from_vertices->column[k]] < last) last = front_of[from_vertices->column[k]];
    return last;
}

static bool list_fronts(FgPool *pool, const Dissector *d, int32_t rows,
                        const FgMatrix *from_vertices, FgDissection *dissection) {
    int32_t *front_of = d->part, count = 0;
    for (int32_t at = 0; at < d->graph.rows; at++) {
        count += d->starts_front[at];
        front_of[d->order[at]] = count - 1;
    }
    int32_t *start = FG_NEW(pool, int32_t, (size_t)count + 2), *node = FG_NEW(pool, int32_t, rows);
    if (!start || !node) return false;
    for (int32_t i = 0; i < rows; i++)
        start[front_of_node(from_vertices, front_of, i, count - 1) + 2]++;
    for (int32_t f = 0; f < count; f++) start[f + 2] += start[f + 1];
    for (int32_t i = 0; i < rows; i++)
        node[start[front_of_node(from_vertices, front_of, i, count - 1) + 1]++] = i;
    *dissection = (FgDissection){count, start, node};
    return true;
}

bool fg_dissect(FgPool *pool, const FgMatrix *matrix, const FgMatrix *from_vertices,
                const int32_t *vertex_nodes, double widest, FgDissection *dissection) {
    FG_SCRATCH(scratch, pool->error);
    const int32_t count = from_vertices ? from_vertices->columns : matrix->rows;
    Dissector d = {.graph = *matrix,
                   .weight = (double)fg_matrix_size(matrix) / count,
                   .widest = widest,
                   .order = FG_NEW(&scratch, int32_t, count),
                   .part = FG_NEW(&scratch, int32_t, count),
                   .queue = FG_NEW(&scratch, int32_t, (size_t)count + 1),
                   .distance = FG_NEW(&scratch, int32_t, count),
                   .nearest = FG_NEW(&scratch, int32_t, count),
                   .height = FG_NEW(&scratch, Heights, count),
                   .spare = FG_NEW(&scratch, Heights, count),
                   .side = FG_NEW(&scratch, uint8_t, count),
                   .starts_front = FG_NEW(&scratch, bool, count)};
    *dissection = (FgDissection){0};
    if (!d.order || !d.part || !d.queue || !d.distance || !d.nearest || !d.height || !d.spare ||
        !d.side || !d.starts_front ||
        (from_vertices && !connect_vertices(&scratch, matrix, count, vertex_nodes, &d.graph)))
        return false;
    for (int32_t v = 0; v < count; v++) d.order[v] = v;
    return !dissect_pieces(&d, (FgSlice){0, count}) ||
           list_fronts(pool, &d, matrix->rows, from_vertices, dissection);
}
