/* The sum is contracted in stages. The terms between two components are first pulled back to the
 * reference cell, as G[point][test slot][trial slot]. G then meets the trial functions and the
 * result meets the test functions, a tile at a time, with the sums held in registers. */
#include "assembly/terms.h"

#include "assembly/cache.h"
#include "assembly/factorised.h"
#include "base/parallel.h"

#include <string.h>

enum { TILE_ROWS = 4, TILE_COLUMNS = FG_LANES == 8 ? 4 : 2 };

/* One component's shape functions. */
typedef struct {
    int component;
    const double *table;   /* [points][slots][count] */
    int count, first, end; /* the dofs, and the slots in use */
    int local, stride;     /* dof i is the cell's unknown local + i * stride */
} Side;

typedef struct {
    int test, trial, output; /* two of the sampler's derivatives and one of its values */
} Term;

typedef struct {
    Side test, trial;
    bool flat; /* its shape functions' slots are the same at all points, so G is summed first */
    int term_count;
    Term *terms;
    const FgFactorised *factorised; /* or NULL */
} Group;

typedef struct {
    real *pulled; /* G */
    real *tile;   /* [points][test slots][TILE_COLUMNS] */
} Room;

struct FgTerms {
    const FgSampler *sampler;
    bool matrix, symmetric;
    int size, group_count;
    Group *groups;
    Room *rooms; /* [threads] */
};

/* Preparing */

static Side side_of(const FgSampler *sampler, const FgJet *jet) {
    const FgContext *context = sampler->context;
    const int block = sampler->plan.block;
    const int index = fg_component_field(context->space->declared, jet->component);
    const FgFieldSpace *field = &context->space->fields[index];
    const FgDerivative *derivative = &sampler->derivatives[fg_sampler_derivative(sampler, jet)];
    return (Side){jet->component,
                  sampler->tables[index],
                  field->numbering.elements[block]->dof_count,
                  derivative->first,
                  derivative->end,
                  field->first_local[block] + jet->component -
                      context->step->space->fields[index].first_component,
                  field->components};
}

static bool is_flat(const FgSampler *sampler, const Side *side) {
    for (int point = 1; point < sampler->plan.rule.count; point++)
        for (int i = side->first * side->count; i < side->end * side->count; i++)
            if (side->table[(int64_t)point * sampler->slots * side->count + i] != side->table[i])
                return false;
    return true;
}

static bool is_symmetric(const FgSampling *plan) {
    for (int i = 0; i < plan->term_count; i++) {
        const FgTerm *a = &plan->terms[i];
        int balance = 0;
        for (const FgTerm *b = plan->terms; b < plan->terms + plan->term_count; b++)
            if (a->output == b->output)
                balance += (fg_same_jet(&a->test, &b->trial) && fg_same_jet(&a->trial, &b->test)) -
                           (fg_same_jet(&a->test, &b->test) && fg_same_jet(&a->trial, &b->trial));
        if (balance != 0) return false;
    }
    return true;
}

static void widen(Side *side, const Side *other) {
    if (other->first < side->first) side->first = other->first;
    if (other->end > side->end) side->end = other->end;
}

static bool add_term(FgPool *pool, FgTerms *terms, const FgTerm *term) {
    const FgSampler *sampler = terms->sampler;
    const Side test = side_of(sampler, &term->test);
    const Side trial = terms->matrix ? side_of(sampler, &term->trial) : (Side){.end = 1};
    if (terms->symmetric && test.component > trial.component) return true;
    const bool flat = is_flat(sampler, &test) && is_flat(sampler, &trial);
    Group *group = terms->groups, *end = group + terms->group_count;
    while (group < end && (group->test.component != test.component ||
                           group->trial.component != trial.component || group->flat != flat))
        group++;
    if (group == end) {
        *group = (Group){test, trial, flat, .terms = FG_NEW(pool, Term, sampler->plan.term_count)};
        terms->group_count++;
    }
    if (!group->terms) return false;
    widen(&group->test, &test);
    widen(&group->trial, &trial);
    group->terms[group->term_count++] =
        (Term){fg_sampler_derivative(sampler, &term->test),
               fg_sampler_derivative(sampler, &term->trial), term->output};
    return true;
}

static FgFactorSide factor_side(const FgSampler *sampler, const Side *side) {
    const FgSpace *space = sampler->context->space;
    const FgFieldSpace *field =
        &space->fields[fg_component_field(space->declared, side->component)];
    return (FgFactorSide){field->numbering.elements[sampler->plan.block], side->first, side->end};
}

static bool try_factorising(FgPool *pool, const FgSampler *sampler, Group *group) {
    const FgFactorSide test = factor_side(sampler, &group->test);
    const FgFactorSide trial = factor_side(sampler, &group->trial);
    const FgRule *rule = &sampler->plan.rule;
    if (sampler->plan.dimension < 3 || group->flat || !fg_can_factorise(&test, &trial, rule))
        return true;
    group->factorised =
        fg_factorised_create(pool, &test, &trial, rule, sampler->context->cache->threads);
    return group->factorised != NULL;
}

