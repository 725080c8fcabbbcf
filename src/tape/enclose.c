/* Each operation gets a range by interval arithmetic. One that is linear takes it from the corners
 * instead, so a plane that runs along a piece's border is seen to leave the piece whole. A switch
 * whose argument keeps to one side becomes that branch, and what is constant has no trouble. */
#include "tape/enclose.h"

typedef struct {
    const FgEncloser *encloser;
    const FgPiece *piece; /* or NULL */
    const FgBox *box;
    int passes;
    int own;         /* the operation at hand */
    FgGauge trouble; /* its own, if it has any */
} Pass;

static double input_at(const FgGiven *given, const FgOperation *input, const FgCorner *corner) {
    switch (input->code) {
    case FG_OP_X: return corner->x[input->index];
    case FG_OP_XI: return corner->xi[input->index];
    case FG_OP_PARAMETER: return given->parameters[input->index];
    case FG_OP_TIME: return given->t;
    case FG_OP_DATA: return given->data[input->index];
    case FG_OP_CELL_SIZE: return given->cell_size;
    default: return given->tangent[input->index];
    }
}

static int passes_for(const FgPiece *piece) { return (piece->count + FG_LANES - 1) / FG_LANES; }

static void compute(const FgEncloser *encloser, const FgPiece *piece, int own) {
    const FgTape *tape = encloser->tape;
    const FgOperation *operation = &tape->operations[own];
    for (int pass = 0; pass < passes_for(piece); pass++) {
        real *values = encloser->values + pass * tape->count;
        if (!fg_is_input(operation)) values[own] = fg_operate(tape, operation, values);
        for (int lane = 0; fg_is_input(operation) && lane < FG_LANES; lane++)
            values[own][lane] = input_at(&encloser->given, operation,
                                         &piece->corners[(pass * FG_LANES + lane) % piece->count]);
    }
}

void fg_sample(const FgEncloser *encloser, const FgPiece *piece) {
    for (int own = 0; own < encloser->tape->count; own++) compute(encloser, piece, own);
}

static FgRange over_corners(const Pass *pass, const FgGauge *gauge) {
    FgRange range = {HUGE_VAL, -HUGE_VAL};
    for (int corner = 0; corner < pass->piece->count; corner++) {
        const double value = fg_gauge_at(pass->encloser, gauge, corner);
        range = fg_hull(range, (FgRange){value, value});
    }
    return range.low <= range.high ? range : FG_ANY_NUMBER;
}

static FgEnclosure enclose_input(const Pass *pass, const FgOperation *input) {
    const bool moves = input->code <= FG_OP_XI,
               bent = input->code == FG_OP_X && pass->encloser->bent;
    FgEnclosure own = {.shape = bent ? FG_CURVED : moves ? FG_LINEAR : FG_CONSTANT, .trouble = -1};
    if (pass->piece) {
        own.range = over_corners(pass, &(FgGauge){pass->own, .less = -1});
    } else if (input->code == FG_OP_X) {
        own.range = (FgRange){pass->box->low[input->index], pass->box->high[input->index]};
    } else if (input->code == FG_OP_PARAMETER || input->code == FG_OP_TIME) {
        own.range.low = own.range.high = input_at(&pass->encloser->given, input, NULL);
    } else {
        own.range = input->code == FG_OP_XI ? (FgRange){0, 1} : FG_ANY_NUMBER;
        own.shape = FG_CURVED;
    }
    return own;
}

/* Branches */

/* The operation at hand becomes factor * another + constant; with a factor of 0, the constant. */
static FgEnclosure become(const Pass *pass, double factor, int other, double constant) {
    const FgEncloser *encloser = pass->encloser;
    for (int k = 0; k < pass->passes; k++) {
        real *values = encloser->values + k * encloser->tape->count;
        values[pass->own] = factor == 0 ? fg_all(constant) : factor * values[other] + constant;
    }
    FgEnclosure own = encloser->enclosures[other];
    own.range = fg_range_times(own.range, (FgRange){factor, factor});
    own.range = (FgRange){own.range.low + constant, own.range.high + constant};
    own.noise = factor == 0 ? 0 : fabs(factor) * own.noise;
    return own;
}

