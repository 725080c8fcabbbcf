/* A motion is free in a piece of the mesh if, together with those before it, it moves no fixed
 * unknown and causes no force. Both are tests of linear dependence, made on small Gram matrices. */
#include "system/freedom.h"

#include "model/where.h"
#include "system/floating.h"
#include "system/motions.h"

#include <string.h>

/* Below these, round-off is seldom why a matrix seems singular. */
enum { MANY_BEAM_CELLS = 1000, MANY_UNKNOWNS = 1000 };

/* Relative to the terms of a row: below this, their sum is round-off. */
static const double NOISE = 256 * DBL_EPSILON;
/* The share of a vector's square that must be left beside the earlier vectors. */
static const double INDEPENDENT = 1e-12;

/* For each piece, the products of some rows of the motions with each other. */
typedef struct {
    const FgModel *model;
    const FgPieces *pieces;
    const FgMotions *motions;
    size_t area;
    double *products; /* [pieces][count][count], the lower triangle */
} Gram;

static void add_row(const Gram *gram, size_t unknown, const double *row) {
    const int count = gram->motions->count;
    double *products = gram->products + (size_t)fg_piece_of(gram->pieces, unknown) * gram->area;
    if (!fg_model_owns(gram->model, unknown)) return;
    for (int a = 0; a < count; a++)
        for (int b = 0; b <= a; b++) products[a * count + b] += row[a] * row[b];
}

static double motion_row(const FgMotions *motions, size_t unknown, double *row) {
    double size = 0;
    for (int m = 0; m < motions->count; m++)
        size += fabs(row[m] = fg_motion_at(motions, m, unknown));
    return size;
}

static void add_motion_row(const Gram *gram, size_t unknown) {
    double row[FG_MAX_MOTIONS];
    const double size = motion_row(gram->motions, unknown, row);
    for (int m = 0; size > 0 && m < gram->motions->count; m++) row[m] /= size;
    add_row(gram, unknown, row);
}

/* Elimination in order: a vector that those before it can make leaves no pivot. */
static unsigned dependent_vectors(double *products, int count) {
    double squares[FG_MAX_MOTIONS];
    unsigned dependent = 0;
    for (int a = 0; a < count; a++) squares[a] = products[a * count + a];
    for (int a = 0; a < count; a++) {
        const double pivot = products[a * count + a];
        if (pivot <= INDEPENDENT * squares[a]) {
            dependent |= 1u << a;
            continue;
        }
        for (int i = a + 1; i < count; i++)
            for (int j = a + 1; j <= i; j++)
                products[i * count + j] -=
                    products[i * count + a] * products[j * count + a] / pivot;
    }
    return dependent;
}

/* Keeps in `free` the motions that are dependent, or those that are not, and clears the products.
 * Returns whether any are left. */
static bool sift(const Gram *gram, bool dependent, unsigned *free) {
    const size_t total = (size_t)gram->pieces->count * gram->area;
    bool any = false;
    fg_model_reduce(gram->model, FG_SUM, gram->products, total);
    for (int32_t p = 0; p < gram->pieces->count; p++) {
        const unsigned found =
            dependent_vectors(gram->products + (size_t)p * gram->area, gram->motions->count);
        free[p] &= dependent ? found : ~found;
        any = any || free[p];
    }
    memset(gram->products, 0, total * sizeof(double));
    return any;
}

/* Entries that couple two fields may be all round-off in a row, as for Taylor-Hood's vertices, so
 * such rows are judged by the largest of their field. */
static void level_other_fields(const FgModel *model, const FgLinearOperator *op,
                               const FgMotions *motions, double *scale) {
    for (int f = 0; f < op->field_count; f++) {
        const FgSlice rows = op->fields[f];
        if (rows.first == motions->field->first_unknown) continue;
        double largest = 0;
        for (int32_t i = rows.first; i < rows.end; i++) largest = fmax(largest, scale[i]);
        fg_model_reduce(model, FG_MAXIMUM, &largest, 1);
        for (int32_t i = rows.first; i < rows.end; i++) scale[i] = 1e3 * largest;
    }
}

