#include "model/where.h"

#include "assembly/evaluate.h"

#include <inttypes.h>

void fg_site_position(const FgMesh *mesh, const FgNumbering *numbering, FgSite site, double x[3]) {
    fg_cell_position(mesh, site.block, site.cell, fg_site_dof(numbering, site)->point, x);
}

bool fg_blame_site(FgModel *model, const FgNumbering *numbering, FgSite site,
                   const FgFunction *function, const char *what) {
    const double *xi = fg_site_dof(numbering, site)->point;
    const FgLocation location = {site.block, site.cell, {xi[0], xi[1], xi[2]}};
    return fg_blame_point(&model->context, &location, function, what);
}

void fg_append_node(const FgModel *model, int32_t unknown) {
    const FgMesh *mesh = &model->mesh;
    const FgUnknown found = fg_find_unknown(&model->space, unknown);
    const FgNumbering *numbering = &model->space.fields[found.field].numbering;
    const int32_t vertex = fg_site_vertex(mesh, numbering, found.site);
    if (vertex >= 0)
        fg_error_append(model->error, "node %" PRId64, fg_node_tag(mesh, vertex));
    else
        fg_error_append(model->error, "a node of cell %" PRId64,
                        fg_cell_tag(mesh, found.site.block, found.site.cell));
    if (mesh->network) return;
    double x[3];
    fg_site_position(mesh, numbering, found.site, x);
    fg_error_append(model->error, " at ");
    fg_append_point(model->error, x, mesh->space_dimension);
}

void fg_append_component(const FgModel *model, int32_t unknown) {
    const FgUnknown found = fg_find_unknown(&model->space, unknown);
    const FgField *field = &model->step->space->fields[found.field];
    const FgDof *dof = fg_site_dof(&model->space.fields[found.field].numbering, found.site);
    const FgColumn column = {
        .name = field->name, .rank = field->rank, .components = field->components};
    fg_error_append(model->error, "%s%s", dof->derivative ? "the slope of " : "",
                    fg_column_label(&column, found.component).text);
}
