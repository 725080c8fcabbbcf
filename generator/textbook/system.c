/* The mesh, the numbering and the regions are the solver's. Only where the spec gave a coordinate
 * or a cell's data as an expression is that taken in place of the solver's double. */
#include "textbook/system.h"

#include "notation/symbols.h"

#include <math.h>

/* Files give the middle nodes of straight cells only to within rounding. */
static const double STRAIGHT = 1e-9;

bool is_even_grid(const Problem *problem) {
    return problem->mesh_spec.source.kind == FG_MESH_GRID && !problem->mesh_spec.coordinates;
}

Expr system_settle(const System *system, Expr e) {
    const Problem *problem = system->problem;
    if (problem->analysis != FG_TRANSIENT)
        e = expr_substitute(e, expr_atom(e->algebra, EXPR_TIME, 0), expr_integer(e->algebra, 0));
    return system->symbolic ? e : problem_at_defaults(problem, e);
}

static Expr settled(Expr e, void *system) { return system_settle(system, e); }

int value_dof(const Element *element, int dof) {
    for (int other = 0; element->dofs[dof].derivative && other < element->dof_count; other++)
        if (!element->dofs[other].derivative &&
            fmpq_equal(element->dofs[other].point, element->dofs[dof].point))
            return other;
    return dof;
}

/* The mesh's node at a dof: a vertex, or one that the spec lists between them. Else -1. */
static int32_t own_node(const System *system, const Element *element, const FgNumbering *numbering,
                        FgSite site) {
    const FgBlock *block = &system->mesh->blocks[site.block];
    const Dof *dof = &element->dofs[site.point];
    if (block->order == 1 || !is_isoparametric(element) ||
        system->problem->mesh_spec.source.kind != FG_MESH_LISTED)
        return fg_site_vertex(system->mesh, numbering, site);
    return fg_cell_node(block, site.cell,
                        fg_shape_part_node(block->shape, dof->dimension, dof->index));
}

/* Along an interval nodes are counted from the left. Elsewhere a node keeps the mesh's number. */
static void name_unknowns(const System *system, int f) {
    const FgMesh *mesh = system->mesh;
    const Field *field = &system->problem->fields[f];
    const FgNumbering *numbering = &system->space->fields[f].numbering;
    const FgSite *sites = needed(fg_node_sites(system->pool, mesh, numbering));
    const bool counted =
        system->problem->mesh_spec.source.kind == FG_MESH_GRID && mesh->dimension == 1;
    int *numbers = NEW(system->pool, int, numbering->node_count);
    int64_t last = counted ? 0 : fg_node_tag(mesh, mesh->node_count - 1);
    for (int32_t node = 0; node < numbering->node_count; node++) {
        const FgSite site = sites[node];
        const Element *element = field->elements[mesh->blocks[site.block].shape];
        int *number =
            &numbers[fg_node_of(numbering, site.block, site.cell, value_dof(element, site.point))];
        const int32_t vertex = counted ? -1 : own_node(system, element, numbering, site);
        const int slope = element->dofs[site.point].derivative;
        const bool fresh = !*number;
        if (fresh) *number = (int)(vertex < 0 ? ++last : fg_node_tag(mesh, vertex));
        Unknown *unknown = &system->unknowns[fg_unknown_of(&system->space->fields[f], node, 0)];
        for (int c = 0; c < field->components; c++) {
            const char *name = unknown_name(system->pool, field, c, slope, *number);
            unknown[c] = (Unknown){
                f, c, field->first_component + c, slope, site, *number, fresh && !c, name};
        }
    }
}

System system_on(const Problem *problem, const Equation *equation, FgModel *model,
                 const FgSpace *space, Ring *ring, bool symbolic) {
    System system = {problem, ring, ring_pool(ring), symbolic, *equation, equation, .model = model};
    system.by_rule = NEW(system.pool, bool, 1);
    system.mesh = &model->mesh;
    system.space = space;
    system.unknown_count = space->unknown_count;
    system.equation.integrals = NEW(system.pool, Integral, equation->count);
    for (int i = 0; i < equation->count; i++) {
        Integral *integral = &system.equation.integrals[i];
        *integral = equation->integrals[i];
        for (int op = 0; op <= FG_MASS; op++)
            integral->forms[op] = form_with(system.pool, &integral->forms[op], settled, &system);
    }
    const MeshSpec *spec = &problem->mesh_spec;
    for (int axis = 0; is_even_grid(problem) && axis < problem->dimension; axis++) {
        system.origin[axis] = system_settle(&system, spec->from[axis]);
        system.spacing[axis] =
            expr_div(system_settle(&system, expr_sub(spec->to[axis], spec->from[axis])),
                     expr_integer(problem->algebra, model->setting->mesh.cells[axis]));
    }
    if (space->unknown_count > MOST_UNKNOWNS) return system;
    system.unknowns = NEW(system.pool, Unknown, space->unknown_count);
    for (int f = 0; f < problem->field_count; f++) name_unknowns(&system, f);
    return system;
}

static Expr system_coordinate(const System *system, int32_t node, int axis) {
    const FgMesh *mesh = system->mesh;
    const MeshSpec *spec = &system->problem->mesh_spec;
    Algebra *algebra = system->problem->algebra;
    if (system->spacing[0]) {
        for (int before = 0; before < axis; before++) node /= mesh->grid.cells[before] + 1;
        const Expr steps = expr_integer(algebra, node % (mesh->grid.cells[axis] + 1));
        return expr_add(system->origin[axis], expr_mul(steps, system->spacing[axis]));
    }
    if (!spec->coordinates) return expr_from_double(algebra, fg_node_coordinate(mesh, node, axis));
    return system_settle(
        system,
        spec->coordinates[(fg_node_tag(mesh, node) - 1) * spec->source.space_dimension + axis]);
}

