/* One sweep of Gauss-Seidel over the fields: first those that constrain others, and then the rest,
 * each after those that it reads where that can be. A plain field gets a V-cycle on its own block
 * A.
 *
 * A constraint gets the sum of two inverses, as in Cahouet and Chabard's method, both found from
 * the matrix alone. On short waves its Schur complement is like a mass matrix over the viscosity,
 * and so like the diagonal of B inverse(diag A) G. On long waves it is Darcy's law, B W G, with the
 * mobility W that A shows under an even load: that of inertia in a short time step, or of
 * Poiseuille's flow in a narrow channel. That matrix gets a V-cycle. */
#include "solve/block/block.h"

#include "base/parallel.h"
#include "linear/block.h"
#include "linear/scaling.h"
#include "linear/vector.h"
#include "solve/block/schur.h"
#include "solve/block/split.h"
#include "solve/krylov/krylov.h"
#include "solve/multigrid/multigrid.h"

#include <math.h>

enum { MAX_FIELDS = 32 };   /* the bits of an unsigned */
enum { SEARCH_STEPS = 60 }; /* several times what a regular block takes */

/* A scalar field with a block of its own is a constraint if the vector fields add this share to its
 * diagonal. Mixed elasticity passes it at any Poisson ratio above 0.05; heat in a solid does not.
 */
#define CONSTRAINING_SHARE 0.02
/* The short waves' complement over the diagonal that stands for it. Taylor-Hood's elements take
 * the fewest steps from 2 to 3, in 2D and 3D. */
#define SHORT_WAVES 2.5
/* A constant with no more energy than this many single unknowns is held at a point only. */
#define HELD_AT_A_POINT 4

typedef struct {
    int index;
    FgSlice rows;
    bool constraint;
    double sign;       /* of its block or its complement; the cycle is for the positive one */
    FgMatrix coupling; /* to the fields before it in the sweep */
    FgLinearMap cycle;
    double *short_waves; /* [rows], the inverse of a constraint's diagonal; 0 where fixed */
    double constant;     /* the inverse of the energy of a constant that is all but free, or 0 */
} Field;

typedef struct {
    int count;
    Field fields[MAX_FIELDS]; /* in the order of the sweep */
    double *load;
} Sweep;

static size_t row_count(const Field *field) {
    return (size_t)(field->rows.end - field->rows.first);
}

static void add_short_waves(const Field *field, const double *load, double *x) {
    const size_t count = row_count(field);
    double level = 0;
    for (size_t i = 0; field->constant > 0 && i < count; i++) level += field->constant * load[i];
    for (size_t i = 0; i < count; i++)
        if (field->short_waves[i] > 0) x[i] += field->short_waves[i] * load[i] + level;
}

static void apply(void *state, const double *b, double *x) {
    const Sweep *sweep = state;
    for (const Field *field = sweep->fields; field < sweep->fields + sweep->count; field++) {
        const int32_t first = field->rows.first;
        fg_matrix_multiply(&field->coupling, x, sweep->load);
        fg_combine(row_count(field), field->sign, b + first, -field->sign, sweep->load);
        fg_apply(field->cycle, sweep->load, x + first);
        if (field->constraint) add_short_waves(field, sweep->load, x + first);
    }
}

typedef struct {
    FgPool *pool;
    const FgLinearOperator *op;
    Sweep *sweep;
    FgBlocks *result;
    /* [size] each. The last two are 0 where fixed, and for a constraint. */
    double *diagonal, *complement, *inverse_diagonal, *mobility;
} Builder;

static bool fail_unsuited(const Builder *builder) {
    return fg_fail_because(builder->pool->error, FG_UNSUITED,
                           "multigrid cannot take these fields one by one");
}

/* 1 or -1 if all the field's free unknowns have that sign, else 0. */
static double common_sign(const Builder *builder, const Field *field, const double *values) {
    bool positive = true, negative = true;
    for (int32_t i = field->rows.first; i < field->rows.end; i++) {
        if (fg_is_constrained(builder->op, (size_t)i)) continue;
        positive &= values[i] > 0;
        negative &= values[i] < 0;
    }
    return positive ? 1 : negative ? -1 : 0;
}

static void invert_diagonal(const Builder *builder, const Field *field) {
    for (int32_t i = field->rows.first; i < field->rows.end; i++)
        if (!fg_is_constrained(builder->op, (size_t)i))
            builder->inverse_diagonal[i] = 1 / builder->diagonal[i];
}

static bool constrains_vectors(const Builder *builder, const Field *field) {
    double shares = 0;
    fg_schur_diagonal(builder->op, field->index, builder->inverse_diagonal, builder->complement);
    for (int32_t i = field->rows.first; i < field->rows.end; i++)
        shares += fmin(builder->complement[i] / builder->diagonal[i], 1);
    return shares > CONSTRAINING_SHARE * (double)row_count(field);
}

