/* The unknowns are numbered along the cells, which makes the matrix a band, and are laid out in
 * vector lanes as sweeps.h describes. Between calls only the matrices stay in that layout. */
#include "solve/line/line.h"

#include "base/subnormal.h"
#include "linear/vector.h"

#include <assert.h>
#include <string.h>

enum { STEPS_BETWEEN_CHECKS = 64 };

struct FgLine {
    FgSolver base;
    FgPartition partition;

    real *kept[3];
    FgPartFactors factors;
    real *step_matrix, *step_load;
    double *x, *y;
};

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
    FgPool *pool = &line->base.pool;
    int32_t *position = FG_NEW(pool, int32_t, space->unknown_count);
    if (!position) return false;
    number_along_cells(space, position);
    if (!fg_partition_create(pool, sweeps, line->base.op->size, position, &line->partition))
        return false;
    line->x = FG_NEW(pool, double, line->partition.size);
    line->y = FG_NEW(pool, double, line->partition.size);
    return line->x && line->y;
}

static bool update(FgSolver *solver) {
    FgLine *line = (FgLine *)solver;
    real *band = fg_partition_new_matrix(&solver->value_pool, &line->partition);
    if (!band) return false;
    bool safe = fg_partition_load(&line->partition, solver->op->matrix, band);
    if (safe &&
        !fg_partition_factor(&solver->value_pool, &line->partition, band, &line->factors, &safe))
        return false;
    fg_pool_release(&solver->value_pool, band);
    return safe ||
           fg_fail_because(solver->error, FG_UNSUITED, "the band needs pivoting or ordering");
}

static bool solve(FgSolver *solver, const double *b, double *x) {
    fg_line_correct((FgLine *)solver, b, NULL, x);
    return true;
}

FgSolver *fg_line_solver(const FgSweeps *sweeps, const FgSpace *space, const FgLinearOperator *op,
                         FgError *error) {
    FgLine *line = fg_solver_allocate(
        sizeof *line, (FgSolver){update, solve, .op = op, .report.method = fg_method_name(FG_BAND),
                                 .error = error});
    if (line && lay_out(line, sweeps, space)) return &line->base;
    fg_solver_free((FgSolver *)line);
    return NULL;
}

static real *copy_to_band(FgPool *pool, const FgLine *line, const FgMatrix *matrix) {
    assert(matrix->column == line->base.op->matrix->column); /* so it fits, as J did */
    real *band = fg_partition_new_matrix(pool, &line->partition);
    if (band) fg_partition_load(&line->partition, matrix, band);
    return band;
}

bool fg_line_keep(FgLine *line, int rate, const FgMatrix *matrix) {
    fg_pool_release(&line->base.pool, line->kept[rate]);
    line->kept[rate] = copy_to_band(&line->base.pool, line, matrix);
    return line->kept[rate] != NULL;
}

void fg_line_correct(FgLine *line, const double *load, double *const *state, double *change) {
    const FgPartition *partition = &line->partition;
    const uint64_t mode = fg_drop_subnormals();
    fg_partition_spread(partition, load, line->y);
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

bool fg_line_plan(FgLine *line, const FgMatrix *b, const double *load) {
    const FgPartition *partition = &line->partition;
    double *lanes = FG_NEW(&line->base.value_pool, double, partition->size);
    line->step_matrix = copy_to_band(&line->base.value_pool, line, b);
    if (!lanes || !line->step_matrix) return false;
    fg_partition_spread(partition, load, lanes);
    fg_scale_step(&partition->parts, &line->factors, line->step_matrix, (real *)lanes);
    line->step_load = fg_norm(partition->size, lanes) != 0 ? (real *)lanes : NULL;
    return true;
}

static void march(const FgLine *line, int64_t steps) {
    const FgPartition *partition = &line->partition;
    partition->sweeps->march(&partition->parts, &line->factors, line->step_matrix, line->step_load,
                             steps, (real *)line->x);
}

int64_t fg_line_march(FgLine *line, int64_t steps, double *w, double *previous) {
    const FgPartition *partition = &line->partition;
    const uint64_t mode = fg_drop_subnormals();
    fg_partition_spread(partition, w, line->x);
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
    fg_partition_collect(partition, line->x, w);
    fg_restore_subnormals(mode);
    return done + 1;
}
