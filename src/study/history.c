/* Runs of steps are halved until the data is smooth on them. In a step where it is not, the ends of
 * its smooth pieces are the knots, and of those only the ones are kept that a straight line between
 * the others would miss: Douglas and Peucker's method. So a finely tabulated curve cuts no step. */
#include "study/history.h"

#include "base/number.h"

/* A step is left whole up to this many features: a third of a wave, or a Gaussian's width. */
static const double FEATURES_IN_A_STEP = 2, FEATURES_IN_A_PIECE = 1;
/* As shares of the data's range: how far it may stray from a straight line, and what is a jump. */
static const double STRAY = 0.005, JUMP = 1e-8;

enum { STEPS_AHEAD = 1 << 16, MOST_PIECES = 1 << 14, DEEPEST = 100, KNOTS_ON_A_CURVE = 8 };

typedef struct {
    FgHistory *history;
    FgPool *scratch;
    int outputs;
    bool measuring; /* the first pass finds only the ranges */
    double from, step;
    bool failed;

    /* Of one step. A knot has its time, each output just before it, and each just after it. */
    int count;
    FgRange padded;
    bool kinks; /* it has some inside, besides any at its ends */
    double *knots, *scales, *areas;
} Plan;

double fg_history_slack(const FgModel *model, double t) {
    return 1e-10 * model->time_step + 256 * DBL_EPSILON * fabs(t);
}

double fg_beside(const FgModel *model, const FgBreak *jump, int side) {
    return jump->t + side * (1e-12 * model->time_step + 64 * DBL_EPSILON * fabs(jump->t));
}

double fg_history_change(const FgHistory *history, double from, double to) {
    const FgEncloser *encloser = &history->encloser;
    const FgPiece ends = fg_segment(from, to);
    double most = 0;
    fg_sample(encloser, &ends);
    for (int k = 0; k < encloser->tape->output_count; k++) {
        const int output = encloser->tape->outputs[k];
        const double change =
            fabs(fg_value_at(encloser, output, 1) - fg_value_at(encloser, output, 0));
        if (change > 0)
            most =
                fg_greater(most, change / fabs(history->ranges[k].high - history->ranges[k].low));
    }
    return most;
}

/* Knots */

static double *knot(const Plan *plan, int index) {
    return plan->knots + (int64_t)index * (1 + 2 * plan->outputs);
}

static double *before(const Plan *plan, int index) { return knot(plan, index) + 1; }
static double *after(const Plan *plan, int index) { return before(plan, index) + plan->outputs; }

static void read_corner(const Plan *plan, int corner, double *values) {
    const FgEncloser *encloser = &plan->history->encloser;
    for (int k = 0; k < plan->outputs; k++) {
        values[k] = fg_value_at(encloser, encloser->tape->outputs[k], corner);
        if (isfinite(values[k]))
            plan->history->ranges[k] =
                fg_hull(plan->history->ranges[k], (FgRange){values[k], values[k]});
    }
}

static void set_knot(const Plan *plan, int index, double t, int corner) {
    *knot(plan, index) = t;
    read_corner(plan, corner, before(plan, index));
    read_corner(plan, corner, after(plan, index));
}

static void add_piece(void *user, const FgPiece *piece) {
    Plan *plan = user;
    const FgEncloser *encloser = &plan->history->encloser;
    const double from = piece->corners[0].x[0], to = piece->corners[1].x[0];
    int parts = 1;
    for (int k = 0; k < plan->outputs; k++)
        if (encloser->enclosures[encloser->tape->outputs[k]].shape == FG_CURVED)
            parts = KNOTS_ON_A_CURVE;
    plan->failed |= !FG_RESERVE(plan->scratch, plan->knots,
                                (int64_t)(plan->count + parts + 1) * (1 + 2 * plan->outputs));
    if (plan->failed) return;
    const double margin = 4 * fg_history_slack(plan->history->model, to);
    plan->kinks |= from > plan->padded.low + margin && from < plan->padded.high - margin;
    if (plan->count == 0) set_knot(plan, plan->count++, from, 0);
    read_corner(plan, 0, after(plan, plan->count - 1));
    set_knot(plan, plan->count + parts - 1, to, 1);
    for (int i = 1; i < parts; i++) {
        const FgPiece inner = fg_segment(from + (to - from) * i / parts, to);
        fg_sample(encloser, &inner);
        set_knot(plan, plan->count + i - 1, inner.corners[0].x[0], 0);
    }
    plan->count += parts;
}

/* Breaks */

static void add_break(Plan *plan, FgBreak added) {
    FgHistory *history = plan->history;
    plan->failed |= !FG_RESERVE(&history->pool, history->breaks, history->count + 1);
    if (!plan->failed) history->breaks[history->count++] = added;
}

/* A pulse that stands alone in its step is judged by its own height, however small that is. */
static void set_scales(Plan *plan) {
    for (int k = 0; k < plan->outputs; k++) {
        const double ends =
            fg_greater(fabs(after(plan, 0)[k]), fabs(before(plan, plan->count - 1)[k]));
        const FgRange range = plan->history->ranges[k];
        double peak = plan->areas[k] = 0;
        for (int i = 1; i < plan->count; i++) {
            const double left = fabs(after(plan, i - 1)[k]), right = fabs(before(plan, i)[k]);
            peak = fg_greater(peak, fg_greater(left, right));
            plan->areas[k] += (*knot(plan, i) - *knot(plan, i - 1)) * (left + right) / 2;
        }
        plan->scales[k] = fg_greater(range.high - range.low, 1e-6 * fg_range_size(range));
        if (peak > 2 * ends) plan->scales[k] = fg_lesser(plan->scales[k], peak);
    }
}

