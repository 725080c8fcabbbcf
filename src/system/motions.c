#include "system/motions.h"

#include "linear/vector.h"
#include "model/where.h"

double fg_model_extent(const FgModel *model, double centre[3]) {
    double extremes[6] = {0}, size = 0;
    fg_mesh_bounds(&model->mesh, extremes, extremes + 3);
    for (int axis = 0; axis < 3; axis++) extremes[axis] = -extremes[axis];
    fg_model_reduce(model, FG_MAXIMUM, extremes, 6);
    for (int axis = 0; axis < model->mesh.space_dimension; axis++) {
        centre[axis] = (extremes[3 + axis] - extremes[axis]) / 2;
        size = fmax(size, extremes[3 + axis] + extremes[axis]);
    }
    return size;
}

void fg_model_random(const FgModel *model, uint64_t seed, double *x) {
    fg_fill_random(model->size, seed + ((uint64_t)model->engine->rank << 32), x);
    for (size_t i = 0; model->owned && i < model->size; i++) x[i] *= model->owned[i];
    fg_model_merge(model, x);
}

bool fg_motions_create(FgPool *pool, const FgModel *model, int field, FgMotions *motions) {
    const FgMesh *mesh = &model->mesh;
    const FgFieldSpace *space = &model->space.fields[field];
    const FgNumbering *numbering = &space->numbering;
    const int components = space->components;
    const bool slopes = numbering->elements[0]->slopes;
    const bool rotates = model->step->space->fields[field].displacement && !slopes &&
                         components > 1 && components == mesh->space_dimension && !mesh->network;
    *motions = (FgMotions){.field = space, .size = 1, .round_off = 1};
    if (components > FG_MAX_MOTIONS) return true;
    motions->tilt = slopes && components == 1 && mesh->space_dimension == 1;
    motions->constants = components;
    motions->count = components + (rotates ? components * (components - 1) / 2 : motions->tilt);
    if (!slopes && !rotates) return true;

    double centre[3] = {0};
    FgSite *sites = fg_node_sites(pool, mesh, numbering);
    motions->positions = fg_pool_allocate(pool, (size_t)numbering->node_count, sizeof(double[3]));
    motions->slopes = FG_NEW(pool, bool, numbering->node_count);
    if (!sites || !motions->positions || !motions->slopes) return false;
    motions->size = fg_model_extent(model, centre);
    for (int axis = 0; axis < 3; axis++)
        motions->round_off = fmax(motions->round_off, fabs(centre[axis]) / motions->size);
    for (int32_t node = 0; node < numbering->node_count; node++) {
        double *x = motions->positions[node];
        fg_site_position(mesh, numbering, sites[node], x);
        for (int axis = 0; axis < 3; axis++) x[axis] = (x[axis] - centre[axis]) / motions->size;
        motions->slopes[node] = fg_site_dof(numbering, sites[node])->derivative != 0;
    }
    fg_pool_release(pool, sites);
    return true;
}

double fg_motion_at(const FgMotions *motions, int motion, size_t unknown) {
    const FgFieldSpace *field = motions->field;
    const int32_t offset = (int32_t)unknown - field->first_unknown;
    const int32_t node = offset / field->components, component = offset % field->components;
    if (offset < 0 || node >= field->numbering.node_count) return 0;
    const bool slope = motions->slopes && motions->slopes[node];
    if (motion < motions->constants) return motion == component && !slope;
    const double *x = motions->positions[node];
    if (motions->tilt) return slope ? 1 / motions->size : x[0];
    const int axis = motions->constants == 2 ? 2 : motion - motions->constants;
    const int a = (axis + 1) % 3, b = (axis + 2) % 3;
    return component == a ? -x[b] : component == b ? x[a] : 0;
}
