#include "mpi/method.h"

#include "mpi/algebra.h"

enum { MAX_ITERATIONS = 1000, MAX_MODES = 9 };
/* Up to this many unknowns MUMPS is about as quick as a split by fields. */
enum { WORTH_SPLITTING = 10000 };

static bool has_option(const char *name) {
    PetscBool given = PETSC_FALSE;
    PetscOptionsHasName(NULL, NULL, name, &given);
    return given;
}

bool fg_method_is_given(void) {
    return has_option("-ksp_type") || has_option("-pc_type") || has_option("-ksp_max_it");
}

/* A steady flow in 3D, or the like: one field under a multiplier. In time, the diagonal that stands
 * for its Schur complement would not serve, and one factorisation serves for long. */
static bool splits_fields(const FgModel *model, const FgLinearOperator *op) {
    return op->field_count == 2 && op->dimension == 3 && !op->in_time &&
           model->step->space->fields[1].multiplier && model->total_unknowns > WORTH_SPLITTING;
}

/* On lines elimination fills in next to nothing. */
bool fg_method_is_direct(const FgModel *model, const FgLinearOperator *op) {
    if (model->method != FG_AUTO) return model->method == FG_BAND || model->method == FG_DIRECT;
    return (op->field_count > 1 && !splits_fields(model, op)) || model->mesh.dimension == 1;
}

/* A default for an object's option. The user's own option of that name wins. */
static bool suggest(void *object, const char *name, const char *value) {
    const char *prefix;
    char option[256];
    FG_PETSC(PetscObjectGetOptionsPrefix(object, &prefix));
    snprintf(option, sizeof option, "-%s%s", prefix ? prefix : "", name);
    if (has_option(option)) return true;
    FG_PETSC(PetscOptionsSetValue(NULL, option, value));
    return has_option(option); /* which marks it as used, so that -options_left passes over it */
}

static bool use_elimination(PC preconditioner) {
    FG_PETSC(PCSetType(preconditioner, PCLU));
#ifdef PETSC_HAVE_MUMPS
    FG_PETSC(PCFactorSetMatSolverType(preconditioner, MATSOLVERMUMPS));
#endif
    return suggest(preconditioner, "mat_mumps_icntl_14", "100"); /* room for delayed pivots */
}

