/* A solver inside another program. templates/api.h documents these calls, under its own prefix. */
#ifndef FG_LIBRARY_HANDLE_H
#define FG_LIBRARY_HANDLE_H

#include "contract.h"

typedef struct FgHandle FgHandle;

FgHandle *fg_handle_create(const FgProblem *problem);
void fg_handle_free(FgHandle *handle);
const char *fg_handle_message(const FgHandle *handle);
const char *fg_handle_warning(const FgHandle *handle, int index);

/* Those that return an int return an FgStatus. */
int fg_handle_set(FgHandle *handle, const char *parameter, double value);
int fg_handle_get(FgHandle *handle, const char *parameter, double *value);
int fg_handle_set_cells(FgHandle *handle, const int cells[3]);
int fg_handle_set_mesh(FgHandle *handle, const char *path);
int fg_handle_set_time(FgHandle *handle, double step, double stop);
int fg_handle_set_solver(FgHandle *handle, const char *name, double tolerance);

int fg_handle_start(FgHandle *handle);
int fg_handle_solve(FgHandle *handle);
int fg_handle_step(FgHandle *handle, int count);
int fg_handle_steps_left(const FgHandle *handle);
double fg_handle_time(const FgHandle *handle);

const double *fg_handle_nodes(FgHandle *handle, int *count, int *dimension);
const double *fg_handle_values(FgHandle *handle, const char *name, int *components);

typedef enum { FG_REPORT, FG_REACTION, FG_ANALYSIS } FgResultKind;
const double *fg_handle_result(FgHandle *handle, FgResultKind kind, const char *name, int *count);
int fg_handle_report(FgHandle *handle, const char *name, double *value);

#endif
