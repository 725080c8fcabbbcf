/* The solver's regions say which cells, sides and points a measure covers. Each gives one exact
 * table, which is added at the solver's numbers of the cell's unknowns. A sum is missing as soon as
 * one of its tables is. */
#include "textbook/assembly.h"

#include "assembly/region.h"
#include "assembly/tensors.h"
#include "describe/describe.h"

#include <math.h>

/* 7!, a multiple of the denominators that people type. */
enum { FRACTIONS = 5040 };

int term_kind(const Term *term) {
    return 4 * FLINT_MIN(jet_order(term->test), 3) + FLINT_MIN(jet_order(term->trial), 3);
}

unsigned term_kinds(const Equation *equation, FgOperator op, bool in_cells_only) {
    unsigned kinds = 0;
    for (const Integral *i = equation->integrals; i < equation->integrals + equation->count; i++)
        for (int k = 0; k < i->forms[op].count; k++)
            if (!in_cells_only || is_over_all_cells(&i->measure))
                kinds |= 1u << term_kind(&i->forms[op].terms[k]);
    return kinds;
}

static Form terms_of_kind(FgPool *pool, const Form *form, int kind) {
    Form chosen = {.matrix = form->matrix};
    for (int k = 0; k < form->count; k++)
        if (kind == ALL_TERMS || term_kind(&form->terms[k]) == kind)
            *APPEND(pool, chosen.terms, chosen.count) = form->terms[k];
    return chosen;
}

/* The map of a cell that is not affine has no exact inverse; a simple fraction may fit, though. */
static void choose_point(const System *system, Cell *cell, const double *xi, const Expr *given) {
    Algebra *algebra = system->problem->algebra;
    for (int r = 0; r < 3; r++)
        cell->point.at[r] = expr_ratio(algebra, lround(xi[r] * FRACTIONS), FRACTIONS);
    if (!given) return; /* a node */
    Point x;
    for (int axis = 0; axis < 3; axis++) x.at[axis] = system_settle(system, given[axis]);
    if (!cell->geometry.curved) cell->point = cell_reference_point(cell, x);
    for (int axis = 0; cell->geometry.curved && axis < cell->geometry.dimension; axis++)
        if (!expr_equal(x.at[axis], cell_at(cell, cell->geometry.x[axis], cell->point)))
            cell->obstacle = "a point lies in a cell that is not affine";
}

/* A point is a part of no dimension, whose measure is its share among the cells that hold it. */
bool cell_of_measure(const System *system, const Measure *measure, int32_t index, Cell *cell) {
    const FgMeasure where = describe_measure(measure);
    const FgRegion *region = fg_region(&system->model->context, &where);
    if (!region) stop_with(system->model->error);
    const FgPatch *patch = region->patches, *end = patch + region->count;
    for (; patch < end && index >= patch->count; patch++) index -= patch->count;
    if (patch == end) return false;
    const int32_t first = fg_first_cell(system->mesh, patch->block);
    *cell = system_cell(system, first + (patch->cells ? patch->cells[index] : index));
    cell_choose_part(cell, patch->dimension, patch->index);
    if (patch->shares)
        cell->geometry.measure = expr_from_double(cell->problem->algebra, patch->shares[index]);
    if (!patch->xi) return true;
    choose_point(system, cell, patch->xi,
                 cell->problem->places[measure->place].items[patch->item].point);
    return true;
}

/* One component against one, by the rule of fg_lump. Entry (i, j) is at[i * down + j * across]. */
static void lump_block(Ring *ring, const Element *element, Exact *at, int down, int across) {
    Exact *sums = table_zero(ring, element->dof_count, 1).entries;
    const Exact zero = exact_integer(ring, 0);
    Exact total = zero, trace = zero;
    bool by_rows = !element->slopes;
    for (int i = 0; i < element->dof_count; i++) {
        if (element->dofs[i].derivative) continue;
        const Exact diagonal = at[i * (down + across)];
        for (int j = 0; j < element->dof_count; j++)
            if (!element->dofs[j].derivative)
                sums[i] = exact_add(sums[i], at[i * down + j * across]);
        by_rows &= !(exact_approximate(exact_div(sums[i], diagonal)) < FG_LEAST_ROW_SUM);
        total = exact_add(total, sums[i]);
        trace = exact_add(trace, diagonal);
    }
    const Exact scale = exact_is_zero(trace) ? zero : exact_div(total, trace);
    for (int i = 0; i < element->dof_count; i++)
        for (int j = 0; j < element->dof_count; j++) {
            Exact *entry = &at[i * down + j * across];
            *entry = i != j ? zero : by_rows ? sums[i] : exact_mul(scale, *entry);
        }
}

