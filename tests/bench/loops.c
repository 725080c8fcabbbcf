/* Times the runtime's hot loops on one problem, beside a loop that only streams through memory.
 * It is linked with generated code in the place of the command line:  loops MESH  */
#include "base/parallel.h"
#include "linear/vector.h"
#include "model/engine.h"

#include <stdio.h>

enum { PASSES = 7, STREAM_LENGTH = 1 << 26 };

typedef struct {
    FgModel model;
    FgMatrix matrix;
    double *x, *y, *long_x, *long_y;
    double sum;
} Bench;

static bool stream(Bench *bench) {
    double *restrict x = bench->long_x, *restrict y = bench->long_y;
    FG_OMP(parallel for simd)
    for (size_t i = 0; i < STREAM_LENGTH; i++) y[i] += 0.5 * x[i];
    return true;
}

static bool assemble(Bench *bench) {
    return fg_model_matrix(&bench->model, bench->model.step->matrices[0], false, &bench->matrix);
}

static bool multiply(Bench *bench) {
    fg_matrix_multiply(&bench->matrix, bench->x, bench->y);
    return true;
}

static bool dot(Bench *bench) {
    bench->sum += fg_dot(bench->model.size, bench->x, bench->y);
    return true;
}

static bool combine(Bench *bench) {
    fg_combine(bench->model.size, 0.5, bench->x, 0.5, bench->y);
    return true;
}

/* Prints the name, the least bytes that the loop must read and write, and its best time. */
static bool time_loop(Bench *bench, const char *name, bool (*loop)(Bench *), double bytes) {
    double best = INFINITY;
    for (int pass = 0; pass < PASSES; pass++) {
        const double started = fg_seconds();
        if (!loop(bench)) return false;
        best = fmin(best, fg_seconds() - started);
    }
    printf("%s,%.0f,%.9f\n", name, bytes, best);
    return true;
}

static bool time_loops(Bench *bench) {
    FgModel *model = &bench->model;
    bench->x = FG_NEW(&model->pool, double, model->size);
    bench->y = FG_NEW(&model->pool, double, model->size);
    bench->long_x = FG_NEW(&model->pool, double, STREAM_LENGTH);
    bench->long_y = FG_NEW(&model->pool, double, STREAM_LENGTH);
    if (!bench->x || !bench->y || !bench->long_x || !bench->long_y ||
        !fg_matrix_create(&model->pool, &model->context, &bench->matrix))
        return false;
    fg_fill_random(model->size, 1, bench->x);
    fg_fill_random(STREAM_LENGTH, 1, bench->long_x);
    const FgMatrix *matrix = &bench->matrix;
    const FgMesh *mesh = &model->mesh;
    const double vector = 8.0 * (double)model->size;
    const double values = 8.0 * (double)fg_matrix_value_count(matrix);
    const double pattern = 4.0 * (double)matrix->start[matrix->rows] + 8.0 * matrix->rows;
    const double geometry = 8.0 * mesh->node_count * mesh->space_dimension +
                            4.0 * mesh->blocks[0].count * mesh->blocks[0].nodes_per_cell;
    return time_loop(bench, "stream", stream, 24.0 * STREAM_LENGTH) &&
           time_loop(bench, "assembly", assemble, geometry + values) &&
           time_loop(bench, "matrix product", multiply, values + pattern + 2 * vector) &&
           time_loop(bench, "dot product", dot, 2 * vector) &&
           time_loop(bench, "vector update", combine, 3 * vector);
}

int fg_main(const FgProblem *problem, int argc, char **argv) {
    FgError error = {0};
    Bench bench = {0};
    const FgRequest request = {.mesh = argc > 1 ? argv[1] : NULL};
    const bool done = fg_model_create(&bench.model, problem, &request, &fg_one_process, &error) &&
                      fg_model_prepare(&bench.model) && time_loops(&bench);
    fg_model_free(&bench.model);
    if (!done) fprintf(stderr, "%s\n", error.message);
    return (int)error.status;
}
