/* The checks of a spec and its equations: before the solve, or after it if they read the solution.
 */
#include "assembly/evaluate.h"
#include "assembly/region.h"
#include "base/number.h"
#include "model/setup.h"

#include <inttypes.h>
#include <string.h>

/* A vertex that a mesh file puts on an axis may lie past it by this share of its cell. */
static const double ROUNDED = 1e-6;

/* The cell where a check fails by the most. */
typedef struct {
    bool found;
    int block;
    int32_t cell;
    double margin, shown;
} Worst;

static bool varies_by_cell(const FgCheck *check) {
    return (check->function.uses & ~(unsigned)FG_USES_TIME) != 0;
}

/* The centre, and for some checks the vertices after it. */
static FgEvaluator *prepare_check(FgPool *pool, FgModel *model, const FgCheck *check) {
    if (!check->at_vertices)
        return fg_evaluator_at_centres(pool, &model->context, &check->function);
    double points[FG_MAX_BLOCKS][1 + FG_MAX_VERTICES][3] = {0};
    FgRule rules[FG_MAX_BLOCKS] = {0};
    for (int b = 0; b < model->mesh.block_count; b++) {
        const FgShape shape = model->mesh.blocks[b].shape;
        rules[b] = (FgRule){1 + fg_vertex_count(shape), points[b], NULL};
        for (int k = 0; k < rules[b].count; k++)
            fg_part_centre(shape,
                           k ? fg_part(shape, 0, k - 1) : fg_part(shape, model->mesh.dimension, 0),
                           points[b][k]);
    }
    return fg_evaluator_create(pool, &model->context, &check->function, rules);
}

static Worst find_worst(const FgModel *model, const FgCheck *check, const FgEvaluator *evaluator) {
    Worst worst = {0};
    for (int b = 0; b < model->mesh.block_count; b++) {
        const int32_t count = model->mesh.blocks[b].count;
        const int points =
            1 + (check->at_vertices ? fg_vertex_count(model->mesh.blocks[b].shape) : 0);
        for (int32_t first = 0; first < count; first += FG_LANES) {
            const FgBatch batch = fg_batch(b, first, count);
            real out[1 + FG_MAX_VERTICES][2];
            fg_evaluate_batch(evaluator, &batch, -1, *out);
            for (int k = 0; k < points * batch.count; k++) {
                const int lane = k / points;
                const double margin = out[k % points][0][lane];
                const bool fails =
                    check->at_vertices ? margin < -ROUNDED * fabs(out[0][0][lane]) : margin <= 0;
                if (fails && (!worst.found || margin < worst.margin))
                    worst = (Worst){true, b, batch.cells[lane], margin, out[k % points][1][lane]};
            }
            if (!varies_by_cell(check)) return worst;
        }
    }
    return worst;
}

static bool is_held(const FgModel *model, const bool *fixed, FgEntity facet) {
    FG_SCRATCH(scratch, model->error);
    const FgFieldSpace *field = model->space.fields;
    FgNodes nodes;
    if (!fg_closure_nodes(&scratch, &field->numbering, &(FgEntities){1, &facet}, &nodes))
        return true;
    bool held = true;
    for (int32_t i = 0; i < nodes.count; i++)
        held &= fixed[fg_unknown_of(field, nodes.nodes[i], 0)];
    return held;
}

/* The first facet at whose centre the check fails. */
static bool search_sides(FgModel *model, const FgCheck *check, Worst *worst) {
    FG_SCRATCH(scratch, model->error);
    const FgMesh *mesh = &model->mesh;
    const int dimension = mesh->dimension - 1;
    double centres[FG_MAX_BLOCKS][FG_MAX_FACETS][3] = {0};
    FgRule rules[FG_MAX_BLOCKS] = {0};
    for (int b = 0; b < mesh->block_count; b++) {
        const FgShape shape = mesh->blocks[b].shape;
        rules[b] = (FgRule){fg_shape(shape)->facet_count, centres[b], NULL};
        for (int k = 0; k < rules[b].count; k++)
            fg_part_centre(shape, fg_part(shape, dimension, k), centres[b][k]);
    }
    const FgEvaluator *evaluator =
        fg_evaluator_create(&scratch, &model->context, &check->function, rules);
    const bool *fixed = fg_constraints_flags(&scratch, &model->constraints);
    FgEntities sides = {0};
    if (!evaluator || !fixed ||
        !fg_place_entities(&scratch, mesh, &model->places[check->place], FG_USE_ANY, &sides))
        return false;
    for (const FgEntity *own = sides.items; own < sides.items + sides.count && !worst->found;
         own++) {
        double out[2];
        if (own->dimension != dimension) continue;
        fg_evaluate_sites(evaluator,
                          &(FgSite){own->cell, own->index, own->block, (int8_t)own->index}, 1, out);
        if (out[0] <= 0 && !(check->where == FG_ON_FREE_SIDES && is_held(model, fixed, *own)))
            *worst = (Worst){true, own->block, own->cell, out[0], out[1]};
    }
    return true;
}

static void describe(const FgModel *model, const FgCheck *check, const Worst *worst,
                     FgError *text) {
    const FgMesh *mesh = &model->mesh;
    const char *rest = check->message;
    fg_error_set(text, FG_BAD_INPUT, "%s: ", check->function.origin);
    for (const char *gap; (gap = strstr(rest, "{}")); rest = gap + 2)
        fg_error_append(text, "%.*s%s", (int)(gap - rest), rest,
                        fg_format_rounded(worst->shown, check->warning ? 3 : 12).text);
    fg_error_append(text, "%s", rest);
    if (!varies_by_cell(check)) return;
    fg_error_append(text, " (%s %" PRId64, mesh->network ? "link" : "cell",
                    fg_cell_tag(mesh, worst->block, worst->cell));
    if (!mesh->network) {
        double x[3];
        fg_entity_centre(mesh, fg_cell_at(mesh, fg_first_cell(mesh, worst->block) + worst->cell),
                         x);
        fg_error_append(text, " at ");
        fg_append_point(text, x, mesh->space_dimension);
    }
    fg_error_append(text, ")");
}

static bool run_check(FgModel *model, const FgCheck *check) {
    FG_SCRATCH(scratch, model->error);
    Worst worst = {0};
    if (check->where == FG_IN_CELLS) {
        const FgEvaluator *evaluator = prepare_check(&scratch, model, check);
        if (!evaluator) return false;
        worst = find_worst(model, check, evaluator);
    } else if (!search_sides(model, check, &worst)) {
        return false;
    }
    FgError text = {0}, *error = check->warning ? &text : model->error;
    double excess = worst.found ? -worst.margin : -1;
    fg_model_reduce(model, FG_MAXIMUM, &excess, 1);
    const bool here = worst.found && -worst.margin >= excess;
    if (here) describe(model, check, &worst, error);
    if (fg_model_agree(model, !here, error)) return true;
    if (*text.message) fg_model_warn(model, "%s", text.message);
    return check->warning;
}

static bool run_checks(FgModel *model, bool of_state) {
    const FgCheck *checks = model->problem->checks;
    for (const FgCheck *own = checks; own < checks + model->problem->check_count; own++)
        if (((own->function.uses & FG_USES_JETS) != 0) == of_state && !run_check(model, own))
            return false;
    return true;
}

bool fg_run_checks(FgModel *model) { return run_checks(model, false); }
bool fg_check_solution(FgModel *model) { return run_checks(model, true); }

bool fg_check_report_places(FgModel *model) {
    for (int i = 0; i < model->step->quantity_count; i++)
        if (!fg_region(&model->context, &model->step->quantities[i].measure)) return false;
    return true;
}
