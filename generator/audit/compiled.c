/* Each run draws a number for every symbol. The kernels get the cell and the parameters that those
 * make, and the typed entries are evaluated at the same numbers; the exact table takes no part.
 * Runs go by turns to the special kernels and the general ones. The seed is fixed, so reports
 * repeat. */
#include "audit/compiled.h"

#include "audit/kernels.h"
#include "base/number.h"

#include <math.h>
#include <string.h>

enum { RUNS = 6, TRIES = 200, MOST_CELLS = 1000000, FEW_CELLS = 1000 };

/* Round-off, as a share of an entry's row and column: in a table, and after an elimination. */
static const double TABLE_NOISE = 1e-11, SOLVE_NOISE = 1e-8;

typedef struct {
    Entry *entry;
    uint64_t state;
    Exprs symbols;
    double *values;
} Draw;

/* Knuth's linear congruence. Three places are enough to be random, and easy to read. */
static double between(Draw *draw, double low, double high) {
    draw->state = draw->state * 6364136223846793005u + 1442695040888963407u;
    return low + (high - low) * (double)((draw->state >> 33) % 1000) / 1000;
}

static void set_symbol(Draw *draw, Expr symbol, double value) {
    FgPool *pool = ring_pool(draw->entry->ring);
    int count = draw->symbols.count;
    if (exprs_index(pool, &draw->symbols, symbol) == count)
        *APPEND(pool, draw->values, count) = value;
}

static double symbol_value(Expr symbol, void *context) {
    Draw *draw = context;
    if (exprs_find(draw->symbols, symbol) < 0) set_symbol(draw, symbol, between(draw, 0.4, 2.4));
    return draw->values[exprs_find(draw->symbols, symbol)];
}

/* Of an expression in the right table's own symbols. */
static double value_of(Draw *draw, Expr e) {
    return expr_evaluate(entry_expr(draw->entry, e), symbol_value, draw);
}

/* Gives a symbol that value, unless the entry has another for it. Returns what it has. */
static double propose(Draw *draw, Expr own, double value) {
    const Expr e = entry_expr(draw->entry, own);
    if (e->kind == EXPR_SYMBOL) set_symbol(draw, e, value);
    return value_of(draw, own);
}

static Expr symbol_for(const Draw *draw, const char *name) {
    return expr_named(draw->entry->algebra, EXPR_SYMBOL, 0, name);
}

/* A standard table */

static double at_corner(Draw *draw, Expr e, int vertex) {
    const Cell *cell = &draw->entry->standard.cell;
    return value_of(draw,
                    cell_at(cell, e, part_centre(e->algebra, cell->geometry.shape, 0, vertex)));
}

/* The exact tables hold where the determinant has the sign that they took. Thin cells would only
 * add round-off. */
static bool draw_cell(Draw *draw) {
    const Standard *standard = &draw->entry->standard;
    const Geometry *geometry = &standard->cell.geometry;
    double direction[3], square = 0;
    for (int axis = 0; standard->cell.unit && axis < geometry->space_dimension; axis++)
        square += pow(direction[axis] = between(draw, -1, 1.001), 2);
    for (int axis = 0; standard->cell.unit && axis < geometry->space_dimension; axis++)
        propose(draw, geometry->tangent[axis], direction[axis] / sqrt(square));
    double least = HUGE_VAL;
    for (int v = 0; v < fg_vertex_count(geometry->shape); v++)
        least = fmin(least, at_corner(draw, geometry->measure, v));
    return least >
           (entry_expr(draw->entry, geometry->measure)->contains & HAS(EXPR_SYMBOL) ? 0.05 : 0);
}

static double parameter_of_standard(Draw *draw, const char *name, const double *shift) {
    const Standard *standard = &draw->entry->standard;
    const Cell *cell = &standard->cell;
    if (name[1] != '_')
        return propose(draw, symbol_for(draw, name),
                       strcmp(name, "nu") ? between(draw, 0.4, 2.4) : between(draw, 0.05, 0.45));
    const int axis = *name - 'x', node = (int)strtol(name + 2, NULL, 10) - 1;
    if (node < 0) { /* the point at which shape functions are taken */
        double x = 0, sum = 0;
        for (int v = 0; v < fg_vertex_count(cell->geometry.shape); v++) {
            const double share = symbol_value(
                symbol_for(draw, text_of(ring_pool(cell->ring), " share %d", v)), draw);
            x += share * value_of(draw, cell->vertices[v].at[axis]);
            sum += share;
        }
        return propose(draw, symbol_for(draw, (const char *[]){"x", "y", "z"}[axis]), x / sum);
    }
    Expr position = cell->nodes ? NULL : cell->vertices[node].at[axis];
    for (int k = 0; cell->nodes && !position; k++) {
        const Dof *dof = &standard->element->dofs[k];
        if (fg_shape_part_node(cell->geometry.shape, dof->dimension, dof->index) == node)
            position = cell->nodes[k].at[axis];
    }
    return value_of(draw, position) + shift[axis];
}