FgTerms *fg_terms_create(FgPool *pool, const FgSampler *sampler, bool matrix) {
    const FgSampling *plan = &sampler->plan;
    const int threads = sampler->context->cache->threads;
    FgTerms *terms = FG_NEW(pool, FgTerms, 1);
    if (!terms) return NULL;
    *terms = (FgTerms){.sampler = sampler,
                       .matrix = matrix,
                       .symmetric = matrix && is_symmetric(plan),
                       .size = sampler->context->space->local_count[plan->block],
                       .groups = FG_NEW(pool, Group, plan->term_count),
                       .rooms = FG_NEW(pool, Room, threads)};
    if (!terms->groups || !terms->rooms) return NULL;
    for (int i = 0; i < plan->term_count; i++)
        if (!add_term(pool, terms, &plan->terms[i])) return NULL;
    for (int i = 0; matrix && i < terms->group_count; i++)
        if (!try_factorising(pool, sampler, &terms->groups[i])) return NULL;
    const int64_t rows = (int64_t)plan->rule.count * sampler->slots;
    for (int thread = 0; thread < threads; thread++) {
        Room *room = &terms->rooms[thread];
        room->pulled = FG_NEW(pool, real, rows * sampler->slots);
        room->tile = FG_NEW(pool, real, rows * TILE_COLUMNS);
        if (!room->pulled || !room->tile) return NULL;
    }
    return terms;
}

/* Integrating */

static inline void add_outer_product(real weight, const real *restrict left, int rows,
                                     const real *restrict right, int columns, int width,
                                     real *restrict out) {
#pragma GCC unroll 3
    for (int a = 0; a < rows; a++) {
        const real scaled = weight * left[a];
#pragma GCC unroll 3
        for (int b = 0; b < columns; b++) out[a * width + b] += scaled * right[b];
    }
}

static void pull_back(const FgTerms *terms, const Group *group, const FgFrame *frame,
                      real *pulled) {
    const FgSampler *sampler = terms->sampler;
    const int points = sampler->plan.rule.count, slots = sampler->slots;
    const int outputs = sampler->plan.integrand.output_count;
    const int width = group->trial.end - group->trial.first;
    const int size = (group->test.end - group->test.first) * width;
    const int step = sampler->plan.affine ? 0 : sampler->derivative_count * slots;
    const real one = fg_all(1);
    memset(pulled, 0, (size_t)(group->flat ? 1 : points) * (size_t)size * sizeof *pulled);
    for (const Term *term = group->terms; term < group->terms + group->term_count; term++) {
        const FgDerivative *test = &sampler->derivatives[term->test];
        const FgDerivative *trial = &sampler->derivatives[term->trial];
        const int rows = test->end - test->first;
        const int columns = terms->matrix ? trial->end - trial->first : 1;
        const real *left = frame->factors + term->test * slots + test->first;
        const real *right = frame->factors + term->trial * slots + trial->first;
        real *out = pulled + (test->first - group->test.first) * width +
                    (terms->matrix ? trial->first - group->trial.first : 0);
        real weight = fg_all(0);
        for (int point = 0; point < points; point++, left += step, right += step) {
            weight += frame->weights[point] * frame->values[point * outputs + term->output];
            if (group->flat && step == 0 && point + 1 < points) continue;
            if (test->order == 0 && (!terms->matrix || trial->order == 0))
                *out += weight;
            else if (rows == 3 && columns == 3)
                add_outer_product(weight, left, 3, right, 3, width, out);
            else
                add_outer_product(weight, left, rows, terms->matrix ? right : &one, columns, width,
                                  out);
            weight = fg_all(0);
            if (!group->flat) out += size;
        }
    }
}

/* tile[point][a][k] = sum over b of G[point][a][b] * (slot b of trial function column + k) */
static inline void apply_trial(const Group *group, int points, int slots, int column, int width,
                               const real *restrict pulled, real *restrict tile) {
    const int64_t count = group->trial.count, rows = group->test.end - group->test.first;
    const double *table = group->trial.table + group->trial.first * count + column;
    for (int point = 0; point < points; point++, table += slots * count)
        for (int a = 0; a < rows; a++, tile += TILE_COLUMNS, pulled += width) {
            real sums[TILE_COLUMNS] = {{0}};
#pragma GCC unroll 3
            for (int b = 0; b < width; b++)
#pragma GCC unroll 4
                for (int k = 0; k < TILE_COLUMNS; k++) sums[k] += pulled[b] * table[b * count + k];
#pragma GCC unroll 4
            for (int k = 0; k < TILE_COLUMNS; k++) tile[k] = sums[k];
        }
}

