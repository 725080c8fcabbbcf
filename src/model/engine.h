/* All that differs between one process and many.
 *
 * Under MPI each process has a mesh of its own cells. Its matrices hold the sum over those cells
 * alone, but its vectors hold whole values, also for the unknowns that it shares. So code that
 * combines matrices, or vectors, entry by entry, and uses the functions below for everything else,
 * runs unchanged on both. Every process must make the same calls in the same order, until one
 * fails. */
#ifndef FG_MODEL_ENGINE_H
#define FG_MODEL_ENGINE_H

#include "model/model.h"

typedef enum { FG_SUM, FG_MAXIMUM } FgReduction;

struct FgEngine {
    void *state;
    int rank, rank_count;
    /* The first sets model->mesh. The second sets space, places, owned and the totals. */
    bool (*create_mesh)(FgModel *model, const FgMeshSource *source);
    bool (*create_space)(FgModel *model);
    /* Over the processes, and over the copies of each unknown. NULL with nothing to combine.
     * Once any process has failed, both leave values that are not numbers. */
    void (*reduce)(const FgModel *model, FgReduction how, double *values, size_t count);
    void (*merge)(const FgModel *model, FgReduction how, double *vector);
    /* See fg_model_agree. NULL in one process. */
    bool (*agree)(const FgModel *model, bool done, FgError *error);
    /* As linear/solver.h. `solve` also keeps the findings' solver, iterations and residual. */
    void *(*create_solver)(FgModel *model, const FgMatrix *matrix, const FgLinearOptions *options);
    bool (*refresh_solver)(void *solver);
    bool (*solve)(FgModel *model, void *solver, const double *b, double *x);
    void (*free_solver)(void *solver);
};

extern const FgEngine fg_one_process;

/* The whole operator at the context's time and state. The matrix comes from fg_matrix_create. These
 * two charge their time to assembly. */
bool fg_model_matrix(FgModel *model, const FgForm *form, FgMatrix *matrix);
bool fg_model_load(FgModel *model, double *load);

/* The stiffness and the load in one pass over the cells. */
bool fg_model_stiffness_and_load(FgModel *model, FgMatrix *stiffness, double *load);

/* y = A x */
void fg_model_multiply(const FgModel *model, const FgMatrix *matrix, const double *x, double *y);

/* Makes a vector whole that came straight from fg_assemble_vector, fg_matrix_diagonal,
 * fg_matrix_magnitude or the like. */
void fg_model_merge(const FgModel *model, double *vector);

double fg_model_dot(const FgModel *model, const double *x, const double *y);
double fg_model_norm(const FgModel *model, const double *x);

/* For anything else on which the processes must agree, such as a largest entry or a verdict. */
void fg_model_reduce(const FgModel *model, FgReduction how, double *values, size_t count);

/* Whether all processes are `done`. If not, each gets the error of the first that is not, so that
 * they can recover together. */
bool fg_model_agree(const FgModel *model, bool done, FgError *error);

static inline bool fg_model_owns(const FgModel *model, size_t unknown) {
    return !model->owned || model->owned[unknown];
}

#endif