static bool add_forces(const Gram *gram, FgPool *scratch, const FgLinearOperator *op) {
    const FgModel *model = gram->model;
    const FgMotions *motions = gram->motions;
    const size_t size = model->size;
    double *motion = FG_NEW(scratch, double, size), *scale = FG_NEW(scratch, double, size);
    double *forces = FG_NEW(scratch, double, size *(size_t)motions->count), row[FG_MAX_MOTIONS];
    if (!motion || !scale || !forces) return false;
    for (size_t i = 0; i < size; i++) motion[i] = motion_row(motions, i, row);
    fg_model_magnitude(model, op->matrix, motion, scale);
    level_other_fields(model, op, motions, scale);
    for (int m = 0; m < motions->count; m++) {
        for (size_t i = 0; i < size; i++) motion[i] = fg_motion_at(motions, m, i);
        fg_model_multiply(model, op->matrix, motion, forces + (size_t)m * size);
    }
    for (size_t i = 0; i < size; i++) {
        for (int m = 0; m < motions->count; m++) {
            const double force = forces[(size_t)m * size + i];
            const double noise =
                m < motions->constants ? NOISE : NOISE + DBL_EPSILON * motions->round_off;
            row[m] = fabs(force) > noise * scale[i] ? force / scale[i] : 0;
        }
        add_row(gram, i, row);
    }
    return true;
}

/* The fixed unknowns usually settle it, without a pass over the matrix. The last step drops a
 * motion that moves nothing, such as a straight bar's rotation about itself. Sets
 * free[pieces->count], with a bit for each motion. */
static bool find_freedom(const FgModel *model, const FgLinearOperator *op, const FgPieces *pieces,
                         const FgMotions *motions, unsigned *free) {
    FG_SCRATCH(scratch, model->error);
    Gram gram = {model, pieces, motions, (size_t)(motions->count * motions->count), NULL};
    gram.products = FG_NEW(&scratch, double, (size_t)pieces->count *gram.area);
    if (!gram.products) return false;
    for (int32_t p = 0; p < pieces->count; p++) free[p] = (1u << motions->count) - 1;
    for (int32_t i = 0; i < model->constraints.count; i++)
        add_motion_row(&gram, (size_t)model->constraints.unknowns[i]);
    if (!sift(&gram, true, free)) return true;
    if (!add_forces(&gram, &scratch, op)) return false;
    if (sift(&gram, true, free)) {
        for (size_t i = 0; i < model->size; i++) add_motion_row(&gram, i);
        sift(&gram, false, free);
    }
    return true;
}

static void append_axes(FgError *error, unsigned axes) {
    for (int axis = 0; axis < 3; axis++) {
        if (!(axes >> axis & 1)) continue;
        const unsigned later = axes >> (axis + 1);
        fg_error_append(error, "%c%s", "xyz"[axis], later == 3 ? ", " : later ? " and " : "");
    }
}

static void append_rigid_motions(FgError *error, const FgMotions *motions, unsigned free) {
    const unsigned moves = free & ((1u << motions->constants) - 1);
    const unsigned turns = free >> motions->constants;
    fg_error_append(error, "a rigid motion is left free: ");
    if (moves) fg_error_append(error, motions->tilt ? "translation" : "translation along ");
    if (moves && !motions->tilt) append_axes(error, moves);
    if (turns) fg_error_append(error, "%srotation", moves ? ", and " : "");
    if (turns && motions->constants == 3) {
        fg_error_append(error, " about ");
        append_axes(error, turns);
    }
}

static void append_constants(FgError *error, const FgField *field, unsigned free) {
    const FgColumn column = {
        .name = field->name, .rank = field->rank, .components = field->components};
    fg_error_append(error, "a constant is left free: any can be added to");
    for (int c = 0, count = 0; c < field->components; c++)
        if (free >> c & 1)
            fg_error_append(error, "%s %s", count++ ? " and" : "",
                            fg_column_label(&column, c).text);
}

static bool blame_freedom(const FgModel *model, const FgPieces *pieces, const FgMotions *motions,
                          int32_t piece, unsigned free) {
    const FgField *field = &model->step->space->fields[motions->field - model->space.fields];
    FgError *error = model->error;
    size_t unknown = 0;
    while (unknown < model->size && fg_piece_of(pieces, unknown) != piece) unknown++;
    fg_error_set(error, FG_NO_ANSWER, "%s: nothing holds %s", model->step->matrices[0]->origin,
                 field->name);
    if (pieces->count > 1) fg_error_append(error, " in one of %d separate pieces", pieces->count);
    if (pieces->count > 1 && unknown < model->size) {
        fg_error_append(error, ", that with ");
        fg_append_node(model, (int32_t)unknown);
    }
    fg_error_append(error, ", so the matrix is singular; ");
    if (motions->count > motions->constants)
        append_rigid_motions(error, motions, free);
    else
        append_constants(error, field, free);
    fg_error_append(error, ". Hold it with a fixed() condition");
    return fg_model_agree(model, unknown == model->size, error);
}