static Table run_standard(Draw *draw, const Kernels *kernels, Launch launch, const char **failure) {
    Entry *entry = draw->entry;
    const Standard *standard = &entry->standard;
    const Problem *problem = kernels->problem;
    const bool shape = is_form(standard->kind, "shape");
    int tries = 0;
    do draw->symbols.count = 0;
    while (!draw_cell(draw) && ++tries < TRIES);
    *failure = "no random cell has the orientation that the table takes";
    if (tries == TRIES) return (Table){0};
    double shift[3] = {0};
    const double size =
        pow(at_corner(draw, standard->cell.geometry.measure, 0), 1.0 / problem->dimension);
    for (int axis = standard->plane == AXISYMMETRIC; !shape && axis < 3; axis++)
        shift[axis] = size * between(draw, -2, 2);
    for (int i = 0; i < problem->parameter_count; i++)
        launch.parameters[i] = parameter_of_standard(draw, problem->parameters[i].name, shift);
    launch.op = !standard->form.matrix        ? FG_LOAD
                : standard->part == PART_MASS ? FG_MASS
                                              : FG_STIFFNESS;
    launch.cell = shape ? -1 : 0;
    launch.lumped = standard->lumping == AS_SOLVERS_LUMP;
    const Outcome outcome = kernels_run(kernels, &launch);
    if ((*failure = outcome.failure)) return (Table){0};
    *failure = "they give numbers that are not finite";
    Table table = table_of_doubles(entry->ring, outcome.rows, outcome.columns, outcome.entries);
    int *unknowns = NEW(ring_pool(entry->ring), int, outcome.rows);
    for (int i = 0; i < outcome.rows; i++) unknowns[i] = (int)outcome.unknowns[i];
    table = shape ? table_pick(table, table.rows, unknowns, 1, NULL)
                  : standard_ordered(standard, table, true);
    if (entry->request.thickness)
        table =
            table_scale(table, exact_double(entry->ring, value_of(draw, entry->request.thickness)));
    return standard->lumping >= BY_ROW_SUMS && table.entries ? lumped_by_rows(standard, table)
                                                             : table;
}

/* A spec's table */

static Expr plain(const Draw *draw, Expr e) {
    return with_plain_symbols(draw->entry->algebra, e, draw->entry->source.lesson->problem);
}

/* The first run is at the defaults. The others stay a little below them, where a spec's comparisons
 * and checks are likeliest to hold. */
static void draw_parameters(Draw *draw, int run, double *values) {
    const SpecTable *source = &draw->entry->source;
    const Problem *problem = source->lesson->problem;
    const Exprs used = expr_atoms(source->table.rows * source->table.columns,
                                  table_exprs(source->table), HAS(EXPR_SYMBOL));
    for (int i = 0; i < problem->parameter_count; i++) {
        const Expr symbol = symbol_for(draw, problem->parameters[i].name);
        double value = problem_value(problem, problem->parameters[i].value);
        if (run && exprs_find(used, symbol) >= 0)
            value = value != 0 ? value * between(draw, 0.8, 1) : between(draw, 0.1, 0.3);
        /* If the table means a cell's length by this name, it is not the parameter's. */
        values[i] = exprs_find(draw->entry->reading.names, symbol) < 0 ||
                            exprs_find(draw->entry->reading.own, symbol) >= 0
                        ? propose(draw, symbol, value)
                        : value;
    }
}

static bool agrees(Draw *draw, Expr own, double value) {
    return own->kind == EXPR_NUMBER ||
           fabs(propose(draw, plain(draw, own), value) - value) <= SOLVE_NOISE * fabs(value);
}