/* Sets the gauge's shape and slack, and returns its range less that slack at both ends. */
static FgRange measure(const Pass *pass, FgGauge *gauge) {
    const FgEnclosure *all = pass->encloser->enclosures, *a = &all[gauge->value];
    const FgEnclosure *b = gauge->less < 0 ? &(FgEnclosure){.trouble = -1} : &all[gauge->less];
    FgRange range = {a->range.low - b->range.high, a->range.high - b->range.low};
    gauge->shape = all[pass->own].trusted ? FG_LINEAR : a->shape > b->shape ? a->shape : b->shape;
    if (!pass->piece) return range;
    const FgRange seen = over_corners(pass, gauge);
    if (gauge->shape != FG_CURVED) range = seen;
    gauge->slack = pass->encloser->sliver * (seen.high - seen.low) + a->noise + b->noise;
    if (!isfinite(gauge->slack)) gauge->slack = 0;
    const double middle = (range.low + range.high) / 2;
    if (range.high - range.low <= 2 * gauge->slack) return (FgRange){middle, middle};
    return (FgRange){range.low + gauge->slack, range.high - gauge->slack};
}

static FgEnclosure troubled(Pass *pass, FgRange range, FgGauge gauge) {
    const FgEnclosure *all = pass->encloser->enclosures;
    int trouble = all[gauge.value].trouble;
    if (trouble < 0 && gauge.less >= 0) trouble = all[gauge.less].trouble;
    pass->trouble = gauge;
    return (FgEnclosure){range, 0, FG_CURVED, .trouble = trouble < 0 ? pass->own : trouble};
}

enum { BOTH_SIDES = 2 };

/* The sign of a - b throughout the piece, or BOTH_SIDES. */
static int side_of(const Pass *pass, int a, int b, FgGauge *gauge) {
    *gauge = (FgGauge){a, b, .is_switch = true,
                       .code = pass->encloser->tape->operations[pass->own].code};
    const FgRange range = measure(pass, gauge);
    if (fabs(range.low) <= gauge->slack && range.low == range.high) return 0;
    return range.low >= 0 ? 1 : range.high <= 0 ? -1 : BOTH_SIDES;
}

static FgEnclosure enclose_between(Pass *pass, const int *at) {
    FgGauge lower, upper;
    const int above = side_of(pass, at[0], at[1], &lower),
              below = side_of(pass, at[2], at[0], &upper);
    if (above < 0 || below < 0) return become(pass, 0, at[0], 0);
    if (above != BOTH_SIDES && below != BOTH_SIDES) return become(pass, 0, at[0], 1);
    return troubled(pass, (FgRange){0, 1}, above == BOTH_SIDES ? lower : upper);
}

static FgEnclosure enclose_switch(Pass *pass, FgOpcode code, const int *at) {
    const int other = code < FG_OP_MIN ? -1 : at[1];
    FgGauge gauge;
    const int side = side_of(pass, at[0], other, &gauge);
    const FgRange a = pass->encloser->enclosures[at[0]].range;
    if (code == FG_OP_MIN || code == FG_OP_MAX) {
        double (*const pick)(double, double) = code == FG_OP_MIN ? fg_lesser : fg_greater;
        const FgRange b = pass->encloser->enclosures[other].range;
        if (side != BOTH_SIDES) return become(pass, 1, at[(side < 0) == (code == FG_OP_MAX)], 0);
        return troubled(pass, (FgRange){pick(a.low, b.low), pick(a.high, b.high)}, gauge);
    }
    if (side == BOTH_SIDES)
        return troubled(pass,
                        code == FG_OP_ABS ? fg_range_of(code, a)
                                          : (FgRange){code == FG_OP_SIGN ? -1 : 0, 1},
                        gauge);
    if (code == FG_OP_ABS) return become(pass, side, at[0], 0);
    return become(pass, 0, at[0], code == FG_OP_SIGN ? side : side < 0);
}

