#include "solve/line/line.h"

#include "solve/line/factors.h"
#include "solve/line/subnormal.h"

#include <string.h>

enum { STEPS_BETWEEN_CHECKS = 64 };

struct FgLine {
    FgPool pool, factor_pool;
    FgPartition partition;
    const bool *fixed;
    int32_t fixed_count, *fixed_unknowns;
    real *kept[3];
    FgPartFactors factors;
    real *step_matrix, *step_load;
    double *x, *y;
};

bool fg_line_is_possible(const FgSweeps *sweeps, const FgSpace *space) {
    return sweeps && fg_partition_is_possible(sweeps, (size_t)space->unknown_count);
}

/* 0 for a dof at the left end of its cell, 1 inside, 2 at the right end. */
static int station(const FgDof *dof) { return dof->dimension == 1 ? 1 : 2 * dof->index; }

static void number_along_cells(const FgSpace *space, int32_t *position) {
    const int32_t cells = fg_cell_count(space->mesh);
    int32_t next = 0;
    memset(position, -1, (size_t)space->unknown_count * sizeof *position);
    for (int32_t cell = 0; cell < cells; cell++)
        for (int at = 0; at < 3; at++)
            for (int f = 0; f < space->field_count; f++) {
                const FgFieldSpace *field = space->fields + f;
                const FgElement *element = field->numbering.elements[0];
                for (int dof = 0; dof < element->dof_count; dof++) {
                    if (station(element->dofs + dof) != at) continue;
                    const int32_t node = fg_node_of(&field->numbering, 0, cell, dof);
                    int32_t *own = position + fg_unknown_of(field, node, 0);
                    for (int c = 0; c < field->components; c++)
                        if (own[c] < 0) own[c] = next++;
                }
            }
}

static bool lay_out(FgLine *line, const FgSweeps *sweeps, const FgSpace *space) {
    const int32_t count = space->unknown_count;
    int32_t *position = FG_NEW(&line->pool, int32_t, count);
    if (!position) return false;
    number_along_cells(space, position);
    if (!fg_partition_create(&line->pool, sweeps, (size_t)count, position, &line->partition))
        return false;
    line->x = FG_NEW(&line->pool, double, line->partition.size);
    line->y = FG_NEW(&line->pool, double, line->partition.size);
    line->fixed_unknowns = FG_NEW(&line->pool, int32_t, count);
    if (!line->x || !line->y || !line->fixed_unknowns) return false;
    for (int32_t i = 0; i < count; i++)
        if (line->fixed[i]) line->fixed_unknowns[line->fixed_count++] = i;
    return true;
}

FgLine *fg_line_create(const FgSweeps *sweeps, const FgSpace *space, const bool *fixed,
                       FgError *error) {
    FgPool pool = fg_pool(error);
    FgLine *line = FG_NEW(&pool, FgLine, 1);
    if (!line) return NULL;
    *line = (FgLine){.pool = pool, .factor_pool = fg_pool(error), .fixed = fixed};
    if (lay_out(line, sweeps, space)) return line;
    fg_line_free(line);
    return NULL;
}

void fg_line_free(FgLine *line) {
    if (!line) return;
    fg_pool_free(&line->factor_pool);
    fg_pool_free(&line->pool);
}

static void hold_fixed_rows(const FgLine *line, real *band) {
    const FgPartition *partition = &line->partition;
    for (int32_t k = 0; k < line->fixed_count; k++)
        *fg_partition_entry(partition, band, partition->position[line->fixed_unknowns[k]], 0) = 1;
}

static void zero_fixed(const FgLine *line, double *lanes) {
    for (int32_t k = 0; k < line->fixed_count; k++)
        lanes[line->partition.index[line->fixed_unknowns[k]]] = 0;
}

bool fg_line_factor(FgLine *line, const FgMatrix *jacobian, bool *safe) {
    fg_pool_free(&line->factor_pool);
    real *band = fg_partition_new_matrix(&line->factor_pool, &line->partition);
    if (!band) return false;
    *safe = fg_partition_load(&line->partition, jacobian, line->fixed, band);
    hold_fixed_rows(line, band);
    if (*safe &&
        !fg_partition_factor(&line->factor_pool, &line->partition, band, &line->factors, safe))
        return false;
    fg_pool_release(&line->factor_pool, band);
    return true;
}

bool fg_line_keep(FgLine *line, int rate, const FgMatrix *matrix, bool *fits) {
    fg_pool_release(&line->pool, line->kept[rate]);
    line->kept[rate] = fg_partition_new_matrix(&line->pool, &line->partition);
    if (!line->kept[rate]) return false;
    *fits = fg_partition_load(&line->partition, matrix, line->fixed, line->kept[rate]);
    return true;
}

void fg_line_solve(FgLine *line, const double *load, double *const *state, double *change) {
    const FgPartition *partition = &line->partition;
    const uint64_t mode = fg_drop_subnormals();
    fg_partition_spread(partition, load, line->y);
    zero_fixed(line, line->y);
    for (int rate = 0; state && rate < 3; rate++) {
        if (!line->kept[rate]) continue;
        fg_partition_spread(partition, state[rate], line->x);
        partition->sweeps->subtract_product(&partition->parts, line->kept[rate], (real *)line->x,
                                            (real *)line->y);
    }
    partition->sweeps->solve(&partition->parts, &line->factors, (real *)line->y);
    fg_partition_collect(partition, line->y, change);
    fg_restore_subnormals(mode);
}

bool fg_line_plan(FgLine *line, const double weights[2], double gain, const double *load) {
    const FgPartition *partition = &line->partition;
    double *lanes = FG_NEW(&line->factor_pool, double, partition->size);
    real *band = fg_partition_new_matrix(&line->factor_pool, partition);
    if (!lanes || !band) return false;
    const double shares[2] = {weights[0] - gain, weights[1]};
    for (int rate = 0; rate < 2; rate++)
        for (size_t i = 0; line->kept[rate] && i < partition->matrix_size; i++)
            band[i] += shares[rate] * line->kept[rate][i];
    hold_fixed_rows(line, band);
    fg_scale_matrix(&partition->parts, &line->factors, band);

    fg_partition_spread(partition, load, lanes);
    zero_fixed(line, lanes);
    bool loaded = false;
    for (size_t i = 0; i < partition->size; i++) {
        lanes[i] *= gain;
        loaded |= lanes[i] != 0;
    }
    fg_scale_load(&partition->parts, &line->factors, (real *)lanes);
    line->step_matrix = band;
    line->step_load = loaded ? (real *)lanes : NULL;
    return true;
}

static void march(const FgLine *line, int64_t steps) {
    const FgPartition *partition = &line->partition;
    partition->sweeps->march(&partition->parts, &line->factors, line->step_matrix, line->step_load,
                             steps, (real *)line->x);
}

int64_t fg_line_march(FgLine *line, int64_t steps, double *u, double *previous) {
    const FgPartition *partition = &line->partition;
    const uint64_t mode = fg_drop_subnormals();
    fg_partition_spread(partition, u, line->x);
    int64_t done = 0;
    /* Within two steps, what is not finite anywhere has spread to the first unknown. */
    while (done < steps - 1 && isfinite(line->x[partition->index[0]])) {
        const int64_t left = steps - 1 - done;
        const int64_t count = left < STEPS_BETWEEN_CHECKS ? left : STEPS_BETWEEN_CHECKS;
        march(line, count);
        done += count;
    }
    fg_partition_collect(partition, line->x, previous);
    march(line, 1);
    fg_partition_collect(partition, line->x, u);
    fg_restore_subnormals(mode);
    return done + 1;
}
