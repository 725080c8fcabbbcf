#include "kernel/kernel.h"

#include "kernel/names.h"
#include "space/basis.h"

#include <assert.h>
#include <limits.h>
#include <stdlib.h>

/* Which terms go to the exact part. */
typedef enum { NONE_EXACT, MEANS_EXACT, ALL_EXACT } Division;

/* What calls and loops cost a kernel that has points, in operations: some fifty cycles. */
enum { QUADRATURE_OVERHEAD = 100 };

/* The cell */

static Expr local(void *context, const char *name, Expr atom, Expr value) {
    Kernel *kernel = context;
    Program *program = &kernel->program;
    if (value->count == 0) return value;
    if (atom) name = jet_name(&program->pool, kernel->integrand->problem, atom->jet, false);
    return program_define(program, name, value, true);
}

static Expr input(Program *program, const char *name, const char *source) {
    return program_define(program, name, program_symbol(program, source, PER_CELL), true);
}

/* J is read off the edges at node 0, which on a border need not be the origin. There x is summed
 * from the nodes instead, as on a curved cell. */
static Geometry affine_cell(Kernel *kernel, bool whole) {
    const Problem *problem = kernel->integrand->problem;
    Program *program = &kernel->program;
    FgPool *pool = &program->pool;
    const FgShapeInfo *info = fg_shape(kernel->shape);
    Geometry geometry = geometry_of_any_cell(problem, kernel->shape);
    geometry.curved = false;
    for (int a = 0; a < problem->space_dimension; a++) {
        Expr x = input(program, text_of(pool, "X%d", a), text_of(pool, "cell->origin[%d]", a));
        for (int r = 0; r < info->dimension; r++) {
            const char *edge = text_of(pool, "cell->nodes[%d][%d]", info->axis_vertex[r], a);
            if (!whole) edge = text_of(pool, "%s - cell->nodes[0][%d]", edge, a);
            const char *name = problem->space_dimension == 1 ? "h" : text_of(pool, "J%d%d", a, r);
            geometry.J[a][r] = kernel->kind == FG_BOX_CELL && a != r && info->dimension > 1
                                   ? expr_integer(program->algebra, 0)
                                   : input(program, name, edge);
            x = expr_add(x, expr_mul(geometry.J[a][r], expr_atom(program->algebra, EXPR_XI, r)));
        }
        if (whole) geometry.x[a] = x;
    }
    return geometry;
}

static Geometry geometry_of(Kernel *kernel) {
    const Integrand *integrand = kernel->integrand;
    const FgDomain domain = integrand->measure.domain;
    Geometry geometry = kernel->kind <= FG_AFFINE_CELL
                            ? affine_cell(kernel, domain == FG_OVER_CELLS)
                            : geometry_of_any_cell(integrand->problem, kernel->shape);
    geometry.name = local;
    geometry.context = kernel;
    geometry_derive(&geometry, kernel->shape);
    geometry_on_domain(&geometry, domain, kernel_is_general(kernel));
    return geometry;
}

/* The terms */

static bool is_constant(const Kernel *kernel, FgJet jet) {
    const Element *element =
        field_of(kernel->integrand->problem, jet.component)->elements[kernel->shape];
    return element->degree == 0 ||
           (fg_shape(kernel->shape)->simplex && jet_order(jet) >= element->degree);
}

static bool is_polynomial(const Kernel *kernel, Term *term) {
    const Integrand *integrand = kernel->integrand;
    const Form alone = {integrand->form.matrix, 1, .terms = term};
    return !tensor_obstacle(integrand->problem, &alone, &integrand->measure, kernel->shape);
}

/* A coefficient at a point, under its name. */
static Expr sampled(Kernel *kernel, const Geometry *geometry, const Term *term) {
    const Integrand *integrand = kernel->integrand;
    const Expr value = pull_back(geometry, term->coefficient);
    if (kernel->rank == 0) return value;
    return local(
        kernel,
        coefficient_name(&kernel->program.pool, integrand->problem, term, kernel->rank == 2), NULL,
        value);
}

static Expr mean_of(Kernel *kernel, ExprMap *known, Expr value, Expr weight) {
    Program *program = &kernel->program;
    const Remembered *earlier = map_find(known, value);
    if (earlier) return earlier->expr;
    const char *name = program_name(program, "mean");
    const Expr volumes = expr_integer(program->algebra, fg_inverse_volume(kernel->shape));
    program_output(program, STEP_SUM, PER_POINT, name, expr_mul(expr_mul(volumes, weight), value));
    const Expr mean = program_symbol(program, name, AFTER_POINTS);
    *APPEND(&program->pool, kernel->means.items, kernel->means.count) = mean;
    return map_put(known, value, (Remembered){.expr = mean}).expr;
}

/* Returns the terms of the exact part, and leaves the others in kernel->named. */
static Form divide_terms(Kernel *kernel, Division division, const Geometry *geometry, Expr weight) {
    const Form *form = &kernel->integrand->form;
    FgPool *pool = &kernel->program.pool;
    Form exact = {.matrix = form->matrix, .along_member = form->along_member};
    SCRATCH_MAP(means);
    kernel->named = exact;
    for (int i = 0; i < form->count; i++) {
        Term term = form->terms[i];
        const bool varies =
            term.coefficient->contains & (HAS(EXPR_X) | HAS(EXPR_XI) | HAS(EXPR_UNKNOWN));
        const bool flat = division != NONE_EXACT && is_constant(kernel, term.test) &&
                          (!form->matrix || is_constant(kernel, term.trial));
        const bool polynomial = (division == ALL_EXACT || (division == MEANS_EXACT && !varies)) &&
                                is_polynomial(kernel, &term);
        if (!polynomial) term.coefficient = sampled(kernel, geometry, &term);
        if (!polynomial && flat)
            term.coefficient = mean_of(kernel, &means, term.coefficient, weight);
        Form *part = polynomial || flat ? &exact : &kernel->named;
        *APPEND(pool, part->terms, part->count) = term;
    }
    return exact;
}

