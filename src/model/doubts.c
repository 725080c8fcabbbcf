/* Warnings for a mesh that can be solved on, but is hardly what was meant. */
#include "base/number.h"
#include "mesh/contact.h"
#include "model/setup.h"

#include <inttypes.h>
#include <sys/stat.h>

/* [nodes]: those on periodic sides, which may well lie on each other. */
static bool *find_joined(FgPool *scratch, const FgModel *model, const FgMesh *mesh) {
    bool *joined = FG_NEW(scratch, bool, mesh->node_count);
    for (int side = 0; joined && side < 2 * model->step->periodic_count; side++) {
        const FgPeriodic *periodic = &model->step->periodic[side / 2];
        const FgPlace *place = &model->setting->places[side % 2 ? periodic->to : periodic->from];
        FgEntities entities;
        int32_t nodes[FG_MAX_VERTICES];
        if (!fg_place_entities(scratch, mesh, place, FG_USE_BOUNDARY, &entities)) return NULL;
        for (int32_t i = 0; i < entities.count; i++)
            for (int k = fg_entity_vertices(mesh, entities.items[i], nodes); k-- > 0;)
                joined[nodes[k]] = true;
    }
    return joined;
}

static bool describe_contact(FgModel *model, const FgMesh *mesh, bool from_file) {
    FG_SCRATCH(scratch, model->error);
    const bool *joined = find_joined(&scratch, model, mesh), lines = mesh->dimension == 1;
    FgContact contact;
    if (!joined || !fg_find_contact(mesh, joined, &contact, model->error)) return false;
    if (!contact.found) return true;
    const FgEntity *cells = contact.cells;
    FgError text;
    fg_error_set(&text, FG_OK, "%s: cells %" PRId64 " and %" PRId64 " touch or overlap at ",
                 mesh->name, fg_cell_tag(mesh, cells[0].block, cells[0].cell),
                 fg_cell_tag(mesh, cells[1].block, cells[1].cell));
    fg_append_point(&text, contact.x, mesh->space_dimension);
    fg_error_append(&text,
                    " but share no node there, so nothing passes between them. Unless %s is "
                    "meant, fuse them: ",
                    lines ? "a gap or a crack" : "a crack");
    fg_error_append(&text, "%s",
                    from_file ? "in Gmsh, with BooleanFragments or Coherence; nodes that already "
                                "coincide, with Coherence Mesh"
                    : lines   ? "give coincident nodes one number, and split a member where "
                                "another ends on it"
                              : "give coincident nodes one number, and let cells meet along whole "
                                "sides, with no hanging node");
    model->contact = fg_pool_string(&model->mesh_pool, text.message);
    return model->contact != NULL;
}

/* Bodies that touch are likely to lie on different processes, so the first looks at the whole mesh,
 * unless that came through a pipe. */
bool fg_look_for_contact(FgModel *model, const FgMeshSource *source) {
    const bool from_file = source->kind == FG_MESH_GMSH;
    if (!from_file && source->kind != FG_MESH_LISTED) return true;
    if (!model->mesh.partial) return describe_contact(model, &model->mesh, from_file);
    struct stat file;
    if (model->engine->rank > 0 ||
        (from_file && !source->file.bytes &&
         (stat(source->file.name, &file) != 0 || !S_ISREG(file.st_mode))))
        return true;
    FgMeshSource coarse = *source;
    FgMesh whole;
    coarse.refinements = 0;
    const bool done =
        fg_mesh_create(&whole, &coarse, model->error) && describe_contact(model, &whole, from_file);
    fg_mesh_free(&whole);
    return done;
}

void fg_warn_of_mesh(FgModel *model) {
    if (model->contact) fg_model_warn(model, "%s", model->contact);
    const FgForm *forms = model->problem->forms;
    for (const FgForm *form = forms; form < forms + model->problem->form_count; form++)
        for (int i = 0; i < form->integral_count; i++) {
            const FgIntegral *integral = &form->integrals[i];
            if (integral->measure.place < 0 || !(integral->uses & FG_USES_NORMAL)) continue;
            const FgPlace *place = &model->places[integral->measure.place];
            const FgGroup *cut = fg_kept_place(&model->mesh, place);
            if (cut && cut->doubtful)
                fg_model_warn(model,
                              "%s: '%s' is made of separate inner cuts, and on each the normal has "
                              "the direction in which it was drawn, so their fluxes may cancel; "
                              "give each a group and an integral of its own",
                              integral->origin, place->label);
        }
}

void fg_warn_of_chords(FgModel *model, double share) {
    fg_model_warn(
        model,
        "%s has straight sides along what seems a curved boundary, about %s%% of its "
        "radius away. Refinement keeps that polygon and its false corners, so the results "
        "are less accurate than they appear; save the mesh with gmsh -order 2, or put "
        "Mesh.ElementOrder = 2 in the .geo file",
        model->mesh.name, fg_format_rounded(100 * share, 2).text);
}
