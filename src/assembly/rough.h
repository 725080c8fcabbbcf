/* The cells in which data jumps, bends or has a narrow peak, each cut into smooth pieces. */
#ifndef FG_ASSEMBLY_ROUGH_H
#define FG_ASSEMBLY_ROUGH_H

#include "assembly/region.h"
#include "tape/resolve.h"

typedef struct {
    int32_t cell;
    bool jumps, unresolved; /* as FgResolver has them */
    int64_t first, end;     /* among the pieces */
} FgRoughCell;

/* A simplex in the reference cell. */
typedef struct {
    double xi[FG_MAX_CORNERS][3];
} FgSimplex;

typedef struct {
    int32_t count;
    FgRoughCell *cells;
    FgSimplex *pieces; /* of the patch's dimension */
} FgRough;

/* For the context's parameters and time. The result is the same for any number of threads. */
bool fg_find_rough(FgPool *pool, FgContext *context, const FgTape *tape, const FgPatch *patch,
                   FgRough *rough);

/* Its measure, as a share of the reference simplex of the patch's part. */
double fg_simplex_share(const FgContext *context, const FgPatch *patch, const FgSimplex *piece);

bool fg_encloser_create(FgPool *pool, const FgContext *context, const FgTape *tape,
                        FgEncloser *encloser);

/* Sets the tape's values to those at the centre of a piece of that cell. */
void fg_sample_centre(FgEncloser *encloser, const FgContext *context, const FgPatch *patch,
                      int32_t cell, const FgSimplex *piece);

/* Whether the data goes far beyond all its values at the vertices. */
bool fg_hides_peak(FgEncloser *encloser, const FgContext *context, const FgPatch *patch,
                   const FgRough *rough, const FgRoughCell *cell);

#endif
