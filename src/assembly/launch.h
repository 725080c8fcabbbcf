/* A kernel chosen for some cells of a patch, with its rule and tables. */
#ifndef FG_ASSEMBLY_LAUNCH_H
#define FG_ASSEMBLY_LAUNCH_H

#include "assembly/region.h"
#include "space/quadrature.h"

#include <assert.h>

typedef struct {
    const FgKernel *kernel;
    FgTabulation tabulation;
    int anchor; /* for fg_gather_cell */
    int degree; /* of its rule */
} FgLaunch;

/* For the patch's affine cells, or for its others: the special kernel if there is one and `general`
 * is not set. Both take the same rule, so they differ by round-off alone. */
bool fg_launch_create(FgPool *pool, const FgContext *context, const FgIntegral *integral,
                      const FgPatch *patch, bool affine, bool general, FgLaunch *launch);

/* Gives a general kernel another rule, of no more points. */
bool fg_launch_on(FgPool *pool, const FgContext *context, int block, bool affine,
                  const FgRule *rule, FgLaunch *launch);

/* `work` has room for the kernel's. */
static inline void fg_launch(const FgLaunch *launch, FgCell *cell, real *work, real *tensor) {
    assert(launch->kernel);
    cell->rule = &launch->tabulation;
    cell->work = work;
    launch->kernel->integrate(cell, tensor);
}

#endif
