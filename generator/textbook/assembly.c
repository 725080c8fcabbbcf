#include "textbook/assembly.h"

#include <math.h>

int term_kind(const Term *term) {
    return 4 * FLINT_MIN(jet_order(term->test), 3) + FLINT_MIN(jet_order(term->trial), 3);
}

bool is_over_all_cells(const Measure *measure) {
    return measure->domain == FG_OVER_CELLS && measure->place < 0;
}

bool has_terms(const Equation *equation, FgOperator op, int kind, bool in_cells_only) {
    for (int i = 0; i < equation->count; i++) {
        const Form *form = &equation->integrals[i].forms[op];
        if (in_cells_only && !is_over_all_cells(&equation->integrals[i].measure)) continue;
        for (int k = 0; k < form->count; k++)
            if (kind == ALL_TERMS || term_kind(&form->terms[k]) == kind) return true;
    }
    return false;
}

static Form terms_of_kind(FgPool *pool, const Form *form, int kind) {
    Form chosen = {.matrix = form->matrix};
    for (int k = 0; k < form->count; k++)
        if (kind == ALL_TERMS || term_kind(&form->terms[k]) == kind)
            *APPEND(pool, chosen.terms, chosen.count) = form->terms[k];
    return chosen;
}

/* The map of a cell that is not affine has no exact inverse; a simple fraction may fit, though. */
static bool find_reference_point(const Discrete *discrete, const FgLocation *location,
                                 const Expr *point, Expr xi[3]) {
    Algebra *algebra = discrete->problem->algebra;
    for (int axis = 0; axis < 3; axis++)
        xi[axis] = expr_ratio(algebra, lround(location->xi[axis] * 5040), 5040);
    if (!point) return true;
    const Cell cell = discrete_cell(discrete, location->block, location->cell);
    Expr x[3];
    bool fits = true;
    for (int axis = 0; axis < 3; axis++) {
        x[axis] = discrete_settle(discrete, point[axis]);
        fits &=
            axis >= cell.space_dimension || expr_equal(x[axis], cell_at(&cell, cell.map[axis], xi));
    }
    if (cell.affine) cell_reference_point(&cell, x, xi);
    return cell.affine || fits;
}

static void add_point(const Discrete *discrete, Pieces *pieces, const FgPlaceItem *item,
                      const Expr *point, const char *origin) {
    FgLocation found[FG_MAX_LOCATIONS];
    FgError error;
    const int count = fg_locate(discrete->mesh, item, found, &error);
    if (count == 0) stop(error.status, origin, "%s", error.message);
    for (int i = 0; i < count; i++) {
        Piece *piece = APPEND(discrete->pool, pieces->items, pieces->count);
        *piece = (Piece){{found[i].cell, (uint8_t)found[i].block, 0, 0}, {0}, count};
        if (!find_reference_point(discrete, &found[i], point, piece->xi))
            pieces->obstacle = "a point lies in a cell that is not affine";
    }
}

/* Vertices that a place names twice count once. */
static Pieces points_of(const Discrete *discrete, const Measure *measure) {
    const FgPlace place = problem_place(discrete->problem, measure->place);
    const FgMesh *mesh = discrete->mesh;
    Pieces pieces = {0};
    FgPlaceItem *named = NULL;
    int named_count = 0;
    for (int i = 0; i < place.count; i++)
        if (place.items[i].kind == FG_PLACE_POINT)
            add_point(discrete, &pieces, &place.items[i],
                      discrete->problem->places[measure->place].items[i].point, measure->origin);
        else
            *APPEND(discrete->pool, named, named_count) = place.items[i];
    FgEntities vertices = {0};
    const FgPlace rest = {place.label, place.origin, named_count, named};
    if (named_count && !fg_place_entities(discrete->pool, mesh, &rest, FG_USE_ANY, &vertices))
        stop_with(discrete->pool->error);
    for (int i = 0; i < vertices.count; i++) {
        const FgEntity at = vertices.items[i];
        if (at.dimension > 0) {
            pieces.obstacle = "a point load lies on a node that is not a vertex";
            continue;
        }
        const int32_t node = fg_cell_node(&mesh->blocks[at.block], at.cell, at.index);
        const FgPlaceItem item = {.kind = FG_PLACE_NODE, .number = fg_node_tag(mesh, node)};
        add_point(discrete, &pieces, &item, NULL, measure->origin);
    }
    return pieces;
}

