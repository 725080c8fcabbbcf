/* The graph of the expressions is flattened once, to a list in which each operation stands after
 * its operands and equal subexpressions are one. A run goes down that list and differs from
 * generated code only in rounding. It calls the C library's functions, so that the numbers which it
 * puts into a solver's source do not depend on the width of the lanes. */
#include "algebra/interpreter.h"

#include "algebra/map.h"

#include <stdlib.h>

typedef struct {
    Expr expr;
    int *operands;   /* places in the list */
    double *numbers; /* a constant; a sum's weights, then its constant; a lookup's rows */
    int row_count;
} Operation;

struct Interpreter {
    int count, output_count;
    Operation *operations;
    int *outputs;
};

static double *numbers_of(FgPool *pool, int count, const fmpq *exact, const fmpq *last) {
    double *numbers = NEW(pool, double, count + 1);
    for (int i = 0; i < count; i++) numbers[i] = double_of(exact + i);
    numbers[count] = double_of(last);
    return numbers;
}

/* Returns the place of `e` in the list. */
static int flatten(FgPool *pool, Interpreter *interpreter, ExprMap *places, Expr e) {
    if (map_find(places, e)) return map_find(places, e)->integer;
    Operation operation = {e, .operands = e->count ? NEW(pool, int, e->count) : NULL};
    for (int i = 0; i < e->count; i++)
        operation.operands[i] = flatten(pool, interpreter, places, e->operands[i]);
    if (e->kind == EXPR_NUMBER || e->kind == EXPR_SUM)
        operation.numbers = numbers_of(pool, e->count, e->weights, &e->number);
    if (is_lookup(e->function)) {
        const LookupTable table = algebra_table(e->algebra, e->index);
        const int last = 2 * table.count - 1;
        operation.numbers = numbers_of(pool, last, table.rows, table.rows + last);
        operation.row_count = table.count;
    }
    *APPEND(pool, interpreter->operations, interpreter->count) = operation;
    return map_put(places, e, (Remembered){.integer = interpreter->count - 1}).integer;
}

const Interpreter *interpreter_create(FgPool *pool, int count, const Expr *outputs) {
    Interpreter *interpreter = NEW(pool, Interpreter, 1);
    interpreter->output_count = count;
    interpreter->outputs = NEW(pool, int, count);
    SCRATCH_MAP(places);
    for (int i = 0; i < count; i++)
        interpreter->outputs[i] = flatten(pool, interpreter, &places, outputs[i]);
    return interpreter;
}

static real sum_of(const Operation *sum, const real *values) {
    real total = fg_all(0);
    for (int i = 0; i < sum->expr->count; i++) total += sum->numbers[i] * values[sum->operands[i]];
    return total + sum->numbers[sum->expr->count];
}

static real product_of(const Operation *product, const real *values) {
    real above = fg_all(1), below = above;
    for (int i = 0; i < product->expr->count; i++) {
        const int power = product->expr->powers[i];
        const real base = values[product->operands[i]];
        *(power > 0 ? &above : &below) *= abs(power) == 1 ? base : fg_pow(base, fg_all(abs(power)));
    }
    return above / below;
}

static real call_of(const Operation *call, const real *values) {
    static double (*const of_one[FN_SIGN])(double) = {sqrt, sin,  cos, tan, asin, acos,  atan, sinh,
                                                      cosh, tanh, exp, log, erf,  floor, fabs};
    static real (*const of_two[])(real, real) = {
        [FN_POW] = fg_pow, [FN_ATAN2] = fg_atan2, [FN_MIN] = fg_min,
        [FN_MAX] = fg_max, [FN_LESS] = fg_less,   [FN_WHEN] = fg_when};
    const Function function = call->expr->function;
    const int *at = call->operands;
    real a = values[at[0]];
    if (call->numbers)
        return (function == FN_LOOKUP ? fg_lookup : fg_lookup_slope)(
            a, call->row_count, (const double(*)[2])call->numbers);
    if (function == FN_BETWEEN) return fg_between(a, values[at[1]], values[at[2]]);
    if (function >= FN_SIGN)
        return function == FN_SIGN ? fg_sign(a) : of_two[function](a, values[at[1]]);
    for (int lane = 0; lane < FG_LANES; lane++) a[lane] = of_one[function](a[lane]);
    return a;
}

void interpreter_run(const Interpreter *interpreter,
                     real (*value_of)(Expr atom, const void *context), const void *context,
                     real *out) {
    real *values = needed(aligned_alloc(sizeof(real), (size_t)interpreter->count * sizeof(real)));
    for (int i = 0; i < interpreter->count; i++) {
        const Operation *operation = &interpreter->operations[i];
        switch (operation->expr->kind) {
        case EXPR_PI: values[i] = fg_all(M_PI); break;
        case EXPR_NUMBER:
        case EXPR_SUM: values[i] = sum_of(operation, values); break;
        case EXPR_PRODUCT: values[i] = product_of(operation, values); break;
        case EXPR_CALL: values[i] = call_of(operation, values); break;
        default: values[i] = value_of(operation->expr, context);
        }
    }
    for (int i = 0; i < interpreter->output_count; i++) out[i] = values[interpreter->outputs[i]];
    free(values);
}

typedef struct {
    double (*value_of)(Expr atom, void *context);
    void *context;
} Scalars;

static real in_all_lanes(Expr atom, const void *context) {
    const Scalars *scalars = context;
    return fg_all(scalars->value_of(atom, scalars->context));
}

double expr_evaluate(Expr e, double (*value_of)(Expr atom, void *context), void *context) {
    if (e->kind == EXPR_NUMBER) return double_of(&e->number);
    FG_SCRATCH(scratch, algebra_pool(e->algebra)->error);
    real value;
    interpreter_run(interpreter_create(&scratch, 1, &e), in_all_lanes,
                    &(Scalars){value_of, context}, &value);
    return value[0];
}
