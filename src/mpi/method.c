#include "mpi/method.h"

#include "mpi/algebra.h"

enum { MAX_ITERATIONS = 1000, MAX_MODES = 9 };

static bool has_option(const char *name) {
    PetscBool given = PETSC_FALSE;
    PetscOptionsHasName(NULL, NULL, name, &given);
    return given;
}

bool fg_method_is_given(void) { return has_option("-ksp_type") || has_option("-pc_type"); }

/* On lines elimination fills in next to nothing. */
bool fg_method_is_direct(const FgModel *model, const FgLinearOptions *options) {
    if (options->method != FG_AUTO)
        return options->method == FG_BAND || options->method == FG_DIRECT;
    return options->coupled || model->mesh.dimension == 1;
}

/* The user's own options of the same names win. */
static bool suggest(const char *const (*options)[2]) {
    for (; (*options)[0]; options++) {
        if (has_option((*options)[0])) continue;
        FG_PETSC(PetscOptionsSetValue(NULL, (*options)[0], (*options)[1]));
        has_option((*options)[0]); /* marks it as used, so that no warning names it */
    }
    return true;
}

static bool use_elimination(PC preconditioner) {
    static const char *const room[][2] = {{"-mat_mumps_icntl_14", "100"}, {NULL, NULL}};
    FG_PETSC(PCSetType(preconditioner, PCLU));
#ifdef PETSC_HAVE_MUMPS
    FG_PETSC(PCFactorSetMatSolverType(preconditioner, MATSOLVERMUMPS));
#endif
    return suggest(room);
}

/* PETSc wants them orthonormal. One that the others can make is left out. */
static bool attach_modes(const FgModel *model, const FgLinearOptions *options, Mat matrix) {
    Vec modes[MAX_MODES];
    MatNullSpace space;
    PetscInt count = 0;
    for (int m = 0; m < options->mode_count && m < MAX_MODES; m++) {
        double before, after, share;
        FG_PETSC(MatCreateVecs(matrix, &modes[count], NULL));
        if (!fg_to_petsc(model, options->modes + (size_t)m * model->size, modes[count]))
            return false;
        FG_PETSC(VecNorm(modes[count], NORM_2, &before));
        for (PetscInt earlier = 0; earlier < count; earlier++) {
            FG_PETSC(VecDot(modes[count], modes[earlier], &share));
            FG_PETSC(VecAXPY(modes[count], -share, modes[earlier]));
        }
        FG_PETSC(VecNormalize(modes[count], &after));
        if (after > 1e-8 * before)
            count++;
        else
            FG_PETSC(VecDestroy(&modes[count]));
    }
    FG_PETSC(MatNullSpaceCreate(fg_world_of(model)->processes, PETSC_FALSE, count, modes, &space));
    FG_PETSC(MatSetNearNullSpace(matrix, space));
    FG_PETSC(MatNullSpaceDestroy(&space));
    while (count > 0) FG_PETSC(VecDestroy(&modes[--count]));
    return true;
}

static bool use_multigrid(const FgModel *model, PC preconditioner) {
    static const char *const in_space[][2] = {{"-pc_hypre_boomeramg_coarsen_type", "HMIS"},
                                              {"-pc_hypre_boomeramg_interp_type", "ext+i"},
                                              {"-pc_hypre_boomeramg_P_max", "4"},
                                              {"-pc_hypre_boomeramg_agg_nl", "1"},
                                              {NULL, NULL}};
    static const char *const smoother[][2] = {{"-mg_levels_pc_type", "jacobi"}, {NULL, NULL}};
    PCType type = PCGAMG;
#ifdef PETSC_HAVE_HYPRE
    if (model->problem->component_count == 1) type = PCHYPRE;
#endif
    FG_PETSC(PCSetType(preconditioner, type));
    return suggest(smoother) && (model->mesh.dimension < 3 || suggest(in_space));
}

static KSPType krylov_method(const FgLinearOptions *options) {
    if (options->method == FG_BICGSTAB) return KSPBCGS;
    if (options->method == FG_CG) return KSPCG;
    return options->method == FG_AUTO && options->symmetric && !options->coupled ? KSPCG : KSPGMRES;
}

/* Asks for the true residual, of the methods that can follow it. */
static bool watch_true_residual(KSP method) {
    PetscBool able;
    FG_PETSC(PetscObjectTypeCompareAny((PetscObject)method, &able, KSPCG, KSPGMRES, KSPFGMRES,
                                       KSPBCGS, KSPCR, KSPRICHARDSON, ""));
    if (able && !has_option("-ksp_norm_type") && !has_option("-ksp_pc_side"))
        FG_PETSC(KSPSetNormType(method, KSP_NORM_UNPRECONDITIONED));
    return true;
}

bool fg_configure_method(const FgModel *model, const FgLinearOptions *options, bool direct,
                         Mat matrix, KSP method) {
    PC preconditioner;
    FG_PETSC(KSPGetPC(method, &preconditioner));
    FG_PETSC(KSPSetType(method,
                        direct && !has_option("-pc_type") ? KSPPREONLY : krylov_method(options)));
    FG_PETSC(KSPGMRESSetRestart(method, 100));
    FG_PETSC(KSPSetTolerances(method, options->tolerance, 0, PETSC_DEFAULT,
                              fg_method_is_given() ? 10 * MAX_ITERATIONS : MAX_ITERATIONS));
    if (direct) {
        if (!use_elimination(preconditioner)) return false;
    } else if (options->symmetric && !options->coupled) {
        if (!use_multigrid(model, preconditioner)) return false;
    } else {
        FG_PETSC(PCSetType(preconditioner, PCASM));
    }
    if (options->mode_count > 0 && !attach_modes(model, options, matrix)) return false;
    FG_PETSC(KSPSetFromOptions(method));
    return watch_true_residual(method);
}
