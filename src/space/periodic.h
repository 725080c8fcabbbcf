/* Periodic conditions: the nodes of a place and of its translate become one. */
#ifndef FG_SPACE_PERIODIC_H
#define FG_SPACE_PERIODIC_H

#include "space/numbering.h"

/* Joins the nodes for all of problem->periodic. The lowest of each set stays, and the order of
 * those that stay is kept. */
bool fg_join_periodic(FgPool *pool, const FgMesh *mesh, const FgProblem *problem,
                      const FgPlace *places, FgNumbering *numbering);

#endif
