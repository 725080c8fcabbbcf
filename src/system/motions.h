/* The motions of a field that cost an elliptic equation no energy: a constant in each component,
 * then the rotations of a displacement or the tilt of a beam. */
#ifndef FG_SYSTEM_MOTIONS_H
#define FG_SYSTEM_MOTIONS_H

#include "model/engine.h"

enum { FG_MAX_MOTIONS = 9 };

typedef struct {
    const FgFieldSpace *field;
    int count, constants; /* both 0 for a field of more than FG_MAX_MOTIONS components */
    bool tilt;
    double size;            /* of the mesh */
    double (*positions)[3]; /* [nodes], from the mesh's centre, over `size`; NULL for constants */
    double round_off;       /* of the positions, in epsilons; at least 1 */
    bool *slopes;           /* [nodes]; NULL if all are values */
} FgMotions;

bool fg_motions_create(FgPool *pool, const FgModel *model, int field, FgMotions *motions);

/* The entry of one motion at an unknown, which may belong to another field. */
double fg_motion_at(const FgMotions *motions, int motion, size_t unknown);

/* The longest side of the box about the whole mesh, and that box's centre. */
double fg_model_extent(const FgModel *model, double centre[3]);

/* An arbitrary motion: numbers in [-1, 1), the same in every copy of an unknown. */
void fg_model_random(const FgModel *model, uint64_t seed, double *x);

#endif