static FgEnclosure enclose_floor(Pass *pass, int argument) {
    FgGauge gauge = {argument, -1, true, .code = FG_OP_FLOOR};
    const FgRange a = measure(pass, &gauge), steps = {floor(a.low), ceil(a.high) - 1};
    if (steps.low >= steps.high) return become(pass, 0, argument, steps.low);
    gauge.level = ceil((steps.low + steps.high) / 2);
    return troubled(pass, steps, gauge);
}

/* The last row at or before `a`, or -1. */
static int row_before(double a, int count, const double rows[][2]) {
    return !(a >= rows[0][0])        ? -1
           : a >= rows[count - 1][0] ? count - 1
                                     : fg_lookup_row(a, count, rows);
}

static FgEnclosure enclose_lookup(Pass *pass, const FgOperation *operation, int argument) {
    const double(*rows)[2] =
        (const double(*)[2])(pass->encloser->tape->numbers + operation->first_number);
    FgGauge gauge = {argument, -1, true, .code = operation->code};
    const FgRange a = measure(pass, &gauge);
    const int count = operation->index, first = row_before(a.low, count, rows);
    int last = row_before(a.high, count, rows);
    if (last > first && rows[last][0] == a.high) last--;
    if (first == last) {
        const double *row = rows[first < 0 ? 0 : first];
        const double slope = first < 0 ? 0 : fg_lookup_slope(fg_all(row[0]), count, rows)[0];
        if (operation->code == FG_OP_LOOKUP_SLOPE) return become(pass, 0, argument, slope);
        return become(pass, slope, argument, row[1] - slope * row[0]);
    }
    gauge.level = rows[(first + last + 1) / 2][0];
    FgRange range = {HUGE_VAL, -HUGE_VAL};
    for (int i = first < 0 ? 0 : first; i <= last + 1 && i < count; i++)
        range = fg_hull(range, (FgRange){rows[i][1], rows[i][1]});
    return troubled(pass, operation->code == FG_OP_LOOKUP ? range : FG_ANY_NUMBER, gauge);
}

/* Smooth operations */

/* Troubles a function that passes too many of its features. */
static void check_features(Pass *pass, FgEnclosure *own, FgOpcode code, double power, int operand) {
    const FgEncloser *encloser = pass->encloser;
    const FgEnclosure *a = &encloser->enclosures[operand];
    if (own->trouble >= 0 || a->shape == FG_CONSTANT || encloser->enclosures[pass->own].trusted ||
        !(fg_features(code, power, a->range) > encloser->most_features))
        return;
    own->trouble = pass->own;
    pass->trouble = (FgGauge){operand, -1, .power = power, .code = code, .shape = a->shape};
}

static void add_operand(FgEnclosure *own, const FgEnclosure *operand) {
    if (own->trouble < 0) own->trouble = operand->trouble;
    if (operand->shape > own->shape) own->shape = operand->shape;
}

static FgEnclosure enclose_sum(const FgEnclosure *all, int count, const int *at,
                               const double *weights) {
    FgEnclosure own = {{weights[count], weights[count]}, .trouble = -1};
    for (int i = 0; i < count; i++) {
        const FgRange term = fg_range_times(all[at[i]].range, (FgRange){weights[i], weights[i]});
        own.range = (FgRange){own.range.low + term.low, own.range.high + term.high};
        own.noise += fabs(weights[i]) * all[at[i]].noise;
        add_operand(&own, &all[at[i]]);
    }
    return own;
}

static FgEnclosure enclose_product(Pass *pass, int count, const int *at, const double *powers) {
    const FgEnclosure *all = pass->encloser->enclosures;
    FgEnclosure own = {{1, 1}, .trouble = -1};
    for (int i = 0; i < count; i++) {
        const FgEnclosure *factor = &all[at[i]];
        const FgRange raised = fg_range_power(factor->range, powers[i]);
        const bool curves =
            factor->shape != FG_CONSTANT && (own.shape != FG_CONSTANT || powers[i] != 1);
        own.noise = own.noise * fg_range_size(raised) +
                    (powers[i] == 1 ? factor->noise * fg_range_size(own.range) : 0);
        own.range = fg_range_times(own.range, raised);
        add_operand(&own, factor);
        if (curves) own.shape = FG_CURVED;
    }
    for (int i = 0; i < count; i++) check_features(pass, &own, FG_OP_POW, powers[i], at[i]);
    return own;
}

