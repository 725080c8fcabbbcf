/* The half of place.h that finds the cells at a node or a point. */
#include "mesh/place.h"

#include "base/number.h"
#include "mesh/project.h"

#include <float.h>
#include <inttypes.h>
#include <math.h>

typedef struct {
    const FgMesh *mesh;
    int32_t node; /* or -1, for a point */
    double point[3];
    double rounding; /* of the point's coordinates */
    int count;
    FgLocation *found;
} Search;

/* Whether the point lies in the box, widened on every side by a share of its longest edge. */
static bool is_near(const Search *search, const FgBox *box, double share) {
    double size = 0, beyond = 0;
    for (int axis = 0; axis < 3; axis++) {
        const double length = box->high[axis] - box->low[axis];
        const double gap = fabs(search->point[axis] - (box->low[axis] + length / 2)) - length / 2;
        size = length > size ? length : size;
        beyond = gap > beyond ? gap : beyond;
    }
    return beyond <= share * size + search->rounding;
}

/* A curved cell may bulge past its nodes. */
static double margin(const FgBlock *block) { return block->order == 1 ? 1e-4 : 0.3; }

static void try_cell(Search *search, int index, int32_t cell) {
    const FgMesh *mesh = search->mesh;
    const FgBlock *block = &mesh->blocks[index];
    if (search->count == FG_MAX_LOCATIONS) return;
    FgLocation location = {index, cell, {0}};
    if (search->node >= 0) {
        int local = 0;
        while (local < block->nodes_per_cell && fg_cell_node(block, cell, local) != search->node)
            local++;
        if (local == block->nodes_per_cell) return;
        fg_part_centre(block->shape, fg_shape_node_part(block->shape, local), location.xi);
    } else {
        const FgBox box = fg_cell_box(mesh, index, cell);
        if (!is_near(search, &box, margin(block))) return;
        const FgEntity whole = {cell, (uint8_t)index, (uint8_t)mesh->dimension, 0};
        const double share = mesh->dimension < mesh->space_dimension ? 1e-4 : 1e-10;
        if (!(fg_project(mesh, whole, search->point, location.xi) <=
              share * fg_distance(box.low, box.high) + search->rounding))
            return;
    }
    search->found[search->count++] = location;
}

static void search_grid(Search *search) {
    const FgGrid *grid = &search->mesh->grid;
    int32_t first[3] = {0}, last[3] = {0};
    for (int axis = 0; axis < search->mesh->dimension; axis++) {
        const double at = (search->point[axis] - grid->from[axis]) /
                          (grid->to[axis] - grid->from[axis]) * grid->cells[axis];
        first[axis] = (int32_t)fmin(fmax(at - 0.25, 0), grid->cells[axis] - 1);
        last[axis] = (int32_t)fmin(fmax(at + 0.25, 0), grid->cells[axis] - 1);
    }
    for (int32_t k = first[2]; k <= last[2]; k++)
        for (int32_t j = first[1]; j <= last[1]; j++)
            for (int32_t i = first[0]; i <= last[0]; i++)
                for (int cell = 0; cell < grid->cells_per_brick; cell++)
                    try_cell(search, 0,
                             (i + grid->cells[0] * (j + grid->cells[1] * k)) *
                                     grid->cells_per_brick +
                                 cell);
}

static void search_chain(Search *search) {
    const int32_t count = search->mesh->blocks[0].count;
    int32_t low = 0, high = count - 1;
    while (low < high) {
        const int32_t middle = high - (high - low) / 2;
        if (fg_node_coordinate(search->mesh, middle, 0) <= search->point[0])
            low = middle;
        else
            high = middle - 1;
    }
    for (int32_t cell = low > 0 ? low - 1 : 0; cell <= low + 1 && cell < count; cell++)
        try_cell(search, 0, cell);
}

static void search_block(Search *search, int index) {
    const FgBlock *block = &search->mesh->blocks[index];
    for (int32_t first = 0; first < block->count; first += FG_CELLS_PER_BOX) {
        if (block->boxes &&
            !is_near(search, &block->boxes[first / FG_CELLS_PER_BOX], margin(block)))
            continue;
        for (int32_t cell = first; cell < first + FG_CELLS_PER_BOX && cell < block->count; cell++)
            try_cell(search, index, cell);
    }
}