/* PETSc wants them orthonormal. One that the others can make is left out. */
static bool attach_modes(const FgPetscMethod *method) {
    const FgModel *model = method->model;
    const FgLinearOperator *op = method->op;
    Mat matrix = method->lower ? method->lower : method->matrix;
    Vec modes[MAX_MODES];
    MatNullSpace space;
    PetscInt count = 0;
    for (int m = 0; m < op->mode_count && m < MAX_MODES; m++) {
        double before, after, share;
        FG_PETSC(MatCreateVecs(matrix, &modes[count], NULL));
        const double *mode = op->modes + (size_t)m * model->size;
        if (!fg_to_petsc(model, method->lower ? method->lower_rows : model->owned, mode,
                         modes[count]))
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

static bool use_multigrid(const FgPetscMethod *method, PC preconditioner) {
    const FgModel *model = method->model;
    PCType type = PCGAMG;
#ifdef PETSC_HAVE_HYPRE
    if (model->step->space->component_count == 1) type = PCHYPRE;
#endif
    FG_PETSC(PCSetType(preconditioner, type));
    return suggest(preconditioner, "mg_levels_pc_type", "jacobi") &&
           (model->mesh.dimension < 3 ||
            (suggest(preconditioner, "pc_hypre_boomeramg_coarsen_type", "HMIS") &&
             suggest(preconditioner, "pc_hypre_boomeramg_interp_type", "ext+i") &&
             suggest(preconditioner, "pc_hypre_boomeramg_P_max", "4") &&
             suggest(preconditioner, "pc_hypre_boomeramg_agg_nl", method->lower ? "0" : "1")));
}

static bool fill_row(const FgModel *model, const FgLinearOperator *op, const PetscInt *numbers,
                     int32_t unknown, Mat result) {
    const FgMatrix *weights = op->from_vertices;
    const int size = model->space.block;
    const int32_t node = unknown / size;
    for (int64_t k = weights->start[node]; k < weights->start[node + 1]; k++) {
        const int32_t vertex = op->vertex_nodes[weights->column[k]] * size + unknown % size;
        if (vertex != unknown && (op->constrained[vertex] || op->constrained[unknown])) continue;
        FG_PETSC(MatSetValue(result, fg_world_of(model)->numbers[unknown], numbers[vertex],
                             weights->value[k], ADD_VALUES));
    }
    return true;
}

/* From the vertices' unknowns to all. A fixed unknown neither gives nor takes. */
static bool create_interpolation(FgPetscMethod *method) {
    const FgModel *model = method->model;
    const FgLinearOperator *op = method->op;
    Mat *result = &method->interpolation;
    FgWorld *world = fg_world_of(model);
    const PetscInt width = model->mesh.dimension == 2 ? 4 : FG_MAX_VERTICES;
    PetscInt own, *numbers = FG_NEW(method->pool, PetscInt, model->size);
    bool *at_vertex = FG_NEW(method->pool, bool, model->size);
    if (!numbers || !at_vertex) return false;
    for (int32_t v = 0, size = model->space.block; v < op->from_vertices->columns; v++)
        for (int32_t i = op->vertex_nodes[v] * size, c = 0; c < size; c++)
            at_vertex[i + c] = model->owned[i];
    method->lower_rows = at_vertex;
    if (!fg_world_is_sound(world) || !fg_number_rows(model, at_vertex, numbers, &own)) return false;
    FG_PETSC(MatCreate(world->processes, result));
    FG_PETSC(MatSetSizes(*result, world->owned_count, own, PETSC_DETERMINE, PETSC_DETERMINE));
    FG_PETSC(MatSetBlockSizes(*result, model->space.block, model->space.block));
    FG_PETSC(MatSetType(*result, MATAIJ));
    FG_PETSC(MatSeqAIJSetPreallocation(*result, width, NULL));
    FG_PETSC(MatMPIAIJSetPreallocation(*result, width, NULL, width, NULL));
    for (int32_t i = 0; i < model->space.unknown_count; i++)
        if (model->owned[i] && !fill_row(model, op, numbers, i, *result)) return false;
    FG_PETSC(MatAssemblyBegin(*result, MAT_FINAL_ASSEMBLY));
    FG_PETSC(MatAssemblyEnd(*result, MAT_FINAL_ASSEMBLY));
    return true;
}

/* Algebraic multigrid does best on linear elements. For higher orders it gets the vertices' matrix,
 * as the lower of two levels. */
static bool use_two_levels(FgPetscMethod *method, PC preconditioner) {
    KSP below;
    PC multigrid;
    if (!create_interpolation(method)) return false;
    FG_PETSC(MatPtAP(method->matrix, method->interpolation, MAT_INITIAL_MATRIX, 1, &method->lower));
    FG_PETSC(PCSetType(preconditioner, PCMG));
    FG_PETSC(PCMGSetLevels(preconditioner, 2, NULL));
    FG_PETSC(PCMGSetInterpolation(preconditioner, 1, method->interpolation));
    FG_PETSC(PCMGGetCoarseSolve(preconditioner, &below));
    FG_PETSC(KSPSetOperators(below, method->lower, method->lower));
    FG_PETSC(KSPGetPC(below, &multigrid));
    return suggest(preconditioner, "mg_levels_pc_type", "jacobi") &&
           suggest(preconditioner, "mg_levels_esteig_ksp_type", "cg") &&
           use_multigrid(method, multigrid);
}

/* A process's rows of one field are consecutive. */
static bool name_field(const FgPetscMethod *method, int field, PC preconditioner) {
    const FgModel *model = method->model;
    const FgSlice own = method->op->fields[field];
    PetscInt first, count = 0;
    IS rows;
    FG_PETSC(MatGetOwnershipRange(method->matrix, &first, NULL));
    for (int32_t i = 0; i < own.end; i++) *(i < own.first ? &first : &count) += model->owned[i];
    FG_PETSC(ISCreateStride(fg_world_of(model)->processes, count, first, 1, &rows));
    FG_PETSC(ISSetBlockSize(rows, model->space.fields[field].components));
    FG_PETSC(PCFieldSplitSetIS(preconditioner, NULL, rows));
    FG_PETSC(ISDestroy(&rows));
    return true;
}

/* The sweep of solve/block, with the short waves alone: the multiplier by the diagonal of
 * B inverse(diag A) G, and then a V-cycle on the other field. */
static bool use_field_split(const FgPetscMethod *method, PC preconditioner) {
    static const char *const options[][2] = {{"fieldsplit_0_ksp_type", "preonly"},
                                             {"fieldsplit_0_pc_type", "gamg"},
                                             {"fieldsplit_0_mg_levels_pc_type", "jacobi"},
                                             {"fieldsplit_1_ksp_type", "richardson"},
                                             {"fieldsplit_1_ksp_richardson_scale", "0.4"},
                                             {"fieldsplit_1_ksp_max_it", "1"},
                                             {"fieldsplit_1_ksp_norm_type", "none"},
                                             {"fieldsplit_1_ksp_convergence_test", "skip"},
                                             {"fieldsplit_1_pc_type", "jacobi"}};
    FG_PETSC(PCSetType(preconditioner, PCFIELDSPLIT));
    if (!name_field(method, 0, preconditioner) || !name_field(method, 1, preconditioner))
        return false;
    FG_PETSC(PCFieldSplitSetType(preconditioner, PC_COMPOSITE_SCHUR));
    FG_PETSC(PCFieldSplitSetSchurFactType(preconditioner, PC_FIELDSPLIT_SCHUR_FACT_UPPER));
    FG_PETSC(PCFieldSplitSetSchurPre(preconditioner, PC_FIELDSPLIT_SCHUR_PRE_SELFP, NULL));
    for (size_t k = 0; k < sizeof options / sizeof *options; k++)
        if (!suggest(preconditioner, options[k][0], options[k][1])) return false;
    return true;
}

static bool choose_preconditioner(FgPetscMethod *method, PC preconditioner) {
    const FgLinearOperator *op = method->op;
    if (method->direct) return use_elimination(preconditioner);
    if (splits_fields(method->model, op)) return use_field_split(method, preconditioner);
    if (!op->symmetric || op->field_count > 1) return PCSetType(preconditioner, PCASM) == 0;
    double lacks_vertices = !op->from_vertices;
    fg_model_reduce(method->model, FG_MAXIMUM, &lacks_vertices, 1);
    return lacks_vertices == 0 && !has_option("-pc_type") ? use_two_levels(method, preconditioner)
                                                          : use_multigrid(method, preconditioner);
}

static KSPType krylov_method(const FgModel *model, const FgLinearOperator *op) {
    if (model->method == FG_BICGSTAB) return KSPBCGS;
    if (model->method == FG_CG) return KSPCG;
    return model->method == FG_AUTO && op->symmetric && op->field_count == 1 ? KSPCG : KSPGMRES;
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

bool fg_method_create(FgPetscMethod *method) {
    const FgLinearOperator *op = method->op;
    const bool eliminates = method->direct && (method->prefix || !has_option("-pc_type"));
    PC preconditioner;
    FG_PETSC(KSPCreate(fg_world_of(method->model)->processes, &method->ksp));
    FG_PETSC(KSPSetOperators(method->ksp, method->matrix, method->matrix));
    FG_PETSC(KSPSetOptionsPrefix(method->ksp, method->prefix));
    FG_PETSC(KSPSetType(method->ksp, eliminates ? KSPPREONLY : krylov_method(method->model, op)));
    FG_PETSC(KSPGMRESSetRestart(method->ksp, 100));
    FG_PETSC(KSPSetTolerances(method->ksp, method->model->tolerance, 0, PETSC_DEFAULT,
                              fg_method_is_given() ? 10 * MAX_ITERATIONS : MAX_ITERATIONS));
    FG_PETSC(KSPGetPC(method->ksp, &preconditioner));
    if (!choose_preconditioner(method, preconditioner) ||
        !fg_world_is_sound(fg_world_of(method->model)) ||
        (op->mode_count > 0 && !attach_modes(method)))
        return false;
    FG_PETSC(KSPSetFromOptions(method->ksp));
    return watch_true_residual(method->ksp);
}

bool fg_method_update(FgPetscMethod *method) {
    if (method->lower)
        FG_PETSC(
            MatPtAP(method->matrix, method->interpolation, MAT_REUSE_MATRIX, 1, &method->lower));
    FG_PETSC(KSPSetOperators(method->ksp, method->matrix, method->matrix));
    return true;
}

void fg_method_free(FgPetscMethod *method) {
    KSPDestroy(&method->ksp);
    MatDestroy(&method->lower);
    MatDestroy(&method->interpolation);
}