Pieces pieces_of(const Discrete *discrete, const Measure *measure) {
    const FgMesh *mesh = discrete->mesh;
    if (measure->domain == FG_AT_POINTS) return points_of(discrete, measure);
    Pieces pieces = {0};
    for (int block = 0; measure->place < 0 && block < mesh->block_count; block++)
        for (int32_t cell = 0; cell < mesh->blocks[block].count; cell++)
            APPEND(discrete->pool, pieces.items, pieces.count)->entity =
                (FgEntity){cell, (uint8_t)block, (uint8_t)mesh->dimension, 0};
    if (measure->place < 0) return pieces;
    const FgEntities entities =
        discrete_entities(discrete, measure->place,
                          measure->domain == FG_OVER_CELLS ? FG_USE_CELLS : FG_USE_BOUNDARY);
    for (int32_t i = 0; i < entities.count; i++)
        APPEND(discrete->pool, pieces.items, pieces.count)->entity = entities.items[i];
    return pieces;
}

Outcome piece_table(const Problem *problem, const Cell *cell, const Piece *piece, const Form *form,
                    const Measure *measure) {
    if (!piece->xi[0])
        return integral_over(problem, cell, form, measure, piece->entity.dimension,
                             piece->entity.index);
    Outcome outcome = integral_at(problem, cell, form, piece->xi);
    outcome.table =
        table_scale(outcome.table, exact_raise(exact_integer(cell->ring, piece->sharers), -1));
    return outcome;
}

/* As the solvers do: to the row sums where all are at least a quarter of their diagonal entries,
 * else to the diagonal, scaled to the same total. */
static void lump_block(Table table, const Element *element, const int *rows, const int *columns) {
    const Exact zero = exact_integer(table.ring, 0);
    const Table sums = table_zero(table.ring, element->dof_count, 1);
    Exact total = zero, trace = zero;
    bool by_rows = true;
    for (int i = 0; i < element->dof_count; i++) {
        by_rows &= !element->dofs[i].derivative;
        if (element->dofs[i].derivative) continue;
        const Exact diagonal = AT(table, rows[i], columns[i]);
        for (int j = 0; j < element->dof_count; j++)
            if (!element->dofs[j].derivative)
                sums.entries[i] = exact_add(sums.entries[i], AT(table, rows[i], columns[j]));
        by_rows &= !(exact_approximate(exact_div(sums.entries[i], diagonal)) < 0.25);
        total = exact_add(total, sums.entries[i]);
        trace = exact_add(trace, diagonal);
    }
    const Exact scale = exact_is_zero(trace) ? zero : exact_div(total, trace);
    for (int i = 0; i < element->dof_count; i++)
        for (int j = 0; j < element->dof_count; j++) {
            Exact *entry = &AT(table, rows[i], columns[j]);
            *entry = i != j ? zero : by_rows ? sums.entries[i] : exact_mul(scale, *entry);
        }
}

static Table lumped(const Discrete *discrete, FgShape shape, Table table) {
    const Problem *problem = discrete->problem;
    if (!table.entries) return table;
    int *rows = NEW(discrete->pool, int, table.rows),
        *columns = NEW(discrete->pool, int, table.rows);
    for (int a = 0; a < problem->component_count; a++)
        for (int b = 0; b < problem->component_count; b++) {
            const Element *element = field_of(problem, a)->elements[shape];
            if (element != field_of(problem, b)->elements[shape]) continue;
            for (int dof = 0; dof < element->dof_count; dof++) {
                rows[dof] = local_index(problem, shape, a, dof);
                columns[dof] = local_index(problem, shape, b, dof);
            }
            lump_block(table, element, rows, columns);
        }
    return table_checked(table);
}

static bool is_lumped(const Problem *problem, FgOperator op) {
    return problem->lumped && op == (problem->time_order == 1 ? FG_DAMPING : FG_MASS);
}