static void plan_quadrature(Kernel *kernel, const Geometry *geometry, Expr weight) {
    Program *program = &kernel->program;
    const bool whole = kernel->integrand->measure.domain == FG_OVER_CELLS;
    const Expr dx = local(kernel, whole ? "dx" : "ds", NULL, expr_mul(weight, geometry->measure));
    for (int i = 0; kernel->rank == 0 && i < kernel->named.count; i++) {
        const Term *term = &kernel->named.terms[i];
        program_output(program, STEP_SUM, PER_POINT,
                       text_of(&program->pool, "tensor[%d]", term->test.component),
                       expr_mul(dx, term->coefficient));
    }
    if (kernel->rank == 0 || kernel->named.count == 0) return;
    const Form pulled = pull_back_arguments(&program->pool, geometry, &kernel->named);
    plan_blocks(kernel, &pulled, dx);
}

static void count_operations(Kernel *kernel) {
    const long *operations = kernel->program.operations;
    if (kernel->exact.present && kernel->block_count == 0 && kernel->means.count == 0)
        kernel->points = 0;
    kernel->operations = operations[PER_CELL] + operations[AFTER_POINTS] +
                         kernel->points * (operations[PER_POINT] + kernel->means.count) +
                         (kernel->exact.looped ? kernel->exact.multiply_adds : 0);
    for (int i = 0; i < kernel->block_count; i++)
        kernel->operations += kernel->blocks[i].operations;
}

/* NULL if the division gives nothing exact, or too much of it. */
static Kernel *plan(const Integrand *integrand, FgShape shape, FgCellKind kind, Division division,
                    long to_beat) {
    const Problem *problem = integrand->problem;
    const Form *form = &integrand->form;
    Kernel *kernel = needed(calloc(1, sizeof *kernel));
    *kernel = (Kernel){integrand,
                       shape,
                       kind,
                       form_rank(form),
                       form_size(problem, form, shape),
                       integrand_degree(integrand, shape, kind),
                       .program = program_create(problem->algebra)};
    const FgRule rule = integrand_rule(&kernel->program.pool, integrand, shape, kind, 0);
    kernel->points = rule.count;
    kernel->per_axis = fg_points_per_axis(problem->dimension, &rule);
    Geometry cell = geometry_of(kernel), at_points = cell;
    for (int axis = 0; axis < problem->space_dimension; axis++)
        at_points.x[axis] =
            local(kernel, text_of(&kernel->program.pool, "%c", "xyz"[axis]), NULL, cell.x[axis]);
    const Expr weight = expr_atom(problem->algebra, EXPR_WEIGHT, 0);
    const Form exact = divide_terms(kernel, division, &at_points, weight);
    cell.name = NULL; /* the factors are printed in the spec's own symbols */
    const bool possible = division == NONE_EXACT ||
                          (exact.count && exact_is_within(problem, &exact, shape, to_beat) &&
                           plan_exact(kernel, &exact, &cell));
    if (possible) plan_quadrature(kernel, &at_points, weight);
    if (!possible || (kernel->scaled && kernel->exact.present)) { /* that is scaled already */
        kernel_free(kernel);
        return NULL;
    }
    assert(kernel->exact.present || kernel->means.count == 0);
    program_schedule(&kernel->program);
    count_operations(kernel);
    return kernel;
}

/* Unrolled fractions are what an auditor can read, so on an interval, where all is cheap, they are
 * always taken. A table's terms cost an index and a load besides. */
static long cost_of(const Kernel *kernel) {
    if (kernel->shape == FG_INTERVAL && kernel->points == 0) return 0;
    return kernel->operations + (kernel->points ? QUADRATURE_OVERHEAD : 0) +
           (kernel->exact.looped ? kernel->exact.multiply_adds / 2 : 0);
}

Kernel *kernel_create(const Integrand *integrand, FgShape shape, FgCellKind kind) {
    algebra_locate_at(integrand->problem->algebra, integrand->origin);
    Kernel *best = plan(integrand, shape, kind, NONE_EXACT, 0);
    if (kind > FG_AFFINE_CELL || best->rank == 0 || integrand->measure.domain != FG_OVER_CELLS)
        return best;
    const long to_beat = shape == FG_INTERVAL ? LONG_MAX : cost_of(best);
    bool varies = false;
    for (int i = 0; i < integrand->form.count; i++)
        varies |= integrand->form.terms[i].coefficient->contains & (HAS(EXPR_X) | HAS(EXPR_XI));
    for (Division division = varies ? MEANS_EXACT : ALL_EXACT; division <= ALL_EXACT; division++) {
        Kernel *other = plan(integrand, shape, kind, division, to_beat);
        const bool better = other && cost_of(other) <= cost_of(best);
        if (other) kernel_free(better ? best : other);
        if (better) best = other;
    }
    return best;
}

void kernel_free(Kernel *kernel) {
    for (int i = 0; i < kernel->block_count; i++)
        if (kernel->blocks[i].from_moments) program_free(kernel->blocks[i].from_moments);
    program_free(&kernel->program);
    free(kernel);
}
