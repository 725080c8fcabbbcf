/* The library's names for the runtime's calls. They are the only symbols that it exports. */
#include "@PREFIX@.h"

#include "library/handle.h"

extern const FgProblem @PREFIX@_problem;

/* The caller's solver is the runtime's handle under another name. */
#define HANDLE ((FgHandle *)solver)

@PREFIX@_solver *@PREFIX@_create(void) {
    return (@PREFIX@_solver *)fg_handle_create(&@PREFIX@_problem);
}

void @PREFIX@_destroy(@PREFIX@_solver *solver) { fg_handle_free(HANDLE); }

const char *@PREFIX@_message(const @PREFIX@_solver *solver) {
    return fg_handle_message(HANDLE);
}

const char *@PREFIX@_warning(const @PREFIX@_solver *solver, int index) {
    return fg_handle_warning(HANDLE, index);
}

int @PREFIX@_set(@PREFIX@_solver *solver, const char *parameter, double value) {
    return fg_handle_set(HANDLE, parameter, value);
}

int @PREFIX@_get(@PREFIX@_solver *solver, const char *parameter, double *value) {
    return fg_handle_get(HANDLE, parameter, value);
}

int @PREFIX@_set_cells(@PREFIX@_solver *solver, int nx, int ny, int nz) {
    return fg_handle_set_cells(HANDLE, (const int[]){nx, ny, nz});
}

int @PREFIX@_set_mesh(@PREFIX@_solver *solver, const char *path) {
    return fg_handle_set_mesh(HANDLE, path);
}

int @PREFIX@_set_time(@PREFIX@_solver *solver, double step, double stop) {
    return fg_handle_set_time(HANDLE, step, stop);
}

int @PREFIX@_set_solver(@PREFIX@_solver *solver, const char *method, double tolerance) {
    return fg_handle_set_solver(HANDLE, method, tolerance);
}

int @PREFIX@_solve(@PREFIX@_solver *solver) { return fg_handle_solve(HANDLE); }

int @PREFIX@_start(@PREFIX@_solver *solver) { return fg_handle_start(HANDLE); }

int @PREFIX@_step(@PREFIX@_solver *solver, int count) {
    return fg_handle_step(HANDLE, count);
}

int @PREFIX@_steps_left(const @PREFIX@_solver *solver) {
    return fg_handle_steps_left(HANDLE);
}

double @PREFIX@_time(const @PREFIX@_solver *solver) { return fg_handle_time(HANDLE); }

const double *@PREFIX@_nodes(@PREFIX@_solver *solver, int *count, int *dimension) {
    return fg_handle_nodes(HANDLE, count, dimension);
}

const double *@PREFIX@_values(@PREFIX@_solver *solver, const char *name, int *components) {
    return fg_handle_values(HANDLE, name, components);
}

int @PREFIX@_report(@PREFIX@_solver *solver, const char *name, double *value) {
    return fg_handle_report(HANDLE, name, value);
}

const double *@PREFIX@_report_list(@PREFIX@_solver *solver, const char *name, int *count) {
    return fg_handle_result(HANDLE, FG_REPORT, name, count);
}

const double *@PREFIX@_reaction(@PREFIX@_solver *solver, const char *place, int *count) {
    return fg_handle_result(HANDLE, FG_REACTION, place, count);
}

const double *@PREFIX@_result(@PREFIX@_solver *solver, const char *name, int *count) {
    return fg_handle_result(HANDLE, FG_ANALYSIS, name, count);
}