static Outcome add_outcomes(Outcome sum, Outcome added) {
    if (sum.obstacle || added.obstacle)
        return (Outcome){.obstacle = sum.obstacle ? sum.obstacle : added.obstacle};
    if (table_is_zero(sum.table)) return added;
    if (!sum.table.entries) return sum;
    return (Outcome){.table = table_add(sum.table, exact_integer(sum.table.ring, 1), added.table)};
}

Outcome cell_table(const Discrete *discrete, const Cell *cell, FgOperator op, int kind) {
    const Problem *problem = discrete->problem;
    const int size = local_size(problem, cell->geometry.shape);
    Outcome sum = {.table = table_zero(cell->ring, size, op == FG_LOAD ? 1 : size)};
    for (int i = 0; i < discrete->equation.count; i++) {
        const Integral *integral = &discrete->equation.integrals[i];
        const Form form = terms_of_kind(discrete->pool, &integral->forms[op], kind);
        if (form.count && is_over_all_cells(&integral->measure))
            sum = add_outcomes(sum, integral_over(problem, cell, &form, &integral->measure,
                                                  problem->dimension, 0));
    }
    if (is_lumped(problem, op)) sum.table = lumped(discrete, cell->geometry.shape, sum.table);
    return sum;
}

static void scatter(const Discrete *discrete, FgEntity at, Table local, Table whole, bool matrix) {
    const int *unknowns = discrete_cell_unknowns(discrete, at.block, at.cell);
    for (int i = 0; i < local.rows; i++)
        for (int j = 0; j < local.columns; j++) {
            Exact *entry = &AT(whole, unknowns[i], matrix ? unknowns[j] : 0);
            *entry = exact_add(*entry, AT(local, i, j));
        }
}

/* Without a form, the cells' own tables for `op` and `kind`. */
static Outcome assemble_pieces(const Discrete *discrete, const Form *form, const Measure *measure,
                               FgOperator op, int kind) {
    const bool matrix = form ? form->matrix : op != FG_LOAD;
    const int size = discrete->unknown_count;
    const Table whole = table_zero(discrete->ring, size, matrix ? size : 1);
    const Pieces pieces = pieces_of(discrete, measure);
    if (pieces.obstacle) return (Outcome){.obstacle = pieces.obstacle};
    for (const Piece *piece = pieces.items; piece < pieces.items + pieces.count; piece++) {
        const Cell cell = discrete_cell(discrete, piece->entity.block, piece->entity.cell);
        Outcome local = form ? piece_table(discrete->problem, &cell, piece, form, measure)
                             : cell_table(discrete, &cell, op, kind);
        if (!local.table.entries) return local;
        if (form && is_lumped(discrete->problem, op))
            local.table = lumped(discrete, cell.geometry.shape, local.table);
        if (!local.table.entries) return local;
        scatter(discrete, piece->entity, local.table, whole, matrix);
    }
    return (Outcome){.table = table_checked(whole)};
}

static const Measure all_cells = {FG_OVER_CELLS, -1, -1, NULL};

Outcome assemble_form(const Discrete *discrete, const Form *form, const Measure *measure) {
    return assemble_pieces(discrete, form, measure, FG_LOAD, ALL_TERMS);
}

Outcome assemble(const Discrete *discrete, FgOperator op, int kind, bool in_cells_only) {
    const int size = discrete->unknown_count;
    Outcome sum =
        has_terms(&discrete->equation, op, kind, true)
            ? assemble_pieces(discrete, NULL, &all_cells, op, kind)
            : (Outcome){.table = table_zero(discrete->ring, size, op == FG_LOAD ? 1 : size)};
    for (int i = 0; i < discrete->equation.count && !in_cells_only; i++) {
        const Integral *integral = &discrete->equation.integrals[i];
        const Form form = terms_of_kind(discrete->pool, &integral->forms[op], kind);
        if (form.count && !is_over_all_cells(&integral->measure))
            sum = add_outcomes(sum, assemble_pieces(discrete, &form, &integral->measure, op, kind));
    }
    return sum;
}

Table assemble_weights(const Discrete *discrete, int component) {
    Term term = {{.component = component}, {0}, expr_integer(discrete->problem->algebra, 1)};
    return assemble_form(discrete, &(Form){false, 1, &term}, &all_cells).table;
}
