/* Sides are compared in the reported values, and not in the probes: the normal part of a probed
 * flux has one value, though its components have two. A probe on one side is the quotient of two
 * means, of the value there and of 1 there; so on any other side it is not a number, and is passed
 * over. */
#include "model/report.h"

#include "base/number.h"
#include "model/interface.h"
#include "model/sides.h"

/* Of two values as large as each other to this share, the positive counts as larger. */
static const double TIE = 1e-6;

typedef struct {
    int count;
    int *quantities;
    FgFunction *functions;
    FgSides sides;
} Point;

typedef struct {
    FgPool *pool;
    FgModel *model;
    Point *points; /* [places] */
    double *measured;
    real *lanes;
    double *values; /* [outputs] */
} Report;

static bool measure(Report *report) {
    FgModel *model = report->model;
    const FgStep *step = model->step;
    for (int i = 0; i < step->quantity_count; i++) {
        const FgQuantity *quantity = &step->quantities[i];
        if (quantity->form) {
            if (!fg_integrate(&model->context, quantity->form, report->measured + i, NULL) ||
                !fg_check_interface(model, quantity))
                return false;
            continue;
        }
        Point *point = &report->points[quantity->measure.place];
        if (!FG_RESERVE(report->pool, point->quantities, point->count + 1) ||
            !FG_RESERVE(report->pool, point->functions, point->count + 1))
            return false;
        point->quantities[point->count] = i;
        point->functions[point->count++] = quantity->probe;
    }
    fg_model_reduce(model, FG_SUM, report->measured, (size_t)step->quantity_count);
    for (int place = 0; place < model->problem->place_count; place++) {
        Point *point = &report->points[place];
        if (point->count && !fg_probe(report->pool, model, &(FgMeasure){FG_AT_POINTS, place},
                                      point->functions, point->count, &point->sides))
            return false;
        for (int k = 0; k < point->count; k++)
            report->measured[point->quantities[k]] = point->sides.means[k];
    }
    return true;
}

static void evaluate(const Report *report, double *values) {
    const FgModel *model = report->model;
    const FgPoint at = {
        .measured = report->measured, .parameters = model->parameters, .t = model->context.t};
    fg_call(&model->step->report, &at, report->lanes);
    for (int i = 0; i < model->step->report.output_count; i++) values[i] = report->lanes[i][0];
}

/* With other values for the probes at a point, of which the one `moved` has its doubt added. */
static void evaluate_with(const Report *report, const Point *point, const double *probed, int moved,
                          double *values) {
    for (int k = 0; k < point->count; k++)
        report->measured[point->quantities[k]] =
            probed[k] + (k == moved ? point->sides.doubts[k] : 0);
    evaluate(report, values);
    for (int k = 0; k < point->count; k++)
        report->measured[point->quantities[k]] = point->sides.means[k];
}

/* "'tip'", or "entry 2 of 'flux'". */
static void append_output(FgError *text, const FgStep *step, int output) {
    const FgReported *item = step->reported;
    for (; output >= item->count; item++) output -= item->count;
    if (item->list) fg_error_append(text, "entry %d of ", output + 1);
    fg_error_append(text, "'%s'", item->name);
}

static const char *cure(const FgMesh *mesh, const char *first_side) {
    if (strchr(first_side, '\'')) return "name the region, as in probe(e, point, \"steel\")";
    if (mesh->network)
        return "pick the link by its data, as in probe(e, node(2), between(data \"id\", 3, 3))";
    return "probe just beside the point, or name the side, as in probe(e, point, less(x, 1))";
}

/* on_sides[sides][outputs] */
static void warn_of_sides(const Report *report, const Point *point, int output,
                          const double *on_sides, const char *taken) {
    enum { MOST_LISTED = 8 };
    FgModel *model = report->model;
    const FgSides *sides = &point->sides;
    const FgQuantity *first = &model->step->quantities[point->quantities[0]];
    FgError text;
    fg_error_set(&text, FG_OK, "%s: ", first->probe.origin);
    append_output(&text, model->step, output);
    fg_error_append(&text, " has %s values at %s, %s", sides->count == 2 ? "two" : "several",
                    model->places[first->measure.place].label, sides->cause);
    for (int s = 0, listed = 0; s < sides->count && listed < MOST_LISTED; s++) {
        const double value = on_sides[s * model->step->report.output_count + output];
        if (isfinite(value))
            fg_error_append(&text, "%s %s %s", listed++ ? "," : ":",
                            fg_format_rounded(value, 6).text, sides->names[s]);
    }
    fg_model_warn(model, "%s. The report has %s; for one side, %s", text.message, taken,
                  cure(&model->mesh, sides->names[0]));
}

/* Members that differ have no mean: the largest stands for them. Only the first entry of a
 * list earns a warning. */
