/* The graph of the expressions is flattened once, to a list in which each operation stands after
 * its operands and equal subexpressions are one. A run goes down that list with the functions of
 * base/lanes.h, so it differs from generated code only in rounding. */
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
static int flatten(Interpreter *interpreter, ExprMap *places, Expr e) {
    if (map_find(places, e)) return map_find(places, e)->integer;
    FgPool *pool = algebra_pool(e->algebra);
    Operation operation = {e, .operands = e->count ? NEW(pool, int, e->count) : NULL};
    for (int i = 0; i < e->count; i++)
        operation.operands[i] = flatten(interpreter, places, e->operands[i]);
    if (e->kind == EXPR_NUMBER || e->kind == EXPR_SUM)
        operation.numbers = numbers_of(pool, e->count, e->weights, &e->number);
    if (e->kind == EXPR_CALL && (e->function == FN_LOOKUP || e->function == FN_LOOKUP_SLOPE)) {
        const LookupTable table = algebra_table(e->algebra, e->index);
        const int last = 2 * table.count - 1;
        operation.numbers = numbers_of(pool, last, table.rows, table.rows + last);
        operation.row_count = table.count;
    }
    *APPEND(pool, interpreter->operations, interpreter->count) = operation;
    return map_put(places, e, (Remembered){.integer = interpreter->count - 1}).integer;
}

const Interpreter *interpreter_create(int count, const Expr *outputs) {
    FgPool *pool = algebra_pool(outputs[0]->algebra);
    Interpreter *interpreter = NEW(pool, Interpreter, 1);
    interpreter->output_count = count;
    interpreter->outputs = NEW(pool, int, count);
    ExprMap places = {0};
    for (int i = 0; i < count; i++)
        interpreter->outputs[i] = flatten(interpreter, &places, outputs[i]);
    map_free(&places);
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
    static real (*const of_one[])(real) = {
        [FN_SQRT] = fg_sqrt, [FN_SIN] = fg_sin,     [FN_COS] = fg_cos,   [FN_TAN] = fg_tan,
        [FN_ASIN] = fg_asin, [FN_ACOS] = fg_acos,   [FN_ATAN] = fg_atan, [FN_SINH] = fg_sinh,
        [FN_COSH] = fg_cosh, [FN_TANH] = fg_tanh,   [FN_EXP] = fg_exp,   [FN_LOG] = fg_log,
        [FN_ERF] = fg_erf,   [FN_FLOOR] = fg_floor, [FN_ABS] = fg_abs,   [FN_SIGN] = fg_sign};
    static real (*const of_two[])(real, real) = {
        [FN_POW] = fg_pow, [FN_ATAN2] = fg_atan2, [FN_MIN] = fg_min,
        [FN_MAX] = fg_max, [FN_LESS] = fg_less,   [FN_WHEN] = fg_when};
    const Function function = call->expr->function;
    const int *at = call->operands;
    if (call->numbers)
        return (function == FN_LOOKUP ? fg_lookup : fg_lookup_slope)(
            values[at[0]], call->row_count, (const double(*)[2])call->numbers);
    if (function == FN_BETWEEN) return fg_between(values[at[0]], values[at[1]], values[at[2]]);
    return call->expr->count == 1 ? of_one[function](values[at[0]])
                                  : of_two[function](values[at[0]], values[at[1]]);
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