static Expr cell_data(const System *system, int index, int32_t cell) {
    const MeshSpec *spec = &system->problem->mesh_spec;
    int column;
    const double value = fg_cell_data(&system->model->context, index, cell, &column);
    if (column < 0 || !spec->data) return expr_from_double(system->problem->algebra, value);
    return system_settle(system, spec->data[column * spec->source.cell_count + cell]);
}

/* The solver's test, for an affine cell, would deny exact tables to a straight trapezium. */
static bool bulges(const FgMesh *mesh, const FgBlock *block, int32_t cell) {
    double size = 0, bulge = 0;
    for (int local = 1; block->order > 1 && local < block->nodes_per_cell; local++) {
        const FgPart *part = fg_shape_node_part(block->shape, local);
        const int32_t *nodes = block->nodes + (int64_t)cell * block->nodes_per_cell;
        for (int axis = 0; axis < mesh->space_dimension; axis++) {
            const double x = fg_node_coordinate(mesh, nodes[local], axis);
            double off = 0;
            for (int v = 0; v < fg_vertex_count(part->shape); v++)
                off += fg_node_coordinate(mesh, nodes[part->vertices[v]], axis) - x;
            bulge = fmax(bulge, fabs(off));
            size = fmax(size, fabs(x - fg_node_coordinate(mesh, nodes[0], axis)));
        }
    }
    return bulge > STRAIGHT * size;
}

/* Where the nodes of the first field's element lie; NULL unless those alone give the cell's map.
 * The nodes that the solver adds to a cell of 8 or 20 follow from the others. */
static const Point *element_positions(const System *system, const FgBlock *block, int32_t cell) {
    const Problem *problem = system->problem;
    const Element *element = problem->fields[0].elements[block->shape];
    if (!is_isoparametric(element) || problem->dimension < problem->space_dimension ||
        problem->mesh_spec.source.kind != FG_MESH_LISTED ||
        problem->mesh_spec.source.nodes_per_cell != element->dof_count)
        return NULL;
    Point *nodes = NEW(system->pool, Point, element->dof_count);
    for (int k = 0; k < element->dof_count; k++) {
        const Dof *dof = &element->dofs[k];
        const int local = fg_shape_part_node(block->shape, dof->dimension, dof->index);
        for (int axis = 0; axis < problem->dimension; axis++)
            nodes[k].at[axis] = system_coordinate(system, fg_cell_node(block, cell, local), axis);
    }
    return nodes;
}

Cell system_cell(const System *system, int32_t index) {
    const Problem *problem = system->problem;
    const FgMesh *mesh = system->mesh;
    const FgEntity at = fg_cell_at(mesh, index);
    const FgBlock *block = &mesh->blocks[at.block];
    Expr *data = NEW(system->pool, Expr, problem->data_count);
    int32_t *unknowns = NEW(system->pool, int32_t, system->space->local_count[at.block]);
    for (int i = 0; i < problem->data_count; i++) data[i] = cell_data(system, i, index);
    fg_cell_unknowns(system->space, at.block, at.cell, unknowns);
    Cell cell = {problem, system->ring, .data = data, .unknowns = unknowns};
    cell.number = (int)fg_cell_tag(mesh, at.block, at.cell);
    cell.second_order = block->order == 2;
    if (bulges(mesh, block, at.cell) && !(cell.nodes = element_positions(system, block, at.cell)))
        cell.obstacle = "a cell is curved";
    for (int v = 0; v < fg_vertex_count(block->shape); v++)
        for (int axis = 0; axis < problem->space_dimension; axis++)
            cell.vertices[v].at[axis] =
                mesh->network ? expr_integer(problem->algebra, v)
                              : system_coordinate(system, fg_cell_node(block, at.cell, v), axis);
    cell_prepare(&cell, block->shape);
    if (expr_is_zero(cell.geometry.determinant)) /* exactly, though perhaps not in doubles */
        stop(FG_BAD_INPUT, problem->mesh_spec.origin, "cell %d is flat", cell.number);
    return cell;
}

Exact system_at_site(const System *system, int field, FgSite site, Expr e) {
    e = system_settle(system, e);
    if (e->kind == EXPR_NUMBER) return exact_of(system->ring, e);
    const Cell cell = system_cell(system, fg_first_cell(system->mesh, site.block) + site.cell);
    const Element *element = system->problem->fields[field].elements[cell.geometry.shape];
    Point xi;
    for (int r = 0; r < 3; r++)
        xi.at[r] = expr_number(e->algebra, &element->dofs[site.point].point[r]);
    return exact_of(cell.ring, cell_localise(&cell, cell_at(&cell, e, xi)));
}

Table system_position(const System *system, const Unknown *unknown) {
    const Point x = coordinates(system->problem->algebra, EXPR_X);
    const Table row = table_zero(system->ring, 1, system->problem->space_dimension);
    for (int axis = 0; axis < row.columns; axis++)
        row.entries[axis] = system->mesh->network
                                ? exact_integer(system->ring, unknown->node)
                                : system_at_site(system, unknown->field, unknown->site, x.at[axis]);
    return row;
}
