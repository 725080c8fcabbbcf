/* A run goes down the expressions' tape, and differs from generated code only in rounding. */
#include "algebra/interpreter.h"

#include "algebra/integral.h"
#include "tape/operate.h"

#include <stdlib.h>

struct Interpreter {
    const Tape *tape;
    const Tape **integrands; /* by operation */
};

const Interpreter *interpreter_create(FgPool *pool, int count, const Expr *outputs) {
    Interpreter *interpreter = NEW(pool, Interpreter, 1);
    Expr *lowered = NEW(pool, Expr, count);
    for (int i = 0; i < count; i++) lowered[i] = expr_lower_integrals(outputs[i]);
    const Tape *tape = interpreter->tape = tape_create(pool, count, lowered);
    interpreter->integrands = NEW(pool, const Tape *, tape->plain.count);
    for (int i = 0; i < tape->plain.count; i++)
        if (tape->exprs[i]->function == FN_INTEGRAL)
            interpreter->integrands[i] = integrand_tape(tape->exprs[i]);
    return interpreter;
}

static real integral_of(const Tape *integrand, int count, const int *at, const real *values) {
    real operands[count];
    for (int i = 0; i < count; i++) operands[i] = values[at[i]];
    return fg_integral(&integrand->plain, values[at[0]], values[at[1]], count - 2, operands + 2);
}

void interpreter_run(const Interpreter *interpreter,
                     real (*value_of)(Expr atom, const void *context), const void *context,
                     real *out) {
    const FgTape *tape = &interpreter->tape->plain;
    real *values = needed(aligned_alloc(sizeof(real), (size_t)tape->count * sizeof(real)));
    for (int i = 0; i < tape->count; i++) {
        const FgOperation *own = &tape->operations[i];
        if (interpreter->integrands[i])
            values[i] = integral_of(interpreter->integrands[i], own->count,
                                    tape->operands + own->first_operand, values);
        else
            values[i] = fg_is_input(own) ? value_of(interpreter->tape->exprs[i], context)
                                         : fg_operate(tape, own, values);
    }
    for (int i = 0; i < tape->output_count; i++) out[i] = values[tape->outputs[i]];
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
