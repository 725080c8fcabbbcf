/* The integrand is probed at the centres of a few facets, with their normal held fixed in space. */
#include "model/interface.h"

#include "assembly/evaluate.h"
#include "assembly/region.h"
#include "base/number.h"
#include "mesh/project.h"
#include "model/sides.h"

enum { SAMPLES = 8 };

/* All doubles, so that one process can hand it to the others. */
typedef struct {
    double x[3], normal[3];
    double taken; /* what the integral sees there */
} Sample;

/* Its jets are the integrand's, and then the Jacobian. */
typedef struct {
    const FgFunction *integrand;
    int dimension;
    const double *normal;
} Facing;

/* A probe reads one cell at a time. */
static void face(const void *closure, const FgPoint *at, real *out) {
    const Facing *facing = closure;
    const real *J = at->jets + facing->integrand->jet_count;
    FgPoint turned = *at;
    for (int r = 0; r < 3; r++) turned.outward[r] = 0;
    for (int i = 0; i < 3 * facing->dimension; i++)
        turned.outward[i / 3] += J[i][0] * facing->normal[i % 3];
    fg_call(facing->integrand, &turned, out);
}

static bool face_function(FgPool *pool, const Facing *facing, FgFunction *function) {
    *function = *facing->integrand;
    FgJet *jets = FG_NEW(pool, FgJet, function->jet_count + 3 * facing->dimension);
    if (!jets) return false;
    for (int i = 0; i < function->jet_count; i++) jets[i] = function->jets[i];
    for (int i = 0; i < 3 * facing->dimension; i++, function->jet_count++) {
        jets[function->jet_count] = (FgJet){.component = i % 3, .rate = FG_CELL_MAP};
        jets[function->jet_count].derivative[i / 3] = 1;
    }
    function->jets = jets;
    function->uses |= FG_USES_MAP;
    function->evaluate = face;
    function->closure = facing;
    return true;
}

/* Of any length: the transposed inverse of the Jacobian times the reference normal. */
static void place_sample(const FgMesh *mesh, const FgLocation *at, const FgPlane *plane,
                         Sample *sample) {
    double J[3][3], axes[3][3] = {{1, 0, 0}, {0, 1, 0}, {0, 0, 1}}, dual[3];
    fg_cell_map(mesh, at->block, at->cell, at->xi, sample->x, J);
    for (int i = 0; i < 3 * mesh->dimension; i++) axes[i / 3][i % 3] = J[i % 3][i / 3];
    for (int r = 0; r < mesh->dimension; r++) {
        fg_cross(axes[(r + 1) % 3], axes[(r + 2) % 3], dual);
        for (int i = 0; i < 3; i++)
            sample->normal[i] += plane->normal[r] * dual[i] / fg_dot3(axes[r], dual);
    }
}

static bool take_sample(FgModel *model, const FgRegion *region, int64_t index,
                        const FgFunction *function, const Facing *facing, Sample *sample) {
    const FgPatch *patch = region->patches;
    for (; index >= patch->count; patch++) index -= patch->count;
    const FgShape shape = model->mesh.blocks[patch->block].shape;
    FgLocation at = {patch->block, patch->cells[index], {0}};
    fg_part_centre(shape, fg_part(shape, patch->dimension, patch->index), at.xi);
    if (patch->dimension == facing->dimension - 1)
        place_sample(&model->mesh, &at, &fg_shape(shape)->planes[patch->index], sample);
    else
        fg_cell_position(&model->mesh, at.block, at.cell, at.xi, sample->x);
    return fg_evaluate_at(&model->context, function, &at, &sample->taken);
}

/* True if it has warned. */
static bool judge(FgModel *model, const FgQuantity *quantity, const Sample *sample,
                  const FgSides *sides) {
    if (sides->count != 2) return false;
    const double *values = sides->values;
    const int own = fabs(values[1] - sample->taken) < fabs(values[0] - sample->taken);
    const double allowed =
        *sides->doubts + FG_NOTABLE_JUMP * fmax(fabs(values[0]), fabs(values[1]));
    const bool mixed = fabs(values[own] - sample->taken) > allowed;
    if (!mixed && !(fabs(values[0] - values[1]) > allowed)) return false;
    FgError where = {0};
    fg_append_point(&where, sample->x, model->mesh.space_dimension);
    const char *label = model->places[quantity->measure.place].label;
    if (mixed)
        fg_model_warn(model,
                      "%s: a coefficient jumps just on '%s', so at %s this integral mixes one "
                      "material with the other's derivatives; give the coefficient by_region",
                      quantity->probe.origin, label, where.message);
    else
        fg_model_warn(
            model,
            "%s: this integrand has two values on '%s', %s: at %s, %s %s and %s %s. The integral "
            "takes the first, on the side that `normal` leaves; for the other, %s",
            quantity->probe.origin, label, sides->cause, where.message,
            fg_format_rounded(values[own], 6).text, sides->names[own],
            fg_format_rounded(values[!own], 6).text, sides->names[!own],
            model->mesh.dimension > 1 ? "reverse the place in the mesh"
                                      : "use probe(e, point, side)");
    return true;
}

static bool may_be_inner(const FgMesh *mesh) {
    bool inner = mesh->dimension == 1;
    for (int i = 0; i < mesh->group_count; i++) inner |= mesh->groups[i].inner;
    return inner && mesh->dimension == mesh->space_dimension && !mesh->network;
}

/* The last process that has any of the facets chooses the samples. */
bool fg_check_interface(FgModel *model, const FgQuantity *quantity) {
    if (!(quantity->probe.uses & (FG_USES_MAP | FG_USES_DATA | FG_USES_X)) ||
        !fg_anywhere(model, may_be_inner(&model->mesh)))
        return true;
    FG_SCRATCH(scratch, model->error);
    const FgRegion *region = fg_region(&model->context, &quantity->measure);
    Sample sample;
    const Facing facing = {&quantity->probe, model->mesh.dimension, sample.normal};
    FgFunction function;
    if (!region || !face_function(&scratch, &facing, &function)) return false;
    int64_t count = 0;
    for (int i = 0; i < region->count; i++) count += region->patches[i].count;
    double most[2] = {count ? model->engine->rank : -1, (double)count};
    fg_model_reduce(model, FG_MAXIMUM, most, 2);
    const int samples = (int)fmin(most[1], SAMPLES);
    for (int s = 0; s < samples; s++) {
        FgSides sides;
        sample = (Sample){0};
        if (most[0] == model->engine->rank &&
            !take_sample(model, region, count * (2 * s + 1) / (2 * samples), &function, &facing,
                         &sample))
            return false;
        fg_model_reduce(model, FG_SUM, (double *)&sample, sizeof sample / sizeof(double));
        if (!fg_probe_position(&scratch, model, sample.x, &function, &sides)) return false;
        if (judge(model, quantity, &sample, &sides)) break;
    }
    return true;
}