/* Finds the constraints, and the signs and the inverse diagonal of the others. */
static bool classify(const Builder *builder, Field *fields) {
    const FgLinearOperator *op = builder->op;
    for (int f = 0; f < op->field_count; f++) {
        fields[f] = (Field){.index = f, .rows = op->fields[f]};
        fields[f].sign = common_sign(builder, fields + f, builder->diagonal);
        if (op->blocks[f].components == 1) continue;
        if (op->blocks[f].components > FG_MAX_BLOCK || fields[f].sign == 0)
            return fail_unsuited(builder);
        invert_diagonal(builder, fields + f);
    }
    for (int f = 0; f < op->field_count; f++)
        fields[f].constraint = op->blocks[f].components == 1 &&
                               (fields[f].sign == 0 || constrains_vectors(builder, fields + f));
    for (int f = 0; f < op->field_count; f++)
        if (!fields[f].constraint) invert_diagonal(builder, fields + f);
    return true;
}

/* Also cuts out the couplings. Regular blocks make a regular matrix only if that is triangular, or
 * has one field under one constraint. */
static bool order_sweep(const Builder *builder, const Field *fields) {
    const FgLinearOperator *op = builder->op;
    unsigned read[MAX_FIELDS], done = 0;
    bool triangular = true;
    for (int f = 0; f < op->field_count; f++) read[f] = fg_fields_read(op, f);
    for (int place = 0; place < op->field_count; place++) {
        int next = 0, fewest = MAX_FIELDS + 1;
        for (int f = 0; f < op->field_count; f++) {
            const int awaited = fields[f].constraint ? -1 : __builtin_popcount(read[f] & ~done);
            if (!(done >> f & 1) && awaited < fewest) next = f, fewest = awaited;
        }
        triangular &= fewest == 0;
        Field *field = builder->sweep->fields + place;
        *field = fields[next];
        if (!fg_split_coupling(builder->pool, op, next, done & read[next], &field->coupling))
            return false;
        done |= 1U << next;
    }
    builder->result->paired = op->field_count == 2 && fields[0].constraint != fields[1].constraint;
    builder->result->regular &= triangular || builder->result->paired;
    return true;
}

static bool is_regular(const FgLinearOperator *block, const FgMultigrid *multigrid) {
    FgError doubt = {0};
    FG_SCRATCH(scratch, &doubt);
    FgKrylov krylov = {block->symmetric ? FG_CG : FG_GMRES, block->size, block->action,
                       .preconditioner = {multigrid->cycle, .search = FG_SEARCH_FIRST},
                       .max_iterations = SEARCH_STEPS};
    return fg_weigh_rows(&scratch, block, (FgScaling){multigrid->scale, multigrid->scale}, true,
                         &krylov.preconditioner) &&
           fg_krylov_allocate(&scratch, &krylov) && fg_krylov_check_regular(&krylov, &doubt);
}

/* `block` has the field's modes and vertices, if the matrix is to be coarsened by them. */
static bool create_cycle(const Builder *builder, FgLinearOperator block, FgMatrix *matrix,
                         Field *field) {
    const FgLinearOperator *op = builder->op;
    const FgSlice all = {0, (int32_t)row_count(field)};
    FgBlocks *result = builder->result;
    FgMultigrid multigrid;
    block.symmetric = op->symmetric;
    block.dimension = op->dimension;
    block.field_count = 1;
    block.fields = &all;
    block.constrained = op->constrained ? op->constrained + field->rows.first : NULL;
    fg_operator_use_matrix(&block, matrix);
    if (!fg_multigrid_create(builder->pool, matrix, &block, op->symmetric, &multigrid))
        return builder->pool->error->cause != FG_OTHER_CAUSE && fail_unsuited(builder);
    field->cycle = multigrid.cycle;
    if (block.size > FG_SMALLEST_LEVEL) result->growth = fmax(result->growth, multigrid.growth);
    result->regular = result->regular && is_regular(&block, &multigrid);
    return true;
}

/* The sums of a node's blocks are its reaction, such as the term in the velocity's gradient that
 * Newton's method adds to a flow. Where that may be negative it would make the coarse levels
 * indefinite, so the diagonal is raised by Gershgorin's bound. */
static void cancel_growth(const FgMatrix *matrix) {
    const int size = matrix->block;
    FG_OMP(parallel for if (fg_matrix_is_large(matrix)))
    for (int32_t node = 0; node < matrix->rows; node++) {
        double sum[FG_MAX_AREA] = {0};
        for (int64_t k = matrix->start[node]; k < matrix->start[node + 1]; k++)
            for (int e = 0; e < size * size; e++) sum[e] += matrix->value[k * size * size + e];
        double *diagonal = matrix->value + fg_matrix_find_diagonal(matrix, node) * size * size;
        for (int r = 0; r < size; r++) {
            double least = sum[r * size + r];
            for (int c = 0; c < size; c++)
                if (c != r) least -= fabs(sum[r * size + c] + sum[c * size + r]) / 2;
            diagonal[r * size + r] -= fmin(least, 0);
        }
    }
}