static FgEnclosure enclose_function(Pass *pass, const FgOperation *operation, const int *at) {
    const FgEnclosure *a = &pass->encloser->enclosures[at[0]];
    const FgEnclosure *b = &pass->encloser->enclosures[at[operation->count - 1]];
    const FgOpcode code = operation->code;
    FgEnclosure own = {.trouble = -1};
    if (code == FG_OP_WHEN && a->shape == FG_CONSTANT)
        return become(pass, a->range.low != 0, at[1], 0);
    if (code == FG_OP_WHEN)
        own.range = fg_hull(b->range, (FgRange){0, 0});
    else if (code == FG_OP_ATAN2)
        own.range = (FgRange){-M_PI, M_PI};
    else if (code != FG_OP_POW)
        own.range = fg_range_of(code, a->range);
    else if (b->shape == FG_CONSTANT)
        own.range = fg_range_power(a->range, b->range.low);
    else
        own.range =
            fg_range_of(FG_OP_EXP, fg_range_times(b->range, fg_range_of(FG_OP_LOG, a->range)));
    add_operand(&own, a);
    add_operand(&own, b);
    if (own.shape != FG_CONSTANT) own.shape = FG_CURVED;
    check_features(pass, &own, code, b->shape == FG_CONSTANT ? b->range.low : 1, at[0]);
    return own;
}

static FgEnclosure enclose_operation(Pass *pass) {
    const FgTape *tape = pass->encloser->tape;
    const FgOperation *operation = &tape->operations[pass->own];
    const int *at = tape->operands + operation->first_operand;
    const double *numbers = tape->numbers + operation->first_number;
    if (fg_is_input(operation)) return enclose_input(pass, operation);
    switch (operation->code) {
    case FG_OP_SUM: return enclose_sum(pass->encloser->enclosures, operation->count, at, numbers);
    case FG_OP_PRODUCT: return enclose_product(pass, operation->count, at, numbers);
    case FG_OP_FLOOR: return enclose_floor(pass, at[0]);
    case FG_OP_LOOKUP:
    case FG_OP_LOOKUP_SLOPE: return enclose_lookup(pass, operation, at[0]);
    case FG_OP_BETWEEN: return enclose_between(pass, at);
    case FG_OP_ABS:
    case FG_OP_SIGN:
    case FG_OP_MIN:
    case FG_OP_MAX:
    case FG_OP_LESS: return enclose_switch(pass, operation->code, at);
    default: return enclose_function(pass, operation, at);
    }
}

static int enclose(Pass *pass) {
    const FgEncloser *encloser = pass->encloser;
    const FgTape *tape = encloser->tape;
    for (pass->own = 0; pass->own < tape->count; pass->own++) {
        if (pass->piece) compute(encloser, pass->piece, pass->own);
        FgEnclosure own = enclose_operation(pass);
        if (!(own.range.low <= own.range.high)) own.range = FG_ANY_NUMBER;
        if (pass->piece && own.shape != FG_CURVED)
            own.range = over_corners(pass, &(FgGauge){pass->own, .less = -1});
        if (own.range.low == own.range.high) own.shape = FG_CONSTANT;
        if (own.shape == FG_CONSTANT) own.trouble = -1;
        own.noise += 2 * DBL_EPSILON * fg_range_size(own.range);
        own.trusted = encloser->enclosures[pass->own].trusted;
        encloser->enclosures[pass->own] = own;
    }
    for (int i = 0; i < tape->output_count; i++)
        if (encloser->enclosures[tape->outputs[i]].trouble >= 0)
            return encloser->enclosures[tape->outputs[i]].trouble;
    return -1;
}

int fg_enclose(const FgEncloser *encloser, const FgPiece *piece, FgGauge *gauge) {
    Pass pass = {encloser, piece, .passes = passes_for(piece)};
    pass.own = enclose(&pass);
    if (pass.own >= 0) enclose_operation(&pass);
    *gauge = pass.trouble;
    return pass.own;
}

int fg_enclose_box(const FgEncloser *encloser, const FgBox *box) {
    return enclose(&(Pass){encloser, .box = box});
}