static bool is_jump(const Plan *plan, int index) {
    for (int k = 0; k < plan->outputs; k++)
        if (fabs(after(plan, index)[k] - before(plan, index)[k]) > JUMP * plan->scales[k])
            return true;
    return false;
}

/* In a step that is cut anyway, the long, low tail of a pulse must not add to its area. */
static void add_bends(Plan *plan, int first, int last, bool cut) {
    const double from = *knot(plan, first), length = *knot(plan, last) - from;
    double worst = STRAY;
    int chosen = -1;
    for (int i = first + 1; i < last; i++)
        for (int k = 0; k < plan->outputs; k++) {
            const double start = after(plan, first)[k], rise = before(plan, last)[k] - start;
            const double stray =
                fabs(before(plan, i)[k] - start - rise * (*knot(plan, i) - from) / length);
            const double scale =
                cut ? fg_lesser(plan->scales[k], plan->areas[k] / length) : plan->scales[k];
            if (stray > worst * scale) worst = stray / scale, chosen = i;
        }
    if (chosen < 0) return;
    add_bends(plan, first, chosen, true);
    add_break(plan, (FgBreak){*knot(plan, chosen), false});
    plan->history->uneven = true;
    add_bends(plan, chosen, last, true);
}

/* The knots run a little past both ends of the step. Those at its start were the last step's. */
static void add_breaks(Plan *plan, double from, double to) {
    const double slack = fg_history_slack(plan->history->model, to);
    const int64_t earlier = plan->history->count;
    set_scales(plan);
    for (int first = 0, i = 1; i < plan->count; i++) {
        const double t = *knot(plan, i);
        const bool jumps = is_jump(plan, i), at_end = t >= to - slack;
        if (!jumps && !at_end) continue;
        add_bends(plan, first, i, false);
        first = i;
        if (i == plan->count - 1 || (t <= from + slack && from > plan->from)) continue;
        add_break(plan, (FgBreak){t, jumps});
        plan->history->uneven |= jumps && t > plan->from + slack;
    }
    /* A kink that cuts no step is still passed. */
    if (plan->kinks && plan->history->count == earlier && to < plan->history->end)
        add_break(plan, (FgBreak){to, false});
}

static void examine_step(Plan *plan, const FgPiece *padded, double from, double to) {
    FgModel *model = plan->history->model;
    FgResolver resolver = {plan->history->encloser, DEEPEST, MOST_PIECES, .visit = add_piece, plan};
    resolver.encloser.most_features = FEATURES_IN_A_PIECE;
    plan->count = 0;
    plan->kinks = false;
    plan->padded = (FgRange){padded->corners[0].x[0], padded->corners[1].x[0]};
    fg_resolve(&resolver, padded);
    if (resolver.room >= 0) {
        if (!plan->measuring && !plan->failed) add_breaks(plan, from, to);
        return;
    }
    fg_model_warn(model,
                  "%s: the data jumps or swings thousands of times within a step, and is only "
                  "sampled; use a smaller --step",
                  model->problem->spec);
    plan->step = 0;
}

static void scan(Plan *plan, int64_t first, int64_t end) {
    const FgHistory *history = plan->history;
    const double from = plan->from + (double)first * plan->step;
    const double to = fmin(plan->from + (double)end * plan->step, history->end);
    const double slack = fg_history_slack(history->model, to);
    const FgPiece padded = fg_segment(from - slack, to + slack);
    FgGauge gauge;
    if (plan->failed || plan->step == 0 || fg_enclose(&history->encloser, &padded, &gauge) < 0)
        return;
    if (end - first == 1) {
        examine_step(plan, &padded, from, to);
        return;
    }
    scan(plan, first, (first + end) / 2);
    scan(plan, (first + end) / 2, end);
}

bool fg_history_plan(FgHistory *history, FgModel *model, double from) {
    FG_SCRATCH(scratch, model->error);
    const FgTape *tape = model->step->history;
    const double steps = fmin(STEPS_AHEAD, fmax(1, ceil((model->stop - from) / model->time_step)));
    const bool uneven = history->uneven;
    fg_pool_free(&history->pool);
    *history = (FgHistory){fg_pool(model->error), model,
                           .end = fmin(from + steps * model->time_step, model->stop), uneven};
    history->encloser =
        (FgEncloser){tape,
                     {.parameters = model->parameters},
                     FEATURES_IN_A_STEP,
                     .values = FG_NEW(&history->pool, real, FG_PASSES * tape->count),
                     FG_NEW(&history->pool, FgEnclosure, tape->count)};
    history->ranges = FG_NEW(&history->pool, FgRange, tape->output_count);
    Plan plan = {history,
                 &scratch,
                 tape->output_count,
                 true,
                 from,
                 model->time_step,
                 .scales = FG_NEW(&scratch, double, tape->output_count),
                 FG_NEW(&scratch, double, tape->output_count)};
    if (!history->encloser.values || !history->encloser.enclosures || !history->ranges ||
        !plan.scales || !plan.areas)
        return false;
    for (int k = 0; k < plan.outputs; k++) history->ranges[k] = (FgRange){HUGE_VAL, -HUGE_VAL};
    const FgPiece whole = fg_segment(from, history->end);
    fg_sample(&history->encloser, &whole);
    for (int corner = 0; corner < 2; corner++) read_corner(&plan, corner, plan.scales);
    scan(&plan, 0, (int64_t)steps);
    plan.measuring = false;
    scan(&plan, 0, (int64_t)steps);
    return !plan.failed;
}
