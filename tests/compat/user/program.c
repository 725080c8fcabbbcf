/* Every call of the library that is generated from plate.lua. Prints the answers as JSON. */
#include "plate.h"

#include <stdio.h>

static void put(const char *key, const double *values, int count) {
    printf("\"%s\": [", key);
    for (int i = 0; values && i < count; i++) printf("%s%.17g", i ? ", " : "", values[i]);
    puts("],");
}

static void put_one(const char *key, double value) { put(key, &value, 1); }

static void put_results(const char *key, plate_solver *solver) {
    int count = 0, dimension = 0, components = 0;
    double mean = 0;
    printf("\"%s\": {\n", key);
    const double *values = plate_nodes(solver, &count, &dimension);
    put("nodes", values, count * dimension);
    values = plate_values(solver, NULL, NULL);
    put("u", values, count);
    values = plate_values(solver, "flux", &components);
    put("flux", values, count * components);
    put_one("report", plate_report(solver, "mean", &mean));
    put_one("mean", mean);
    values = plate_report_list(solver, "slope", &count);
    put("slope", values, count);
    values = plate_reaction(solver, "left", &count);
    put("reaction", values, count);
    values = plate_result(solver, "l2", &count);
    put("l2", values, count);
    put("h1", plate_result(solver, "h1", NULL), 1);
    put_one("has iterations", plate_result(solver, "iterations", NULL) != NULL);
    put_one("warns", plate_warning(solver, 0) != NULL);
    put_one("time", plate_time(solver));
    printf("\"steps_left\": %d},\n", plate_steps_left(solver));
}

int main(int argc, char **argv) {
    plate_solver *solver = plate_create();
    if (!solver || argc != 2) return 1;
    double k = 0;
    puts("{");
    put_one("solve", plate_solve(solver));
    put_results("unstable", solver);

    put_one("set", plate_set(solver, "k", 0.01));
    put_one("get", plate_get(solver, "k", &k));
    put_one("k", k);
    put_one("set_cells", plate_set_cells(solver, 3, 2, 0));
    put_one("set_time", plate_set_time(solver, 0.05, 0.3));
    put_one("set_solver", plate_set_solver(solver, "cg", 1e-13));
    put_one("start", plate_start(solver));
    put("initial", plate_values(solver, "u", NULL), 12);
    put_one("step", plate_step(solver, 2));
    put_one("set between steps", plate_set(solver, "k", 0.02));
    put_one("step on", plate_step(solver, 1));
    put_results("stepped", solver);

    put_one("default cells", plate_set_cells(solver, 0, 0, 0));
    put_one("default solver", plate_set_solver(solver, NULL, 0));
    put_one("set_mesh", plate_set_mesh(solver, argv[1]));
    put_one("solve on it", plate_solve(solver));
    put_results("meshed", solver);

    put_one("unknown parameter", plate_set(solver, "kk", 1));
    put_one("has message", plate_message(solver)[0] != '\0');
    put_one("unknown field", plate_values(solver, "w", NULL) == NULL);
    printf("\"unknown report\": %d}\n", plate_report(solver, "nothing", &k));
    plate_destroy(solver);
    return 0;
}
