/* Kernels and loops for a model that runs inside the generator, with no compiler. A kernel here is
 * the plainest reading of the pulled-back form: each coefficient is interpreted at each point, and
 * each term is contracted by itself. So it is also what the tests hold generated kernels against.
 */
#include "describe/describe.h"

#include "assembly/contraction.h"
#include "assembly/loops.h"
#include "form/pointwise.h"
#include "space/basis.h"

/* One derivative of one component, of the map or of a field. It has a table to itself. */
typedef struct {
    int count, local, stride; /* count is 0 for the map, whose nodes the rule counts */
    int table;
} Row;

typedef struct {
    const Integrand *integrand;
    int rank, size;
    bool scaled;
    Form pulled; /* with the measure */
    const Interpreter *interpreter;
    Exprs jets;                    /* the atoms that are interpolated */
    Row *samples, *tests, *trials; /* by those, and by terms */
    int basis_count;
    FgBasis *bases;
} Plain;

const Integrand *integrand_of(const FgKernel *kernel) {
    return ((const Plain *)kernel->closure)->integrand;
}

static Row row_of(FgPool *pool, Plain *plain, FgShape shape, FgJet jet) {
    const Problem *problem = plain->integrand->problem;
    const Field *field = jet.rate == FG_CELL_MAP ? NULL : field_of(problem, jet.component);
    const int slot = fg_slot_of(problem->dimension, jet.derivative);
    const FgBasis basis = {field ? (int)(field - problem->fields) : -1, -1, slot, slot + 1};
    const int table = basis_index(pool, &plain->bases, &plain->basis_count, basis);
    if (!field) return (Row){0, jet.component, 3, table};
    return (Row){field->elements[shape]->dof_count, local_index(problem, shape, jet.component, 0),
                 field->components, table};
}

typedef struct {
    const Plain *plain;
    const FgCell *cell;
    int point;
} Sample;

static real value_at(Expr atom, const void *context) {
    const Sample *at = context;
    const FgCell *cell = at->cell;
    const FgTabulation *rule = cell->rule;
    switch (atom->kind) {
    case EXPR_PARAMETER: return fg_all(cell->parameters[atom->index]);
    case EXPR_TIME: return fg_all(cell->t);
    case EXPR_DATA: return cell->data[atom->index];
    case EXPR_CELL_SIZE: return cell->cell_size;
    case EXPR_XI: return fg_all(rule->points[at->point][atom->index]);
    case EXPR_WEIGHT: return fg_all(rule->weights[at->point]);
    case EXPR_OUTWARD: return fg_all(rule->outward[atom->index]);
    case EXPR_AXIS: return fg_all(rule->axes[atom->index / 3][atom->index % 3]);
    default: break;
    }
    const Row *row = at->plain->samples;
    while (at->plain->jets.items[row - at->plain->samples] != atom) row++;
    const int count = row->count ? row->count : rule->node_count;
    const real *dofs = (row->count ? cell->known[atom->jet.rate] : *cell->nodes) + row->local;
    real sum = fg_all(0);
    for (int i = 0; i < count; i++)
        sum += rule->tables[row->table][at->point * count + i] * dofs[i * row->stride];
    return atom->kind == EXPR_X ? cell->origin[atom->index] + sum : sum;
}

static void integrate(const FgCell *cell, real *tensor) {
    const FgTabulation *rule = cell->rule;
    const Plain *plain = rule->closure;
    const int terms = plain->pulled.count, n = plain->size;
    real *work = cell->work, *values = fg_take(&work, terms * rule->count),
         *G = fg_take(&work, rule->count);
    for (int point = 0; terms && point < rule->count; point++)
        interpreter_run(plain->interpreter, value_at, &(Sample){plain, cell, point},
                        values + point * terms);
    if (!tensor) return;
    memset(tensor, 0, (size_t)(plain->rank == 2 ? n * n : n) * sizeof *tensor);
    for (int t = 0; t < terms; t++) {
        for (int point = 0; point < rule->count; point++) G[point] = values[point * terms + t];
        for (int point = 0; plain->rank == 0 && point < rule->count; point++)
            tensor[plain->pulled.terms[t].test.component] += G[point];
        const Row test = plain->tests[t], trial = plain->trials[t];
        if (plain->rank == 1)
            fg_contract_test(rule->count, (FgArgument){rule->tables[test.table], 1, test.count}, G,
                             (FgStrided){tensor + test.local, test.stride, 0, true});
        if (plain->rank == 2)
            fg_contract_both(rule->count, (FgArgument){rule->tables[test.table], 1, test.count}, G,
                             (FgArgument){rule->tables[trial.table], 1, trial.count}, false, work,
                             (FgStrided){tensor + test.local * n + trial.local, test.stride * n,
                                         trial.stride, true});
    }
    if (plain->scaled) fg_scale_tensor(plain->rank, n, cell->scales, tensor);
}

