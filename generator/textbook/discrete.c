#include "textbook/discrete.h"

#include "element/runtime.h"
#include "textbook/symbols.h"

#include <math.h>
#include <string.h>
#include <strings.h>

/* Files give the middle nodes of straight cells only to within rounding. */
static const double STRAIGHT = 1e-9;

bool is_even_grid(const Problem *problem) {
    return problem->mesh_spec.kind == FG_MESH_GRID && !problem->mesh_spec.coordinates;
}

Expr discrete_settle(const Discrete *discrete, Expr e) {
    const Problem *problem = discrete->problem;
    if (problem->analysis != FG_TRANSIENT)
        e = expr_substitute(e, expr_atom(e->algebra, EXPR_TIME, 0), expr_integer(e->algebra, 0));
    return discrete->symbolic ? e : problem_at_defaults(problem, e);
}

static Form settled_form(const Discrete *discrete, const Form *form) {
    Form settled = {.matrix = form->matrix};
    for (int i = 0; i < form->count; i++) {
        Term term = form->terms[i];
        term.coefficient = discrete_settle(discrete, term.coefficient);
        if (!expr_is_zero(term.coefficient))
            *APPEND(discrete->pool, settled.terms, settled.count) = term;
    }
    return settled;
}

Discrete discrete_on(const Problem *problem, const Equation *equation, const FgMesh *mesh,
                     Ring *ring, bool symbolic) {
    Discrete discrete = {.problem = problem,
                         .ring = ring,
                         .pool = ring_pool(ring),
                         .symbolic = symbolic,
                         .equation = *equation,
                         .mesh = mesh};
    discrete.equation.integrals = NEW(discrete.pool, Integral, equation->count);
    for (int i = 0; i < equation->count; i++) {
        Integral *integral = &discrete.equation.integrals[i];
        *integral = equation->integrals[i];
        for (int op = 0; op < FG_OPERATOR_COUNT; op++)
            integral->forms[op] = settled_form(&discrete, &integral->forms[op]);
    }
    const MeshSpec *spec = &problem->mesh_spec;
    for (int axis = 0; is_even_grid(problem) && axis < problem->dimension; axis++) {
        const long cells = lround(problem_value(problem, spec->cells[axis]));
        discrete.origin[axis] = discrete_settle(&discrete, spec->from[axis]);
        discrete.spacing[axis] =
            expr_div(discrete_settle(&discrete, expr_sub(spec->to[axis], spec->from[axis])),
                     expr_integer(problem->algebra, cells));
    }
    discrete.in_region = NEW(discrete.pool, bool *, problem->data_count);
    return discrete;
}

static Expr discrete_coordinate(const Discrete *discrete, int32_t node, int axis) {
    const FgMesh *mesh = discrete->mesh;
    const MeshSpec *spec = &discrete->problem->mesh_spec;
    Algebra *algebra = discrete->problem->algebra;
    if (discrete->spacing[0]) {
        for (int before = 0; before < axis; before++) node /= mesh->grid.cells[before] + 1;
        const Expr steps = expr_integer(algebra, node % (mesh->grid.cells[axis] + 1));
        return expr_add(discrete->origin[axis], expr_mul(steps, discrete->spacing[axis]));
    }
    if (!spec->coordinates) return expr_from_double(algebra, fg_node_coordinate(mesh, node, axis));
    return discrete_settle(
        discrete, spec->coordinates[(fg_node_tag(mesh, node) - 1) * spec->space_dimension + axis]);
}

FgEntities discrete_entities(const Discrete *discrete, int place, FgPlaceUse use) {
    const FgPlace where = problem_place(discrete->problem, place);
    FgEntities entities;
    if (!fg_place_entities(discrete->pool, discrete->mesh, &where, use, &entities))
        stop_with(discrete->pool->error);
    return entities;
}

