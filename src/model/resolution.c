/* Exact integrals are not enough where a material changes inside a cell: the solution has a kink
 * there, and the element has none. The cell then conducts as its pieces would side by side, by
 * their mean, where in series they conduct by their harmonic mean. The ratio of the two is the
 * error. */
#include "model/resolution.h"

#include "assembly/rough.h"
#include "base/number.h"

/* Ratios worth a warning. A coefficient that only bends is followed by the element, mostly. */
static const double AT_A_JUMP = 1.01, AT_A_KINK = 1.5;

static void append_entity(FgError *text, const FgMesh *mesh, const FgPatch *patch, int32_t cell) {
    const FgEntity entity = {cell, (uint8_t)patch->block, (uint8_t)patch->dimension,
                             (uint8_t)patch->index};
    double x[3];
    fg_entity_centre(mesh, entity, x);
    fg_error_append(text, "cell %lld at ", (long long)fg_cell_tag(mesh, entity.block, entity.cell));
    fg_append_point(text, x, mesh->space_dimension);
}

/* Every process gives the text of the first that has one. */
static void warn_together(FgModel *model, FgError *text) {
    if (!fg_model_agree(model, !*text->message, text)) fg_model_warn(model, "%s", text->message);
}

static double mean_over_harmonic_mean(FgEncloser *encloser, const FgContext *context,
                                      const FgPatch *patch, const FgRough *rough,
                                      const FgRoughCell *cell, double (*sums)[2]) {
    const FgTape *tape = encloser->tape;
    double volume = 0, worst = 1;
    memset(sums, 0, (size_t)tape->output_count * sizeof *sums);
    for (int64_t i = cell->first; i < cell->end; i++) {
        const double share = fg_simplex_share(context, patch, &rough->pieces[i]);
        fg_sample_centre(encloser, context, patch, cell->cell, &rough->pieces[i]);
        volume += share;
        for (int k = 0; k < tape->output_count; k++) {
            const double value = fabs(fg_value_at(encloser, tape->outputs[k], 0));
            sums[k][0] += share * value;
            sums[k][1] += share / value;
        }
    }
    for (int k = 0; k < tape->output_count; k++)
        worst = fg_greater(worst, sums[k][0] * sums[k][1] / (volume * volume));
    return worst;
}

static bool find_split_material(FgModel *model, FgError *text) {
    FG_SCRATCH(scratch, model->error);
    const FgTape *tape = model->step->materials;
    const FgRegion *region = fg_region(&model->context, &(FgMeasure){FG_OVER_CELLS, -1});
    double(*sums)[2] = fg_pool_allocate(&scratch, (size_t)tape->output_count, sizeof *sums);
    FgEncloser encloser;
    if (!region || !sums || !fg_encloser_create(&scratch, &model->context, tape, &encloser))
        return false;
    for (const FgPatch *patch = region->patches; patch < region->patches + region->count; patch++) {
        FgRough rough;
        if (!fg_find_rough(&scratch, &model->context, tape, patch, &rough)) return false;
        for (const FgRoughCell *own = rough.cells; own < rough.cells + rough.count; own++) {
            if (!(mean_over_harmonic_mean(&encloser, &model->context, patch, &rough, own, sums) >
                  (own->jumps ? AT_A_JUMP : AT_A_KINK)))
                continue;
            fg_error_set(text, FG_BAD_INPUT,
                         "%s: a material's coefficient jumps or changes steeply inside ",
                         model->step->matrices[0]->origin);
            append_entity(text, &model->mesh, patch, own->cell);
            fg_error_append(text,
                            ", which the element does not resolve: such cells come out too stiff, "
                            "or conduct too well. Put the change on a border between cells, or "
                            "refine the mesh");
            return true;
        }
    }
    return true;
}

static bool find_unresolved(FgModel *model, const FgForm *form, FgError *text) {
    bool any = false;
    for (int i = 0; i < form->integral_count; i++) any |= form->integrals[i].tape != NULL;
    if (!any) return true;
    const FgTensors *tensors = fg_tensors(&model->context, form);
    const FgPatch *patch;
    int32_t cell;
    const char *origin = tensors ? fg_find_unresolved(tensors, &patch, &cell) : NULL;
    if (!origin || *text->message) return tensors != NULL;
    fg_error_set(text, FG_BAD_INPUT,
                 "%s: the data has more jumps or peaks than can be resolved in ", origin);
    append_entity(text, &model->mesh, patch, cell);
    fg_error_append(text, ", so its integral may be far off; refine the mesh");
    return true;
}

/* Fixed values are taken at the nodes. */
static bool find_missed_value(FgModel *model, const FgFixed *fixed, FgError *text) {
    FG_SCRATCH(scratch, model->error);
    FgContext *context = &model->context;
    FgEntities entities;
    FgEncloser encloser;
    if (!fixed->tape) return true;
    if (!fg_place_entities(&scratch, &model->mesh, &model->places[fixed->place], FG_USE_ANY,
                           &entities) ||
        !fg_encloser_create(&scratch, context, fixed->tape, &encloser))
        return false;
    const FgEntity *end = entities.items + entities.count;
    int32_t *cells = FG_NEW(&scratch, int32_t, entities.count);
    for (const FgEntity *own = entities.items; cells && own < end && !*text->message;) {
        FgPatch patch = {own->block, own->dimension, own->index, .cells = cells};
        for (; own < end && own->block == patch.block && own->dimension == patch.dimension &&
               own->index == patch.index;
             own++)
            cells[patch.count++] = own->cell;
        FgRough rough;
        if (!fg_find_rough(&scratch, context, fixed->tape, &patch, &rough)) return false;
        for (int32_t i = 0; i < rough.count && !*text->message; i++) {
            if (!fg_hides_peak(&encloser, context, &patch, &rough, &rough.cells[i])) continue;
            fg_error_set(text, FG_BAD_INPUT,
                         "%s: the fixed value has a peak or a pulse between the nodes of ",
                         fixed->values.origin);
            append_entity(text, &model->mesh, &patch, rough.cells[i].cell);
            fg_error_append(text, ", and is taken only at nodes; refine the mesh to resolve it");
        }
    }
    return cells != NULL;
}

bool fg_check_resolution(FgModel *model) {
    const FgStep *step = model->step;
    FgError split = {0}, unresolved = {0};
    bool done = (!step->materials || find_split_material(model, &split)) &&
                find_unresolved(model, step->load, &unresolved);
    for (int rate = 0; done && rate < 3; rate++)
        done = find_unresolved(model, step->matrices[rate], &unresolved);
    for (int i = 0; done && i < step->quantity_count; i++)
        done = !step->quantities[i].form ||
               find_unresolved(model, step->quantities[i].form, &unresolved);
    for (int i = 0; done && i < step->fixed_count; i++)
        done = find_missed_value(model, &step->fixed[i], &unresolved);
    if (!fg_model_agree(model, done, model->error)) return false;
    warn_together(model, &split);
    warn_together(model, &unresolved);
    return true;
}