static const FgPointTerm *list_terms(FgPool *pool, int dimension, const Form *pulled) {
    FgPointTerm *list = NEW(pool, FgPointTerm, pulled->count);
    for (int t = 0; t < pulled->count; t++)
        list[t] = point_term(dimension, &pulled->terms[t], 0, t, pulled->count);
    return list;
}

FgKernel describe_kernel(Description *description, const Integrand *integrand, FgShape shape) {
    const Problem *problem = description->problem;
    const Form *form = &integrand->form;
    FgPool *pool = description->pool;
    Plain *plain = NEW(pool, Plain, 1);
    *plain = (Plain){integrand, form_rank(form), .size = form_size(problem, form, shape)};
    Geometry geometry = geometry_of_any_cell(problem, shape);
    geometry_derive(&geometry, shape);
    geometry_on_domain(&geometry, integrand->measure.domain, true);
    plain->pulled = pull_back_form(pool, &geometry, form);
    const int terms = plain->pulled.count;
    const Expr weight = expr_mul(geometry.measure, expr_atom(problem->algebra, EXPR_WEIGHT, 0));
    Expr *outputs = NEW(pool, Expr, terms);
    plain->tests = NEW(pool, Row, terms);
    plain->trials = NEW(pool, Row, terms);
    for (int t = 0; t < terms; t++) {
        const Term *term = &plain->pulled.terms[t];
        outputs[t] = expr_mul(weight, term->coefficient);
        if (plain->rank > 0) plain->tests[t] = row_of(pool, plain, shape, term->test);
        if (plain->rank > 1) plain->trials[t] = row_of(pool, plain, shape, term->trial);
    }
    plain->scaled = plain->rank > 0 && has_slopes(problem, shape);
    plain->interpreter = terms ? interpreter_create(pool, terms, outputs) : NULL;
    plain->jets = expr_atoms(terms, outputs, HAS(EXPR_X) | HAS(EXPR_MAP) | HAS(EXPR_UNKNOWN));
    plain->samples = NEW(pool, Row, plain->jets.count);
    for (int i = 0; i < plain->jets.count; i++)
        plain->samples[i] = row_of(pool, plain, shape, sampled_jet(plain->jets.items[i]));
    const FgRule rule = integrand_rule(pool, integrand, shape, FG_CELL_KINDS, 0);
    const bool listed = lists_terms(integrand, shape);
    return (FgKernel){integrate,
                      (size_t)rule.count * (size_t)(terms + 1 + FG_TILE_COLUMNS),
                      plain->basis_count,
                      plain->bases,
                      plain,
                      listed ? terms : 0,
                      listed ? list_terms(pool, problem->dimension, &plain->pulled) : NULL};
}

/* Loops, with the sizes looked up */

static void gather_nodes(const FgContext *context, const FgBatch *batch, real (*nodes)[3]) {
    fg_gather_positions(context, batch, context->mesh->blocks[batch->block].nodes_per_cell,
                        (size_t)context->mesh->space_dimension, nodes);
}

static void gather_dofs(const FgContext *context, const FgBatch *batch, const double *vector,
                        real *dofs) {
    const FgSpace *space = context->space;
    for (const FgFieldSpace *field = space->fields; field < space->fields + space->field_count;
         field++)
        fg_gather_field(field, batch, field->numbering.elements[batch->block]->dof_count,
                        field->components, vector, dofs + field->first_local[batch->block]);
}

static bool scatter(const FgScatter *to, const FgBatch *batch, const real *tensor) {
    const size_t n = (size_t)to->rows->per_cell[batch->block], block = (size_t)to->rows->block;
    return to->pattern ? fg_scatter_matrix(to, batch, n, block, tensor)
                       : fg_scatter_vector(to, batch, n, block, tensor);
}

const FgLoops *describe_loops(Description *description) {
    FgLoops *loops = NEW(description->pool, FgLoops, FG_SHAPE_COUNT);
    for (FgShape shape = 0; shape < FG_SHAPE_COUNT; shape++)
        loops[shape] = (FgLoops){{gather_nodes, gather_nodes}, gather_dofs, scatter, scatter};
    return loops;
}
