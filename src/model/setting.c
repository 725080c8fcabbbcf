/* A setting starts as the problem's constant one. Where there are slots, every list that can hold
 * one is copied, so fg_settle writes only to memory of the setting's own. */
#include "model/setup.h"

FgSetting *fg_setting_create(FgPool *pool, const FgProblem *problem) {
    bool done = true;
    FgSetting *setting = FG_COPY(pool, &problem->setting, 1, &done);
    if (!setting || !problem->slots) return setting;
    FgMeshSource *mesh = &setting->mesh;
    mesh->coordinates =
        FG_COPY(pool, mesh->coordinates, (int64_t)mesh->node_count * mesh->space_dimension, &done);
    FgLinkData *data = FG_COPY(pool, mesh->data, mesh->data_count, &done);
    for (int i = 0; data && i < mesh->data_count; i++)
        data[i].values = FG_COPY(pool, data[i].values, mesh->cell_count, &done);
    FgPlace *places = FG_COPY(pool, setting->places, problem->place_count, &done);
    for (int p = 0; places && p < problem->place_count; p++)
        places[p].items = FG_COPY(pool, places[p].items, places[p].count, &done);
    mesh->data = data;
    setting->places = places;
    return done ? setting : NULL;
}

static void fill(FgSetting *setting, FgSlot slot, double value) {
    FgMeshSource *mesh = &setting->mesh;
    switch (slot.kind) {
    case FG_SLOT_FROM: mesh->from[slot.index] = value; break;
    case FG_SLOT_TO: mesh->to[slot.index] = value; break;
    case FG_SLOT_CELLS: mesh->cells[slot.index] = fg_whole(value); break;
    case FG_SLOT_COORDINATE: ((double *)mesh->coordinates)[slot.index] = value; break;
    case FG_SLOT_LINK_DATA: ((double *)mesh->data[slot.list].values)[slot.index] = value; break;
    case FG_SLOT_POINT:
        ((FgPlaceItem *)setting->places[slot.list].items)[slot.index / 3].point[slot.index % 3] =
            value;
        break;
    case FG_SLOT_STEP: setting->step = value; break;
    case FG_SLOT_STOP: setting->stop = value; break;
    }
}

bool fg_settle(FgModel *model) {
    const FgFunction *function = &model->problem->slot_values;
    if (!function->evaluate) return true;
    FG_SCRATCH(scratch, model->error);
    real *values = FG_NEW(&scratch, real, function->output_count);
    if (!values) return false;
    fg_call(function, &(FgPoint){.parameters = model->parameters}, values);
    for (int i = 0; i < function->output_count; i++)
        fill(model->setting, model->problem->slots[i], values[i][0]);
    return true;
}
