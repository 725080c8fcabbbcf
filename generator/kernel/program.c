#include "kernel/program.h"

#include <stdlib.h>

/* Longer expressions get a name of their own, to keep lines readable. */
enum { LARGEST_INLINE = 10 };

Program program_create(Algebra *algebra) {
    return (Program){.algebra = algebra, .pool = fg_pool(algebra_pool(algebra)->error)};
}

void program_free(Program *program) {
    map_free(&program->definitions);
    map_free(&program->values);
    fg_pool_free(&program->pool);
}

Expr program_define(Program *program, const char *name, Expr value) {
    const Expr symbol = expr_named(program->algebra, EXPR_SYMBOL, 0, name);
    map_put(&program->definitions, symbol, (Remembered){.expr = value});
    *APPEND(&program->pool, program->defined.items, program->defined.count) = symbol;
    return symbol;
}

Expr program_output(Program *program, const char *target, Expr value) {
    const Expr symbol = expr_named(program->algebra, EXPR_SYMBOL, 0, target);
    *APPEND(&program->pool, program->outputs, program->output_count) =
        (Step){STEP_OUTPUT, symbol->name, value};
    return symbol;
}

Value *program_value(const Program *program, Expr e) {
    const Remembered *known = map_find(&program->values, e);
    return known ? known->pointer : NULL;
}

static Expr definition_of(const Program *program, Expr e) {
    const Remembered *known = e->kind == EXPR_SYMBOL ? map_find(&program->definitions, e) : NULL;
    return known ? known->expr : NULL;
}

/* Of equal expressions the first to be finished stands for all, so none comes to need itself. */
static bool choose_values(Program *program, Expr e) {
    if (e->kind == EXPR_NUMBER) return true;
    if (program_value(program, e)) return program_value(program, e)->uniform;
    const unsigned uniform_atoms =
        HAS(EXPR_PI) | HAS(EXPR_PARAMETER) | HAS(EXPR_TIME) | HAS(EXPR_MEASURED);
    bool uniform = e->count > 0 || (e->contains & uniform_atoms);
    for (int i = 0; i < e->count; i++) uniform &= choose_values(program, e->operands[i]);
    if (definition_of(program, e)) choose_values(program, definition_of(program, e));
    if (program_value(program, e)) return program_value(program, e)->uniform;
    Value *value = NEW(&program->pool, Value, 1);
    *value = (Value){.expr = e, .uniform = uniform};
    map_put(&program->values, e, (Remembered){.pointer = value});
    return uniform;
}

static long operations_in(Expr e) {
    if (e->kind == EXPR_CALL) return e->function < FN_FLOOR || e->function == FN_POW ? 20 : 1;
    long count = e->kind == EXPR_PRODUCT ? -1 : 0;
    bool starts_free = false;
    for (int i = 0; i < e->count; i++) {
        count += e->kind == EXPR_PRODUCT ? abs(e->powers[i]) : 1;
        starts_free |= e->kind == EXPR_SUM && fmpq_is_pm1(e->weights + i);
    }
    return count - (starts_free && fmpq_is_zero(&e->number));
}

static void count_uses(Program *program, Expr e, int uses) {
    if (e->kind == EXPR_NUMBER) return;
    Value *value = program_value(program, e);
    value->uses += uses;
    if (value->uses > uses) return;
    e = value->expr;
    if (e->count) program->operations += operations_in(e);
    program->inputs += e->count == 0 && e->kind != EXPR_SYMBOL;
    program->choices += e->kind == EXPR_CALL && e->function >= FN_MIN;
    for (int i = 0; i < e->count; i++)
        count_uses(program, e->operands[i], e->powers && abs(e->powers[i]) > 1 ? 2 : 1);
    if (definition_of(program, e)) count_uses(program, definition_of(program, e), 1);
}

static void add_step(Program *program, StepKind kind, const char *name, Expr e) {
    *APPEND(&program->pool, program->steps, program->step_count) = (Step){kind, name, e};
}

/* Returns how many names and numbers it takes to write the expression. */
static int schedule(Program *program, Expr e, bool whole_statement) {
    if (e->kind == EXPR_NUMBER) return 1;
    Value *value = program_value(program, e);
    if (value->scheduled) return value->size;
    e = value->expr;
    value->scheduled = true;
    value->size = 1;
    if (e->kind == EXPR_SYMBOL) {
        value->name = e->name;
        const Expr definition = definition_of(program, e);
        if (definition) schedule(program, definition, true);
        if (definition) add_step(program, STEP_LOCAL, e->name, definition);
        return 1;
    }
    if (e->count == 0) {
        add_step(program, STEP_INPUT, NULL, e);
        return 1;
    }
    int size = 0;
    for (int i = 0; i < e->count; i++) size += schedule(program, e->operands[i], false);
    /* A single term, such as s * (7.0 / 3.0), reads better repeated; the compiler shares it. */
    const bool plain = whole_statement && e->kind == EXPR_SUM && size == 1;
    const bool repeated = value->uses > 1 && !plain;
    if (!repeated && (size <= LARGEST_INLINE || whole_statement)) return value->size = size;
    add_step(program, STEP_LOCAL, text_of(&program->pool, "w%d", program->local_count++), e);
    value->name = program->steps[program->step_count - 1].name;
    return 1;
}

void program_schedule(Program *program) {
    const Step *end = program->outputs + program->output_count;
    for (const Step *output = program->outputs; output < end; output++)
        choose_values(program, output->expr);
    for (const Step *output = program->outputs; output < end; output++)
        count_uses(program, output->expr, 1);
    for (int i = 0; i < program->defined.count; i++) {
        const Value *value = program_value(program, program->defined.items[i]);
        if (value && value->uses) schedule(program, value->expr, false);
    }
    for (const Step *output = program->outputs; output < end; output++) {
        schedule(program, output->expr, true);
        add_step(program, STEP_OUTPUT, output->name, output->expr);
    }
}