/* Gives a typical cell's symbols the values of the cell that was run. */
static bool take_place(Draw *draw, const Outcome *outcome) {
    const SpecTable *source = &draw->entry->source;
    const Lesson *lesson = source->lesson;
    const Problem *problem = lesson->problem;
    const double(*x)[3] = outcome->vertices;
    double sides[3] = {0};
    bool fits = true;
    for (int i = 0; i < problem->data_count; i++)
        fits &= agrees(draw, expr_atom(problem->algebra, EXPR_DATA, i), outcome->data[i]);
    if (problem->mesh.network) return fits;
    for (int v = 1; v < fg_vertex_count(lesson->shape); v++)
        for (int axis = 0; axis < 3; axis++)
            sides[axis] = fmax(sides[axis], fabs(x[v][axis] - x[0][axis]));
    const double length = hypot(hypot(sides[0], sides[1]), sides[2]);
    for (int axis = 0; axis < problem->space_dimension; axis++) {
        fits &= agrees(draw, source->cell.vertices->at[axis], x[0][axis]);
        if (source->cell.unit)
            fits &= agrees(draw, source->cell.geometry.tangent[axis],
                           (x[1][axis] - x[0][axis]) / length);
        if (axis < problem->dimension)
            fits &= agrees(draw, lesson->spacing[axis], source->cell.unit ? length : sides[axis]);
    }
    return fits;
}

static void choose_cell(Draw *draw, int run, Launch *launch) {
    const SpecTable *source = &draw->entry->source;
    const Lesson *lesson = source->lesson;
    launch->cell = source->part < ASSEMBLED ? source->index : -1;
    if (!source->typical) return;
    const bool refines = lesson->even && lesson->cell_count <= FEW_CELLS && !draw->entry->on_mesh &&
                         entry_expr(draw->entry, source->size_symbols[0])->kind == EXPR_SYMBOL;
    for (int axis = 0; refines && axis < lesson->problem->dimension; axis++)
        launch->cells[axis] = (long)lesson->mesh->grid.cells[axis] * (1 + run / 2);
    const int step = lesson->even ? lesson->mesh->grid.cells_per_brick : 1;
    launch->cell = step * (int32_t)(between(draw, 0, 1) * (double)lesson->cell_count / step);
}

static Expr drawn_parameter(Expr atom, void *values) {
    return atom->kind == EXPR_TIME
               ? NULL
               : expr_from_double(atom->algebra, ((const double *)values)[atom->index]);
}

static Table fixed_values(const SpecTable *source, double *parameters) {
    Lesson *lesson = source->lesson;
    if (source->part < ASSEMBLED) return (Table){0};
    const Table own = (source->symbolic ? &lesson->symbolic : &lesson->numeric)->fixed;
    if (!own.entries) return own;
    Expr *values = table_exprs(own);
    for (int i = 0; i < own.rows; i++)
        values[i] = expr_replace(values[i], HAS(EXPR_PARAMETER), drawn_parameter, parameters);
    return table_of(lesson->numeric.ring, own.rows, 1, values);
}

static Table run_spec(Draw *draw, const Kernels *kernels, Launch launch, int run,
                      const char **failure) {
    const SpecTable *source = &draw->entry->source;
    Ring *ring = source->lesson->numeric.ring;
    const Problem *problem = kernels->problem;
    const Expr time = expr_atom(problem->algebra, EXPR_TIME, 0);
    draw->symbols.count = 0;
    ring_allow(ring, STEP_WORK);
    draw_parameters(draw, run, launch.parameters);
    if (problem->analysis == FG_TRANSIENT) propose(draw, plain(draw, time), 0);
    choose_cell(draw, run, &launch);
    Table tables[FG_MASS + 1] = {0};
    for (launch.op = FG_LOAD; launch.op <= FG_MASS; launch.op++) {
        if ((source->part == ELEMENT || source->part == ASSEMBLED) && launch.op != source->op)
            continue;
        launch.lumped = is_lumped(problem, launch.op);
        const Outcome outcome = kernels_run(kernels, &launch);
        if ((*failure = outcome.failure)) return (Table){0};
        *failure = "the mesh has no cell with the values that `where` gives";
        if (source->typical && !take_place(draw, &outcome)) return (Table){0};
        *failure = "a parameter changes the number of unknowns";
        if (launch.cell < 0 && outcome.rows != source->lesson->numeric.unknown_count)
            return (Table){0};
        tables[launch.op] = table_of_doubles(ring, outcome.rows, outcome.columns, outcome.entries);
    }
    *failure = "their numbers are not finite, or give no solution";
    const Table part =
        table_substitute(spec_part_of(source, tables, fixed_values(source, launch.parameters)),
                         time, expr_integer(problem->algebra, 0));
    double *numbers = NEW(ring_pool(ring), double, part.rows *part.columns);
    for (int i = 0; i < part.rows * part.columns; i++)
        numbers[i] = exact_approximate(part.entries[i]);
    return part.entries ? table_of_doubles(draw->entry->ring, part.rows, part.columns, numbers)
                        : part;
}

/* The comparison */

