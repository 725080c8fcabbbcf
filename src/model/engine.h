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
    /* In one process all these are NULL. The first sets the model's mesh, places and total of
     * cells. The second sets `owned` and the total of unknowns. */
    bool (*create_mesh)(FgModel *model, const FgMeshSource *source);
    bool (*join_spaces)(FgModel *model);
    /* Over the processes, and over the copies of each unknown.
     * Once any process has failed, both leave values that are not numbers. */
    void (*reduce)(const FgModel *model, FgReduction how, double *values, size_t count);
    void (*merge)(const FgModel *model, FgReduction how, double *vector);
    /* See fg_model_agree. */
    bool (*agree)(const FgModel *model, bool done, FgError *error);
    /* The solver for a matrix that is spread over the processes. */
    FgSolver *(*create_solver)(FgModel *model, const FgLinearOperator *op, FgSolverOptions options);
};

extern const FgEngine fg_one_process;

/* As in assemble.h, but vectors come out whole, the processes fail together, and the time is
 * charged to assembly. */
bool fg_model_matrix(FgModel *model, const FgForm *form, bool lumped, FgMatrix *matrix);
bool fg_model_vector(FgModel *model, const FgForm *form, double *vector);
bool fg_model_matrix_and_vector(FgModel *model, const FgForm *bilinear, FgMatrix *matrix,
                                const FgForm *linear, double *vector);

/* True, with the entries in `diagonal`, if the matrix has no others. */
bool fg_model_is_diagonal(const FgModel *model, const FgMatrix *matrix, double *diagonal);

/* y = A x, and y = |A| |x| */
void fg_model_multiply(const FgModel *model, const FgMatrix *matrix, const double *x, double *y);
void fg_model_magnitude(const FgModel *model, const FgMatrix *matrix, const double *x, double *y);

/* Makes a vector whole that came straight from fg_matrix_diagonal or the like. */
void fg_model_merge(const FgModel *model, double *vector);

double fg_model_dot(const FgModel *model, const double *x, const double *y);
double fg_model_norm(const FgModel *model, const double *x);

/* For anything else on which the processes must agree, such as a largest entry or a verdict. */
void fg_model_reduce(const FgModel *model, FgReduction how, double *values, size_t count);

/* Whether any process says yes. */
bool fg_anywhere(const FgModel *model, bool verdict);

/* Whether all processes are `done`. If not, each gets the error of the first that is not, so that
 * they can recover together. */
bool fg_model_agree(const FgModel *model, bool done, FgError *error);

static inline bool fg_model_owns(const FgModel *model, size_t unknown) {
    return !model->owned || model->owned[unknown];
}

#endif
