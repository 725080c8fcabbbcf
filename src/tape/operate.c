#include "tape/operate.h"

double fg_function_of(FgOpcode code, double a) {
    static double (*const functions[FG_OP_SIGN])(double) = {
        sqrt, sin, cos, tan, asin, acos, atan, sinh, cosh, tanh, exp, log, erf, floor, fabs};
    return functions[code](a);
}

static real product_of(int count, const int *at, const double *powers, const real *values) {
    real above = fg_all(1), below = above;
    for (int i = 0; i < count; i++) {
        const real base = values[at[i]];
        const double power = fabs(powers[i]);
        *(powers[i] > 0 ? &above : &below) *= power == 1   ? base
                                              : power == 2 ? base * base
                                                           : fg_pow(base, fg_all(power));
    }
    return above / below;
}

real fg_operate(const FgTape *tape, const FgOperation *operation, const real *values) {
    const int *at = tape->operands + operation->first_operand, count = operation->count;
    const double *numbers = tape->numbers + operation->first_number;
    real a = fg_all(0);
    if (operation->code == FG_OP_SUM) {
        for (int i = 0; i < count; i++) a += numbers[i] * values[at[i]];
        return a + numbers[count];
    }
    a = values[at[0]];
    switch (operation->code) {
    case FG_OP_PRODUCT: return product_of(count, at, numbers, values);
    case FG_OP_SIGN: return fg_sign(a);
    case FG_OP_LOOKUP: return fg_lookup(a, operation->index, (const double(*)[2])numbers);
    case FG_OP_LOOKUP_SLOPE:
        return fg_lookup_slope(a, operation->index, (const double(*)[2])numbers);
    case FG_OP_POW: return fg_pow(a, values[at[1]]);
    case FG_OP_ATAN2: return fg_atan2(a, values[at[1]]);
    case FG_OP_MIN: return fg_min(a, values[at[1]]);
    case FG_OP_MAX: return fg_max(a, values[at[1]]);
    case FG_OP_LESS: return fg_less(a, values[at[1]]);
    case FG_OP_WHEN: return fg_when(a, values[at[1]]);
    case FG_OP_BETWEEN: return fg_between(a, values[at[1]], values[at[2]]);
    default: break;
    }
    for (int lane = 0; lane < FG_LANES; lane++) a[lane] = fg_function_of(operation->code, a[lane]);
    return a;
}

bool fg_tape_has(const FgTape *tape, FgOpcode code) {
    for (int i = 0; i < tape->count; i++)
        if (tape->operations[i].code == code) return true;
    return false;
}
