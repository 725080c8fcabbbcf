#include "solve/direct/ordering.h"

enum { MAX_SORTED_NEIGHBOURS = 64 };

static int64_t degree(const FgMatrix *matrix, int32_t node) {
    return matrix->start[node + 1] - matrix->start[node];
}

static int32_t node_width(const FgMatrix *matrix, const int32_t *position) {
    int32_t width = 0;
    for (int32_t i = 0; i < matrix->rows; i++)
        for (int64_t k = matrix->start[i]; k < matrix->start[i + 1]; k++) {
            const int32_t j = matrix->column[k];
            const int32_t distance = position ? position[j] - position[i] : j - i;
            if (distance > width) width = distance;
        }
    return width;
}

/* Lists the piece that holds `root` breadth first, low degrees first among siblings, and marks its
 * nodes with `visit`. Returns how many there are. */
static int32_t search(const FgMatrix *matrix, int32_t root, int32_t visit, int32_t *mark,
                      int32_t *queue) {
    int32_t count = 1;
    queue[0] = root;
    mark[root] = visit;
    for (int32_t head = 0; head < count; head++) {
        const int32_t node = queue[head], eldest = count;
        for (int64_t k = matrix->start[node]; k < matrix->start[node + 1]; k++) {
            const int32_t next = matrix->column[k];
            if (mark[next] == visit) continue;
            mark[next] = visit;
            int32_t at = count++;
            if (at - eldest < MAX_SORTED_NEIGHBOURS)
                for (; at > eldest && degree(matrix, queue[at - 1]) > degree(matrix, next); at--)
                    queue[at] = queue[at - 1];
            queue[at] = next;
        }
    }
    return count;
}

/* Each search starts where the one before ended, which leads to an end of the piece. */
static void number_nodes(const FgMatrix *matrix, int32_t *position, int32_t *queue) {
    int32_t *mark = position;
    for (int32_t node = 0, listed = 0; node < matrix->rows; node++) {
        if (mark[node]) continue;
        int32_t root = node, count = 0;
        for (int32_t visit = 1; visit <= 3; visit++) {
            count = search(matrix, root, visit, mark, queue + listed);
            root = queue[listed + count - 1];
        }
        listed += count;
    }
    for (int32_t k = 0; k < matrix->rows; k++) position[queue[k]] = matrix->rows - 1 - k;
}

bool fg_order_band(FgPool *pool, const FgMatrix *matrix, FgOrdering *ordering) {
    int64_t width = node_width(matrix, NULL);
    FG_SCRATCH(scratch, pool->error);
    ordering->position = NULL;
    /* No order can do better than to put half of a node's neighbours on each side. */
    if (width > fg_matrix_longest_row(matrix) / 2) {
        int32_t *position = FG_NEW(pool, int32_t, matrix->rows);
        int32_t *queue = FG_NEW(&scratch, int32_t, matrix->rows);
        if (!position || !queue) return false;
        number_nodes(matrix, position, queue);
        const int32_t new_width = node_width(matrix, position);
        if (new_width < width) {
            width = new_width;
            ordering->position = position;
        } else {
            fg_pool_release(pool, position);
        }
    }
    ordering->width = (width + 1) * matrix->block - 1;
    return true;
}