static void search_cells(Search *search) {
    const FgMesh *mesh = search->mesh;
    if (mesh->grid.present)
        search_grid(search);
    else if (!mesh->blocks[0].nodes)
        search_chain(search);
    else
        for (int block = 0; block < mesh->block_count; block++) search_block(search, block);
}

/* A point outside counts if the shape that was meshed may reach it. */
static void search_boundary(Search *search) {
    const FgMesh *mesh = search->mesh;
    if (mesh->grid.present || mesh->dimension == 1) return;
    double least = INFINITY;
    FgEntity nearest = {0};
    for (int32_t i = 0; i < mesh->boundary.count; i++) {
        const FgEntity facet = mesh->boundary.items[i];
        const FgBox box = fg_cell_box(mesh, facet.block, facet.cell);
        if (!is_near(search, &box, 0.5)) continue;
        FgLocation location = {facet.block, facet.cell, {0}};
        const double distance = fg_project(mesh, facet, search->point, location.xi);
        if (!(distance < least)) continue;
        least = distance;
        nearest = facet;
        search->found[0] = location;
    }
    search->count = least < INFINITY && least <= fg_boundary_slack(mesh, nearest);
}

void fg_append_point(FgError *error, const double point[3], int axes) {
    while (axes < 3 && (point[2] != 0 || point[axes] != 0)) axes++;
    for (int axis = 0; axis < axes; axis++)
        fg_error_append(error, "%s%s", axis ? ", " : "(", fg_format_rounded(point[axis], 12).text);
    fg_error_append(error, ")");
}

static void refuse_point(const FgMesh *mesh, const double point[3], FgError *error) {
    double low[3], high[3];
    fg_mesh_bounds(mesh, low, high);
    fg_error_set(error, FG_BAD_INPUT, "the point ");
    fg_append_point(error, point, mesh->space_dimension);
    fg_error_append(error, " lies outside the mesh, whose nodes reach from ");
    fg_append_point(error, low, mesh->space_dimension);
    fg_error_append(error, " to ");
    fg_append_point(error, high, mesh->space_dimension);
}

static bool aim(Search *search, const FgPlaceItem *item, FgError *error) {
    const FgMesh *mesh = search->mesh;
    if (item->kind == FG_PLACE_NODE) {
        search->node = fg_find_node(mesh, item->number);
        if (search->node < 0)
            return fg_fail(error, FG_BAD_INPUT,
                           "no cell of %s has node %" PRId64 "; its nodes run from %" PRId64
                           " to %" PRId64,
                           mesh->name, item->number, fg_node_tag(mesh, 0),
                           fg_node_tag(mesh, mesh->node_count - 1));
        fg_node_position(mesh, search->node, search->point);
    } else if (item->kind != FG_PLACE_POINT) {
        return fg_fail(error, FG_BAD_INPUT, "a node or a point is needed here, not a group");
    } else if (mesh->network) {
        return fg_fail(error, FG_BAD_INPUT, "a network has no positions: name a node, as node(1)");
    }
    for (int axis = 0; axis < 3; axis++) {
        if (search->node < 0) search->point[axis] = item->point[axis];
        if (!isfinite(search->point[axis]))
            return fg_fail(error, FG_BAD_INPUT, "a point has a coordinate that is not finite");
        search->rounding = fmax(search->rounding, 8 * DBL_EPSILON * fabs(search->point[axis]));
    }
    return true;
}

int fg_locate(const FgMesh *mesh, const FgPlaceItem *node_or_point,
              FgLocation found[FG_MAX_LOCATIONS], FgError *error) {
    Search search = {.mesh = mesh, .node = -1, .found = found};
    if (!aim(&search, node_or_point, error)) return 0;
    search_cells(&search);
    if (search.count == 0) search_boundary(&search);
    if (search.count == 0) refuse_point(mesh, search.point, error);
    return search.count;
}

bool fg_locate_here(const FgMesh *mesh, const FgPlaceItem *node_or_point, FgLocated *located,
                    FgError *error) {
    if (node_or_point->located) {
        *located = *node_or_point->located;
        return true;
    }
    located->count = located->total = fg_locate(mesh, node_or_point, located->here, error);
    located->first = true;
    return located->count > 0;
}
