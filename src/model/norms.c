/* The distance from the exact solution. */
#include "assembly/evaluate.h"
#include "model/results.h"

/* The square of the error starts at degree 2 p + 2. On a coarse mesh the next terms matter too. */
enum { COARSE_CELLS = 5000, EXTRA_DEGREE = 2, COARSE_EXTRA_DEGREE = 8 };

/* out[fields][2]. The jets are laid out as the exact function's outputs are. */
static void square_errors(const void *user, const FgPoint *at, real *out) {
    const FgModel *model = user;
    const FgProblem *problem = model->problem;
    const FgStep *step = model->step;
    const int axes = problem->space_dimension;
    real exact[step->exact.output_count];
    fg_call(&step->exact, at, exact);
    for (int f = 0; f < step->space->field_count; f++) {
        const FgField *field = &step->space->fields[f];
        real value = fg_all(0), slope = fg_all(0);
        for (int c = 0; field->has_exact && c < field->components; c++) {
            const int first = (field->first_component + c) * (1 + axes);
            real error = at->jets[first] - exact[first], along = fg_all(0);
            value += error * error;
            for (int axis = 0; axis < axes; axis++) {
                error = at->jets[first + 1 + axis] - exact[first + 1 + axis];
                if (problem->dimension < axes)
                    along += error * at->tangent[axis];
                else
                    slope += error * error;
            }
            slope += along * along;
        }
        out[2 * f] = value;
        out[2 * f + 1] = slope;
    }
}

static bool integrate_squares(FgPool *pool, FgModel *model, double *squares) {
    const FgProblem *problem = model->problem;
    const FgStep *step = model->step;
    const int width = 1 + problem->space_dimension,
              jet_count = step->space->component_count * width;
    FgJet *jets = FG_NEW(pool, FgJet, jet_count);
    if (!jets) return false;
    for (int j = 0; j < jet_count; j++) {
        jets[j].component = j / width;
        if (j % width > 0) jets[j].derivative[j % width - 1] = 1;
    }
    const int extra = model->total_cells <= COARSE_CELLS ? COARSE_EXTRA_DEGREE : EXTRA_DEGREE;
    int degree[FG_SHAPE_COUNT] = {0};
    for (int f = 0; f < step->space->field_count; f++)
        for (int shape = 0; shape < FG_SHAPE_COUNT; shape++) {
            const FgElement *element = step->space->fields[f].elements[shape];
            if (element && 2 * element->degree + extra > degree[shape])
                degree[shape] = 2 * element->degree + extra;
        }
    const unsigned tangent = problem->dimension < problem->space_dimension ? FG_USES_TANGENT : 0;
    const FgFunction integrand = {.output_count = 2 * step->space->field_count,
                                  .uses = step->exact.uses | FG_USES_JETS | tangent,
                                  .jet_count = jet_count,
                                  .jets = jets,
                                  .evaluate = square_errors,
                                  .closure = model};
    const FgMeasure cells = {FG_OVER_CELLS, -1, false};
    if (!fg_integrate(&model->context, &cells, degree, &integrand, squares, NULL)) return false;
    fg_model_reduce(model, FG_SUM, squares, 2 * (size_t)step->space->field_count);
    return true;
}

bool fg_model_error_norms(FgPool *pool, FgModel *model, FgNamedValues *norms) {
    static const char *const names[] = {"l2", "h1"};
    const FgProblem *problem = model->problem;
    const FgStep *step = model->step;
    *norms = (FgNamedValues){0};
    if (!step->exact.evaluate) return true;
    const int count = 2 + 2 * step->space->field_count;
    double *values = FG_NEW(pool, double, count);
    norms->items = FG_NEW(pool, FgNamedValue, count);
    if (!values || !norms->items || !integrate_squares(pool, model, values + 2)) return false;
    for (int i = 2; i < count; i++) values[i % 2] += values[i];
    for (int i = 0; i < count; i++) {
        const FgField *field = i < 2 ? NULL : &step->space->fields[i / 2 - 1];
        if (field && !field->has_exact) continue;
        const char *name = field ? fg_dotted_name(pool, names[i % 2], field->name) : names[i % 2];
        if (!name) return false;
        values[i] = sqrt(values[i]);
        norms->items[norms->count++] = (FgNamedValue){name, 1, false, &values[i]};
    }
    if (norms->count == 4) norms->count = 2;
    if (!isfinite(values[0] + values[1]))
        fg_model_warn(model, "%s: the exact solution is not finite everywhere in the mesh",
                      step->exact.origin ? step->exact.origin : problem->spec);
    return true;
}