/* The mobility is the answer to a load that is the diagonal, over that load. It is no less than the
 * diagonal's own. */
static bool set_up_plain(const Builder *builder, Field *field) {
    FG_SCRATCH(scratch, builder->pool->error);
    const int32_t first = field->rows.first;
    const double *inverse = builder->inverse_diagonal + first;
    double *load = builder->sweep->load, *mobility = builder->mobility + first;
    FgMatrix matrix;
    if (!fg_split_diagonal(&scratch, builder->op, field->index, field->sign, &matrix)) return false;
    if (builder->op->jacobian && !builder->op->symmetric) cancel_growth(&matrix);
    if (!create_cycle(builder, builder->op->blocks[field->index], &matrix, field)) return false;
    for (size_t i = 0; i < row_count(field); i++) {
        load[i] = inverse[i] != 0 ? field->sign / inverse[i] : 0;
        builder->result->scale[(size_t)first + i] = sqrt(fabs(inverse[i]));
    }
    if (!builder->sweep->fields[0].constraint) return true;
    fg_apply(field->cycle, load, mobility);
    for (size_t i = 0; i < row_count(field); i++)
        mobility[i] = inverse[i] * fmax(fabs(mobility[i]), 1);
    return true;
}

static bool set_up_constraint(const Builder *builder, Field *field) {
    const FgLinearOperator *op = builder->op;
    FG_SCRATCH(scratch, builder->pool->error);
    double *diagonal = builder->complement, largest = 0, total;
    fg_schur_diagonal(op, field->index, builder->inverse_diagonal, diagonal);
    for (int32_t i = field->rows.first; i < field->rows.end; i++)
        diagonal[i] = SHORT_WAVES * diagonal[i] + builder->diagonal[i];
    field->sign = common_sign(builder, field, diagonal);
    if (field->sign == 0) return fail_unsuited(builder);
    field->short_waves = FG_NEW(builder->pool, double, row_count(field));
    if (!field->short_waves ||
        !fg_schur_total(op, field->index, builder->inverse_diagonal, &total, scratch.error))
        return false;
    for (int32_t i = field->rows.first; i < field->rows.end; i++) {
        if (fg_is_constrained(op, (size_t)i)) continue;
        largest = fmax(largest, fabs(diagonal[i]));
        field->short_waves[i - field->rows.first] = 1 / fabs(diagonal[i]);
        builder->result->scale[i] = 1 / sqrt(fabs(diagonal[i]));
    }
    total *= field->sign;
    if (total > 0 && total <= HELD_AT_A_POINT * largest)
        field->constant = 1 / (SHORT_WAVES * total);
    FgMatrix darcy;
    return fg_schur_matrix(&scratch, op, field->index, builder->mobility, field->sign, &darcy) &&
           create_cycle(builder, (FgLinearOperator){0}, &darcy, field);
}

bool fg_blocks_create(FgPool *pool, const FgLinearOperator *op, bool search, FgBlocks *result) {
    FG_SCRATCH(scratch, pool->error);
    Sweep *sweep = FG_NEW(pool, Sweep, 1);
    double *vectors = FG_NEW(&scratch, double, 4 * op->size);
    *result = (FgBlocks){{apply, sweep}, FG_NEW(pool, double, op->size), .regular = search};
    if (!sweep || !vectors || !result->scale) return false;
    const Builder builder = {pool,
                             op,
                             sweep,
                             result,
                             vectors,
                             vectors + op->size,
                             vectors + 2 * op->size,
                             vectors + 3 * op->size};
    if (op->field_count > MAX_FIELDS || !op->blocks) return fail_unsuited(&builder);
    Field fields[MAX_FIELDS];
    sweep->count = op->field_count;
    sweep->load = FG_NEW(pool, double, op->size);
    fg_matrix_diagonal(op->matrix, builder.diagonal);
    if (!sweep->load || !classify(&builder, fields) || !order_sweep(&builder, fields)) return false;
    /* Backwards, since the constraints need the others' mobility. */
    for (int place = sweep->count - 1; place >= 0; place--) {
        Field *field = sweep->fields + place;
        if (!(field->constraint ? set_up_constraint : set_up_plain)(&builder, field)) return false;
    }
    return true;
}

void fg_blocks_balance(const FgBlocks *blocks, const FgLinearOperator *op, const double *b,
                       double *work, double *weight) {
    double *terms = work + op->size;
    fg_apply(blocks->inverse, b, work);
    fg_matrix_magnitude(op->matrix, work, terms);
    for (const FgSlice *rows = op->fields; rows < op->fields + op->field_count; rows++) {
        const double size = fg_weighted_norm((size_t)(rows->end - rows->first),
                                             blocks->scale + rows->first, terms + rows->first);
        for (int32_t i = rows->first; i < rows->end; i++)
            weight[i] = blocks->scale[i] == 0 ? 1 : blocks->scale[i] / (isnormal(size) ? size : 1);
    }
}