Table table_lumped(const Cell *cell, Table table) {
    const Problem *problem = cell->problem;
    const FgShape shape = cell->geometry.shape;
    for (int a = 0; table.entries && a < problem->component_count; a++)
        for (int b = 0; b < problem->component_count; b++) {
            const Field *test = field_of(problem, a), *trial = field_of(problem, b);
            const int i = local_index(problem, shape, a, 0), j = local_index(problem, shape, b, 0);
            if (test->elements[shape] == trial->elements[shape])
                lump_block(table.ring, test->elements[shape], &AT(table, i, j),
                           test->components * table.columns, trial->components);
        }
    return table_checked(table);
}

static Table lumped(const Cell *cell, FgOperator op, Table table) {
    return is_lumped(cell->problem, op) ? table_lumped(cell, table) : table;
}

Rule system_rule(const System *system, const Cell *cell, const Integral *integral, FgOperator op) {
    const Integral *general = system->general->integrals + (integral - system->equation.integrals);
    return rule_on_part(system->pool, &cell->geometry,
                        cell_rule_degree(cell, &general->forms[op], &general->measure));
}

/* Some or all of an integral's terms: exactly, or else by the solver's rule if that is in surds. */
static Table integrated(const System *system, const Cell *cell, const Integral *integral,
                        FgOperator op, const Form *form) {
    const Table exact = cell_integral(cell, form, &integral->measure);
    if (!exact.obstacle || !is_rational_on_cell(cell, form)) return exact;
    const Rule rule = system_rule(system, cell, integral, op);
    if (rule.rounded) return exact;
    *system->by_rule = true;
    return cell_sum(cell, form, rule);
}

static Table zero_for(Ring *ring, FgOperator op, int size) {
    return table_zero(ring, size, op == FG_LOAD ? 1 : size);
}

Table cell_table(const System *system, const Cell *cell, FgOperator op, int kind) {
    Table sum = zero_for(cell->ring, op, local_size(system->problem, cell->geometry.shape));
    for (int i = 0; i < system->equation.count; i++) {
        const Integral *integral = &system->equation.integrals[i];
        const Form form = terms_of_kind(system->pool, &integral->forms[op], kind);
        if (form.count && is_over_all_cells(&integral->measure))
            sum = table_add(sum, integrated(system, cell, integral, op, &form));
    }
    return lumped(cell, op, sum);
}

void add_cell_table(Table whole, const Cell *cell, Table local, FgOperator op) {
    for (int i = 0; i < local.rows; i++)
        for (int j = 0; j < local.columns; j++) {
            Exact *entry = &AT(whole, cell->unknowns[i], op == FG_LOAD ? 0 : cell->unknowns[j]);
            *entry = exact_add(*entry, AT(local, i, j));
        }
}

static const Measure all_cells = {FG_OVER_CELLS, -1, -1, NULL};

/* Without an integral, the cells' own tables for `kind`. */
static Table add_up(const System *system, const Integral *integral, FgOperator op, int kind) {
    const Measure *measure = integral ? &integral->measure : &all_cells;
    const Table whole = zero_for(system->ring, op, system->unknown_count);
    Cell cell;
    for (int32_t index = 0; cell_of_measure(system, measure, index, &cell); index++) {
        const Table local =
            integral
                ? lumped(&cell, op, integrated(system, &cell, integral, op, &integral->forms[op]))
                : cell_table(system, &cell, op, kind);
        if (!local.entries) return local;
        add_cell_table(whole, &cell, local, op);
    }
    return table_checked(whole);
}

Table assemble_integral(const System *system, const Integral *integral, FgOperator op) {
    return add_up(system, integral, op, ALL_TERMS);
}

Table assemble_cells(const System *system, FgOperator op, int kind) {
    if (!term_kinds(&system->equation, op, true))
        return zero_for(system->ring, op, system->unknown_count);
    return add_up(system, NULL, op, kind);
}

Table assemble(const System *system, FgOperator op) {
    Table sum = assemble_cells(system, op, ALL_TERMS);
    for (int i = 0; i < system->equation.count; i++) {
        const Integral *integral = &system->equation.integrals[i];
        if (integral->forms[op].count && !is_over_all_cells(&integral->measure))
            sum = table_add(sum, assemble_integral(system, integral, op));
    }
    return sum;
}

Table assemble_weights(const System *system, int component) {
    Term term = {{.component = component}, {0}, expr_integer(system->problem->algebra, 1)};
    const Integral integral = {all_cells, .forms[FG_LOAD] = {.count = 1, .terms = &term}};
    return add_up(system, &integral, FG_LOAD, ALL_TERMS);
}