static inline void apply_test(const Side *test, int points, int slots, int row, int columns,
                              const real *tile, real *out) {
    real sums[TILE_ROWS * TILE_COLUMNS] = {{0}};
    const double *table = test->table + row;
    for (int point = 0; point < points; point++, table += slots * test->count)
        for (int a = test->first; a < test->end; a++, tile += columns)
#pragma GCC unroll 16
            for (int k = 0; k < TILE_ROWS * columns; k++)
                sums[k] += table[a * test->count + k / columns] * tile[k % columns];
#pragma GCC unroll 16
    for (int k = 0; k < TILE_ROWS * columns; k++) out[k] = sums[k];
}

static void add_vector(const FgTerms *terms, const Group *group, const Room *room, real *vector) {
    const Side *test = &group->test;
    const int points = group->flat ? 1 : terms->sampler->plan.rule.count;
    for (int row = 0; row < test->count; row += TILE_ROWS) {
        real sums[TILE_ROWS];
        apply_test(test, points, terms->sampler->slots, row, 1, room->pulled, sums);
        for (int i = row; i < row + TILE_ROWS && i < test->count; i++)
            vector[test->local + i * test->stride] += sums[i - row];
    }
}

static inline void add_entry(const FgTerms *terms, const Group *group, int i, int j, real value,
                             real *matrix) {
    const int64_t row = group->test.local + i * group->test.stride, n = terms->size;
    const int64_t column = group->trial.local + j * group->trial.stride;
    value += matrix[row * n + column];
    matrix[row * n + column] = value;
    if (terms->symmetric) matrix[column * n + row] = value;
}

static void add_factorised(const FgTerms *terms, const Group *group, const Room *room,
                           real *matrix) {
    const bool triangle = terms->symmetric && group->test.component == group->trial.component;
    const real *sums = fg_factorised_sum(group->factorised, room->pulled, triangle);
    for (int i = 0; i < group->test.count; i++, sums += group->trial.count)
        for (int j = triangle ? i : 0; j < group->trial.count; j++)
            add_entry(terms, group, i, j, sums[j], matrix);
}

static void add_matrix(const FgTerms *terms, const Group *group, const Room *room, real *matrix) {
    const Side *test = &group->test, *trial = &group->trial;
    const int points = group->flat ? 1 : terms->sampler->plan.rule.count;
    const int slots = terms->sampler->slots;
    const bool triangle = terms->symmetric && test->component == trial->component;
    for (int column = 0; column < trial->count; column += TILE_COLUMNS) {
        const int end = column + TILE_COLUMNS < trial->count ? column + TILE_COLUMNS : trial->count;
        if (trial->end - trial->first == 3)
            apply_trial(group, points, slots, column, 3, room->pulled, room->tile);
        else
            apply_trial(group, points, slots, column, trial->end - trial->first, room->pulled,
                        room->tile);
        for (int row = 0; row < (triangle ? end : test->count); row += TILE_ROWS) {
            real sums[TILE_ROWS * TILE_COLUMNS];
            apply_test(test, points, slots, row, TILE_COLUMNS, room->tile, sums);
            for (int i = row; i < row + TILE_ROWS && i < test->count; i++)
                for (int j = triangle && i > column ? i : column; j < end; j++)
                    add_entry(terms, group, i, j, sums[(i - row) * TILE_COLUMNS + j - column],
                              matrix);
        }
    }
}

static void scale_slopes(const FgTerms *terms, const FgFrame *frame, real *tensor) {
    const FgSpace *space = terms->sampler->context->space;
    const int block = terms->sampler->plan.block, n = terms->size;
    for (const FgFieldSpace *field = space->fields; field < space->fields + space->field_count;
         field++) {
        const FgElement *element = field->numbering.elements[block];
        for (int i = 0; i < element->dof_count * field->components; i++) {
            const FgDof *dof = &element->dofs[i / field->components];
            if (!dof->derivative) continue;
            const real scale = fg_slope_scale(terms->sampler, frame, dof);
            const int local = field->first_local[block] + i;
            if (!terms->matrix) tensor[local] *= scale;
            for (int k = 0; terms->matrix && k < n; k++) {
                tensor[local * n + k] *= scale;
                tensor[k * n + local] *= scale;
            }
        }
    }
}

void fg_terms_integrate(const FgTerms *terms, const FgBatch *batch, real *tensor) {
    const FgFrame *frame = fg_sample_rule(terms->sampler, batch);
    const Room *room = &terms->rooms[fg_thread_index()];
    const size_t n = (size_t)terms->size;
    memset(tensor, 0, (terms->matrix ? n * n : n) * sizeof *tensor);
    for (const Group *group = terms->groups; group < terms->groups + terms->group_count; group++) {
        pull_back(terms, group, frame, room->pulled);
        if (group->factorised)
            add_factorised(terms, group, room, tensor);
        else if (terms->matrix)
            add_matrix(terms, group, room, tensor);
        else
            add_vector(terms, group, room, tensor);
    }
    if (terms->sampler->has_slopes) scale_slopes(terms, frame, tensor);
}