static const char *drawn_values(const Draw *draw) {
    FgPool *pool = ring_pool(draw->entry->ring);
    const char *text = "";
    for (int i = 0; i < draw->symbols.count; i++)
        if (exprs_find(draw->entry->reading.typed, draw->symbols.items[i]) >= 0)
            text = text_joined(pool, text, ", ",
                               text_of(pool, "%s = %s", draw->symbols.items[i]->name,
                                       fg_format_rounded(draw->values[i], 6).text));
    return text;
}

static double largest_along(Table table, int row, int column) {
    double largest = 0;
    for (int i = 0; i < table.rows; i++)
        for (int j = 0; j < table.columns; j++)
            if ((row < 0 || i == row) && (column < 0 || j == column))
                largest = fmax(largest, fabs(exact_approximate(AT(table, i, j))));
    return largest;
}

static void compare(Draw *draw, Table whole, Held *held) {
    const Entry *entry = draw->entry;
    FgPool *pool = ring_pool(entry->ring);
    const Table numbers = entry_picked(entry, whole);
    const bool solved =
        entry->of_spec && entry->source.part != ELEMENT && entry->source.part != ASSEMBLED;
    const double units = expr_evaluate(entry_units(entry), symbol_value, draw),
                 largest = largest_along(whole, -1, -1);
    double *columns = NEW(pool, double, numbers.columns);
    for (int j = 0; j < numbers.columns; j++) columns[j] = largest_along(numbers, -1, j);
    for (int i = 0; i < numbers.rows; i++) {
        const double row = largest_along(table_row(numbers, i), -1, -1);
        for (int j = 0; j < numbers.columns; j++) {
            const TypedEntry *typed = &entry->typed.entries[i * numbers.columns + j];
            const double value =
                expr_evaluate(exact_expr(AT(entry->typed.table, i, j)), symbol_value, draw);
            const double found = exact_approximate(AT(numbers, i, j)) / units;
            const double size =
                whole.columns == 1 ? largest : fmax(sqrt(row * columns[j]), 1e-3 * largest);
            const double rounding =
                typed->slack * (exact_is_zero(AT(entry->typed.table, i, j)) ? 1 : fabs(value));
            if (fabs(found - value) <=
                rounding + (solved ? SOLVE_NOISE : TABLE_NOISE) * size / fabs(units))
                continue;
            texts_add(pool, &held->differences,
                      text_of(pool, "%s: row %ld, column %d is %s there; the kernels give %s",
                              typed->origin, entry_row_number(entry, i), j + 1,
                              fg_format_rounded(value, 12).text,
                              fg_format_rounded(found, 12).text));
        }
    }
}

static const char *why_not_held(const Entry *entry) {
    if (entry->of_spec) return NULL;
    const Cell *cell = &entry->standard.cell;
    if (entry->standard.part >= PART_B) return "no kernel gives B or D alone";
    if (cell->geometry.space_dimension == 1 &&
        !expr_equal(cell->geometry.measure, cell->geometry.determinant))
        return "a solver turns an interval that runs from right to left";
    return NULL;
}

Held hold_against_kernels(Entry *entry) {
    Held held = {.skipped = why_not_held(entry)};
    if (held.skipped) return held;
    FgPool *pool = ring_pool(entry->ring);
    if (entry->of_spec && entry->source.lesson->cell_count > MOST_CELLS)
        stop(FG_NO_ANSWER, entry->value->origin, "the mesh has too many cells for --compiled");
    const Kernels kernels = kernels_compile(
        entry->of_spec
            ? entry->source.lesson->problem
            : standard_problem(&entry->standard, entry->standard.problem->space_dimension, true));
    Draw draw = {entry, 1, {0}, NULL};
    const char *failure = NULL;
    for (int run = 0; run < RUNS; run++) {
        const Launch launch = {.general = run % 2,
                               .parameters = NEW(pool, double, kernels.problem->parameter_count)};
        ring_allow(entry->ring, AUDIT_WORK);
        const Table numbers = entry->of_spec
                                  ? run_spec(&draw, &kernels, launch, run / 2 ? run : 0, &failure)
                                  : run_standard(&draw, &kernels, launch, &failure);
        /* Away from its defaults a spec may have no mesh, or lose a point of it. */
        if (!numbers.entries && entry->of_spec && (run >= 2 || entry->source.typical)) continue;
        if (!numbers.entries) held.runs = 0;
        if (!numbers.entries) break;
        compare(&draw, numbers, &held);
        if (held.differences.count) {
            held.where =
                text_joined(pool, launch.general ? "the general kernels" : "the special kernels",
                            ", at ", drawn_values(&draw));
            return held;
        }
        held.runs++;
    }
    if (!held.runs)
        stop(FG_NO_ANSWER, entry->value->origin, "the compiled kernels could not be run: %s",
             failure);
    return held;
}
