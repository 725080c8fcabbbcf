/* The steps by which model.c makes a model ready. */
#ifndef FG_MODEL_SETUP_H
#define FG_MODEL_SETUP_H

#include "model/engine.h"

/* A copy of the problem's setting, in the pool, for fg_settle. NULL if memory runs out. */
FgSetting *fg_setting_create(FgPool *pool, const FgProblem *problem);

/* Fills the setting's slots at the present parameters. Nothing that it points to moves. */
bool fg_settle(FgModel *model);

/* The setting's mesh, as the request changes it. */
bool fg_requested_source(const FgModel *model, FgMeshSource *source);

/* Whether the problem was generated for cells like the mesh's. */
bool fg_check_cell_kinds(const FgModel *model);

/* Makes model->constraints from the step's conditions, but for the values. */
bool fg_find_fixed(FgModel *model);

/* Notes where bodies of the mesh, as `source` gave it, touch without being joined. */
bool fg_look_for_contact(FgModel *model, const FgMeshSource *source);

/* Of that, and of a normal whose direction is in doubt. */
void fg_warn_of_mesh(FgModel *model);

/* The problem's own checks, at the present parameters. */
bool fg_run_checks(FgModel *model);
bool fg_check_solution(FgModel *model);

/* So that a misplaced probe is found before a long solve, not after it. */
bool fg_check_report_places(FgModel *model);

#endif