static void judge(const Report *report, const Point *point, const double *on_sides,
                  const double *doubts) {
    const FgStep *step = report->model->step;
    int output = 0;
    for (const FgReported *item = step->reported; item < step->reported + step->reported_count;
         item++)
        for (int end = output + item->count, warned = 0; output < end; output++) {
            double low = INFINITY, high = -INFINITY, *value = &report->values[output];
            for (int s = 0; s < point->sides.count; s++) {
                const double own = on_sides[s * step->report.output_count + output];
                if (isfinite(own)) low = fmin(low, own), high = fmax(high, own);
            }
            const double largest = high >= -low * (1 - TIE) ? high : low;
            const double allowed = doubts[output] + FG_NOTABLE_JUMP * fabs(largest);
            if (!(low <= high)) continue;
            const bool cancels = *value < low - allowed || *value > high + allowed ||
                                 (point->sides.joint && high - low > allowed);
            if (cancels && report->model->mesh.dimension == 1) *value = largest;
            if (high - low > allowed && !warned++)
                warn_of_sides(report, point, output, on_sides,
                              *value == largest ? "the largest" : "their mean");
        }
}

static bool compare_sides(const Report *report, const Point *point) {
    FG_SCRATCH(scratch, report->model->error);
    const FgSides *sides = &point->sides;
    const int outputs = report->model->step->report.output_count;
    double *on_sides = FG_NEW(&scratch, double, (sides->count + 3) * outputs);
    if (!on_sides) return false;
    double *moved = on_sides + sides->count * outputs, *sum = moved + outputs;
    double *doubts = sum + outputs;
    for (int s = 0; s < sides->count; s++) {
        const double *probed = sides->values + s * point->count;
        double *own = on_sides + s * outputs;
        evaluate_with(report, point, probed, -1, own);
        memset(sum, 0, (size_t)outputs * sizeof *sum);
        for (int k = 0; k < point->count; k++) {
            evaluate_with(report, point, probed, k, moved);
            for (int i = 0; i < outputs; i++) sum[i] += fabs(moved[i] - own[i]);
        }
        for (int i = 0; i < outputs; i++) doubts[i] = fmax(doubts[i], sum[i]);
    }
    judge(report, point, on_sides, doubts);
    return true;
}

/* The probe whose side has no cell at its point, if that is why an output is not finite. */
static const FgQuantity *find_empty_side(const Report *report, int output) {
    const FgStep *step = report->model->step;
    const FgQuantity *found = NULL;
    double *values = FG_NEW(report->pool, double, step->report.output_count);
    for (int i = 0; values && !found && i < step->quantity_count; i++) {
        const FgQuantity *quantity = &step->quantities[i];
        if (quantity->form || quantity->probe.uses & FG_USES_JETS || report->measured[i] != 0)
            continue;
        report->measured[i] = 1;
        evaluate(report, values);
        report->measured[i] = 0;
        if (isnan(report->values[output]) && isfinite(values[output])) found = quantity;
    }
    return found;
}

static void warn_unless_finite(const Report *report, const char *name, int output) {
    FgModel *model = report->model;
    if (isfinite(report->values[output])) return;
    const FgQuantity *empty = find_empty_side(report, output);
    if (empty)
        fg_model_warn(model,
                      "%s: the reported value '%s' is not finite: %s does not touch the side that "
                      "its probe names",
                      empty->probe.origin, name, model->places[empty->measure.place].label);
    else
        fg_model_warn(model, "%s: the reported value '%s' is not finite",
                      model->step->report.origin, name);
}

bool fg_model_report(FgPool *pool, FgModel *model, FgNamedValues *named) {
    const FgStep *step = model->step;
    if (!step->report.evaluate) return true;
    FG_SCRATCH(scratch, model->error);
    Report report = {&scratch,
                     model,
                     FG_NEW(&scratch, Point, model->problem->place_count),
                     FG_NEW(&scratch, double, step->quantity_count),
                     FG_NEW(&scratch, real, step->report.output_count),
                     FG_NEW(pool, double, step->report.output_count)};
    named->items = FG_NEW(pool, FgNamedValue, step->reported_count);
    if (!report.points || !report.measured || !report.lanes || !report.values || !named->items ||
        !measure(&report))
        return false;
    evaluate(&report, report.values);
    for (int place = 0; place < model->problem->place_count; place++)
        if (report.points[place].sides.count > 1 && !compare_sides(&report, &report.points[place]))
            return false;
    for (int output = 0; named->count < step->reported_count; named->count++) {
        const FgReported *item = &step->reported[named->count];
        named->items[named->count] =
            (FgNamedValue){item->name, item->count, item->list, report.values + output};
        for (int i = 0; i < item->count; i++) warn_unless_finite(&report, item->name, output++);
    }
    return true;
}