static Expr datum(const Discrete *discrete, int index, int block, int32_t cell) {
    const Problem *problem = discrete->problem;
    const FgMesh *mesh = discrete->mesh;
    const FgCellData *data = &problem->data[index];
    for (int i = 0; data->column && i < mesh->data_count; i++) {
        if (strcasecmp(mesh->data[i].name, data->column) != 0) continue;
        if (!problem->mesh_spec.data)
            return expr_from_double(problem->algebra, mesh->data[i].values[cell]);
        return discrete_settle(discrete,
                               problem->mesh_spec.data[i * problem->mesh_spec.cell_count + cell]);
    }
    if (data->column)
        stop(FG_BAD_INPUT, data->origin, "the mesh has no data called '%s'", data->column);
    if (!discrete->in_region[index]) {
        const FgEntities cells = discrete_entities(discrete, data->place, FG_USE_CELLS);
        discrete->in_region[index] = NEW(discrete->pool, bool, fg_cell_count(mesh));
        for (const FgEntity *item = cells.items; item < cells.items + cells.count; item++)
            discrete->in_region[index][item->block * mesh->blocks[0].count + item->cell] = true;
    }
    return expr_integer(problem->algebra,
                        discrete->in_region[index][block * mesh->blocks[0].count + cell]);
}

static bool is_curved(const FgMesh *mesh, const FgBlock *block, int32_t cell) {
    double size = 0, bulge = 0;
    for (int local = 1; block->order > 1 && local < block->nodes_per_cell; local++) {
        const FgPart *part = fg_shape_node_part(block->shape, local);
        const int count = fg_vertex_count(part->shape);
        for (int axis = 0; axis < mesh->space_dimension; axis++) {
            const double x = fg_node_coordinate(mesh, fg_cell_node(block, cell, local), axis);
            double off = 0;
            for (int v = 0; v < count; v++)
                off +=
                    fg_node_coordinate(mesh, fg_cell_node(block, cell, part->vertices[v]), axis) -
                    x;
            bulge = fmax(bulge, fabs(off));
            size =
                fmax(size, fabs(x - fg_node_coordinate(mesh, fg_cell_node(block, cell, 0), axis)));
        }
    }
    return bulge > STRAIGHT * size;
}

Cell discrete_cell(const Discrete *discrete, int block, int32_t index) {
    const Problem *problem = discrete->problem;
    const FgMesh *mesh = discrete->mesh;
    const FgBlock *cells = &mesh->blocks[block];
    Cell cell = {.ring = discrete->ring,
                 .space_dimension = problem->space_dimension,
                 .curved = is_curved(mesh, cells, index)};
    for (int v = 0; v < fg_vertex_count(cells->shape); v++)
        for (int axis = 0; axis < problem->space_dimension; axis++)
            cell.vertices[v][axis] =
                mesh->network ? expr_integer(problem->algebra, v)
                              : discrete_coordinate(discrete, fg_cell_node(cells, index, v), axis);
    Expr *data = NEW(discrete->pool, Expr, problem->data_count);
    for (int i = 0; i < problem->data_count; i++) data[i] = datum(discrete, i, block, index);
    cell.data = data;
    cell_prepare(&cell, cells->shape);
    if (expr_is_zero(cell.determinant))
        stop(FG_BAD_INPUT, problem->mesh_spec.origin, "cell %lld is flat",
             (long long)fg_cell_tag(mesh, block, index));
    return cell;
}

int value_dof(const Element *element, int dof) {
    for (int other = 0; element->dofs[dof].derivative && other < element->dof_count; other++)
        if (!element->dofs[other].derivative &&
            fmpq_equal(element->dofs[other].point, element->dofs[dof].point))
            return other;
    return dof;
}

const char *unknown_name(FgPool *pool, const Problem *problem, int component, int derivative,
                         int node) {
    const Field *field = field_of(problem, component);
    const char *name = component_name(pool, problem, component);
    return text_of(pool, "%s%s%s%s%d", field->name, derivative ? "'" : "", field->rank ? "" : "_",
                   name + strlen(field->name), node);
}

static const Element *element_at(const Discrete *discrete, int field, FgSite site) {
    return discrete->problem->fields[field].elements[discrete->mesh->blocks[site.block].shape];
}

