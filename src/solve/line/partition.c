#include "solve/line/partition.h"

static int64_t part_length(const FgParts *parts) { return parts->inner + parts->half_band; }

/* The row of a matrix times FG_LANES, plus the lane. */
static int64_t row_slot(const FgParts *parts, int64_t position) {
    const int64_t length = part_length(parts);
    if (position >= length * FG_LANES) return position;
    return position % length * FG_LANES + position / length;
}

int32_t fg_partition_index(const FgPartition *partition, int64_t position) {
    const FgParts *parts = &partition->parts;
    const int64_t slot = row_slot(parts, (position + partition->count) % partition->count);
    const int copies = slot < part_length(parts) * FG_LANES ? 1 : 2;
    return (int32_t)(slot + copies * parts->half_band * FG_LANES);
}

double *fg_partition_entry(const FgPartition *partition, real *band, int64_t position, int offset) {
    const int w = partition->parts.half_band;
    const int64_t slot = row_slot(&partition->parts, position);
    return (double *)(band + slot / FG_LANES * (2 * w + 1) + w + offset) + slot % FG_LANES;
}

bool fg_partition_is_possible(const FgSweeps *sweeps, size_t count) {
    return count >= 2 * (size_t)sweeps->half_band * FG_LANES && count < INT32_MAX / 2;
}

bool fg_partition_create(FgPool *pool, const FgSweeps *sweeps, size_t count,
                         const int32_t *position, FgPartition *partition) {
    const int w = sweeps->half_band, width = 2 * w + 1, left_over = (int)(count % FG_LANES);
    const int64_t length = (int64_t)count / FG_LANES;
    int32_t *before = FG_NEW(pool, int32_t, w * FG_LANES);
    int32_t *after = FG_NEW(pool, int32_t, w * FG_LANES);
    int32_t *around = FG_NEW(pool, int32_t, left_over * width);
    int32_t *index = FG_NEW(pool, int32_t, count);
    if (!before || !after || !around || !index) return false;
    *partition = (FgPartition){.parts = {w, left_over, length - w, before, after, around},
                               .sweeps = sweeps,
                               .count = (int64_t)count,
                               .size = (size_t)(length + 2 * w + 1) * FG_LANES,
                               .position = position,
                               .index = index};
    for (int k = 0; k < w; k++)
        for (int lane = 0; lane < FG_LANES; lane++) {
            before[k * FG_LANES + lane] = fg_partition_index(partition, lane * length - w + k);
            after[k * FG_LANES + lane] = fg_partition_index(partition, (lane + 1) * length + k);
        }
    for (int r = 0; r < left_over; r++)
        for (int k = 0; k < width; k++)
            around[r * width + k] = fg_partition_index(partition, length * FG_LANES + r + k - w);
    for (size_t i = 0; i < count; i++) index[i] = fg_partition_index(partition, position[i]);
    return true;
}

void fg_partition_spread(const FgPartition *partition, const double *x, double *lanes) {
    for (int64_t i = 0; i < partition->count; i++) lanes[partition->index[i]] = x[i];
}

void fg_partition_collect(const FgPartition *partition, const double *lanes, double *x) {
    for (int64_t i = 0; i < partition->count; i++) x[i] = lanes[partition->index[i]];
}

real *fg_partition_new_matrix(FgPool *pool, const FgPartition *partition) {
    const FgParts *parts = &partition->parts;
    return FG_NEW(pool, real, (part_length(parts) + 1) * (2 * parts->half_band + 1));
}

static bool load_row(const FgPartition *partition, const FgMatrix *matrix, int64_t row,
                     real *band) {
    const int64_t node = row / matrix->block, r = row % matrix->block;
    const int64_t position = partition->position[row];
    const int w = partition->parts.half_band;
    double *diagonal = fg_partition_entry(partition, band, position, 0);
    FG_ROW_ENTRIES (matrix, node, r, j, at) {
        int64_t offset = partition->position[j] - position;
        if (offset > w)
            offset -= partition->count;
        else if (offset < -w)
            offset += partition->count;
        if (offset < -w || offset > w) return false;
        diagonal[offset * FG_LANES] += matrix->value[at];
    }
    return true;
}

bool fg_partition_load(const FgPartition *partition, const FgMatrix *matrix, real *band) {
    for (int64_t row = 0; row < partition->count; row++)
        if (!load_row(partition, matrix, row, band)) return false;
    return true;
}