static bool offer_modes(FgPool *pool, const FgMotions *motions, FgLinearOperator *op) {
    const FgFieldSpace *field = motions->field;
    const size_t size = (size_t)field->numbering.node_count * (size_t)field->components;
    double *modes = FG_NEW(pool, double, size *(size_t)motions->count);
    for (int m = 0; modes && m < motions->count; m++)
        for (size_t i = 0; i < size; i++)
            modes[(size_t)m * size + i] =
                fg_motion_at(motions, m, (size_t)field->first_unknown + i);
    op->modes = modes;
    op->mode_count = motions->count;
    return modes != NULL;
}

static bool settle_freedom(FgModel *model, const FgRemoved *removed, const FgPieces *pieces,
                           const FgMotions *motions, const unsigned *free) {
    const int field = (int)(motions->field - model->space.fields);
    for (int32_t piece = 0; piece < pieces->count; piece++) {
        if (free[piece] && (!model->step->space->fields[field].multiplier || motions->slopes))
            return blame_freedom(model, pieces, motions, piece, free[piece]);
        for (int c = 0; c < motions->constants; c++)
            if (free[piece] >> c & 1 && !fg_floating_add(model, removed, pieces, piece, field, c))
                return false;
    }
    return true;
}

/* With central differences of a transport, all that elimination leaves of a row may be round-off,
 * which the solvers would scale up and take for real. Only a scalar's entries compare like this. */
static bool check_cancelled_rows(FgPool *scratch, const FgModel *model, const FgRemoved *removed,
                                 const FgMatrix *matrix) {
    if (model->step->space->component_count > 1 || model->engine->merge ||
        model->space.fields[0].numbering.elements[0]->slopes)
        return true;
    const bool *fixed = fg_constraints_flags(scratch, &model->constraints);
    for (size_t k = 0; fixed && k < removed->count; k++) {
        const int32_t row = removed->entries[k].row;
        const double noise = NOISE * fabs(removed->entries[k].value);
        if (fixed[row] || fabs(*fg_matrix_diagonal_entry(matrix, (size_t)row)) > noise) continue;
        int64_t at = matrix->start[row];
        while (at < matrix->start[row + 1] && fabs(matrix->value[at]) <= noise) at++;
        if (at == matrix->start[row + 1]) return fg_blame_unknown(model, row);
    }
    return fixed != NULL;
}

bool fg_examine_operator(FgModel *model, const FgRemoved *removed, FgPool *pool,
                         FgLinearOperator *op) {
    FG_SCRATCH(scratch, model->error);
    FgPieces pieces;
    bool done = fg_find_pieces(&scratch, model, op->matrix, &pieces);
    for (int field = 0; done && field < op->field_count; field++) {
        FgMotions motions;
        unsigned *free = FG_NEW(&scratch, unsigned, pieces.count);
        done = free && fg_motions_create(&scratch, model, field, &motions) &&
               find_freedom(model, op, &pieces, &motions, free) &&
               settle_freedom(model, removed, &pieces, &motions, free) &&
               (!pool || motions.count == motions.constants ||
                offer_modes(pool, &motions, op->blocks ? op->blocks + field : op));
    }
    return done && check_cancelled_rows(&scratch, model, removed, op->matrix);
}

bool fg_blame_unknown(const FgModel *model, int32_t unknown) {
    const FgUnknown found = fg_find_unknown(&model->space, unknown);
    const bool moves = model->step->space->fields[found.field].displacement;
    fg_error_set(model->error, FG_NO_ANSWER,
                 "%s: the matrix is singular to working precision: nothing holds ",
                 model->step->matrices[0]->origin);
    fg_append_component(model, unknown);
    fg_error_append(model->error, ", which is left free at ");
    fg_append_node(model, unknown);
    fg_error_append(model->error,
                    moves ? ". The structure is a mechanism, or has no stiffness there"
                          : ". Look for a missing condition or a coefficient that is zero");
    if (model->mesh.dimension == 1 && model->total_cells > MANY_BEAM_CELLS &&
        model->space.fields[found.field].numbering.elements[0]->slopes)
        fg_error_append(model->error, "; or use fewer cells, since a beam's round-off grows with "
                                      "the fourth power of their number");
    else if (model->total_unknowns > MANY_UNKNOWNS)
        fg_error_append(model->error, "; or else round-off hides what holds it, as in a very "
                                      "slender body or beside a far softer one");
    return false;
}