/* Along an interval they are counted from the left. Elsewhere a vertex keeps the mesh's number. */
static int *shown_numbers(const Discrete *discrete, int field, const FgSite *sites) {
    const FgMesh *mesh = discrete->mesh;
    const FgNumbering *numbering = &discrete->numberings[field];
    const bool counted = discrete->problem->mesh_spec.kind == FG_MESH_GRID && mesh->dimension == 1;
    int *numbers = NEW(discrete->pool, int, numbering->node_count);
    int64_t last = counted ? 0 : fg_node_tag(mesh, mesh->node_count - 1);
    for (int32_t node = 0; node < numbering->node_count; node++) {
        const FgSite site = sites[node];
        const int32_t same = fg_node_of(numbering, site.block, site.cell,
                                        value_dof(element_at(discrete, field, site), site.point));
        const int32_t vertex = counted ? -1 : fg_site_vertex(mesh, numbering, site);
        if (!numbers[same]) numbers[same] = (int)(vertex < 0 ? ++last : fg_node_tag(mesh, vertex));
        numbers[node] = numbers[same];
    }
    return numbers;
}

void discrete_number(Discrete *discrete) {
    const Problem *problem = discrete->problem;
    const FgMesh *mesh = discrete->mesh;
    FgPool *pool = discrete->pool;
    discrete->numberings = NEW(pool, FgNumbering, problem->field_count);
    discrete->first_unknown = NEW(pool, int, problem->field_count);
    for (int f = 0; f < problem->field_count; f++) {
        const Field *field = &problem->fields[f];
        const FgElement *elements[FG_MAX_BLOCKS] = {0};
        for (int block = 0; block < mesh->block_count; block++)
            elements[block] = element_for_runtime(pool, field->elements[mesh->blocks[block].shape]);
        FgNumbering *numbering = &discrete->numberings[f];
        if (!fg_number_dofs(pool, mesh, elements, FG_USER_ORDER, numbering)) stop_with(pool->error);
        const FgSite *sites = needed(fg_node_sites(pool, mesh, numbering));
        const int *numbers = shown_numbers(discrete, f, sites);
        discrete->first_unknown[f] = discrete->unknown_count;
        for (int32_t node = 0; node < numbering->node_count; node++)
            for (int c = field->first_component; c < field->first_component + field->components;
                 c++) {
                const int slope = fg_site_dof(numbering, sites[node])->derivative;
                *APPEND(pool, discrete->unknowns, discrete->unknown_count) =
                    (Unknown){f,
                              c,
                              slope,
                              sites[node],
                              numbers[node],
                              unknown_name(pool, problem, c, slope, numbers[node])};
            }
    }
}

int discrete_unknown(const Discrete *discrete, int component, int32_t node) {
    const Field *field = field_of(discrete->problem, component);
    return discrete->first_unknown[field - discrete->problem->fields] + node * field->components +
           component - field->first_component;
}

int *discrete_cell_unknowns(const Discrete *discrete, int block, int32_t cell) {
    const Problem *problem = discrete->problem;
    const FgShape shape = discrete->mesh->blocks[block].shape;
    int *unknowns = NEW(discrete->pool, int, local_size(problem, shape));
    for (int component = 0; component < problem->component_count; component++) {
        const Field *field = field_of(problem, component);
        const FgNumbering *numbering = &discrete->numberings[field - problem->fields];
        for (int dof = 0; dof < field->elements[shape]->dof_count; dof++)
            unknowns[local_index(problem, shape, component, dof)] =
                discrete_unknown(discrete, component, fg_node_of(numbering, block, cell, dof));
    }
    return unknowns;
}

Expr discrete_at_site(const Discrete *discrete, int field, FgSite site, Expr e) {
    e = discrete_settle(discrete, e);
    if (e->kind == EXPR_NUMBER) return e;
    Cell cell = discrete_cell(discrete, site.block, site.cell);
    if (site.facet >= 0 && e->contains & HAS(EXPR_NORMAL))
        cell_choose_part(&cell, discrete->mesh->dimension - 1, site.facet);
    Expr xi[3];
    dof_point(e->algebra, &element_at(discrete, field, site)->dofs[site.point], xi);
    return cell_localise(&cell, cell_at(&cell, e, xi));
}

void discrete_position(const Discrete *discrete, const Unknown *unknown, Exact x[3]) {
    for (int axis = 0; axis < discrete->problem->space_dimension; axis++)
        x[axis] =
            discrete->mesh->network
                ? exact_integer(discrete->ring, unknown->node)
                : exact_of(discrete->ring,
                           discrete_at_site(discrete, unknown->field, unknown->site,
                                            expr_atom(discrete->problem->algebra, EXPR_X, axis)));
}
