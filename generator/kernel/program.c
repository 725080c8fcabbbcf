#include "kernel/program.h"

#include "algebra/integral.h"

#include <stdlib.h>

/* Longer expressions get a name of their own, to keep lines readable. */
enum { LARGEST_INLINE = 10 };

Program program_create(Algebra *algebra) {
    return (Program){.algebra = algebra, .pool = fg_pool(algebra_pool(algebra)->error)};
}

void program_free(Program *program) {
    map_free(&program->definitions);
    map_free(&program->symbols);
    map_free(&program->names);
    map_free(&program->values);
    fg_pool_free(&program->pool);
}

const char *program_name(Program *program, const char *wanted) {
    const Expr key = program_symbol(program, wanted, PER_CELL);
    Remembered *given = map_find(&program->names, key);
    if (given)
        return program_name(program, text_of(&program->pool, "%s_%d", wanted, ++given->integer));
    map_put(&program->names, key, (Remembered){.integer = 0});
    return key->name;
}

Expr program_symbol(Program *program, const char *text, Stage stage) {
    return expr_named(program->algebra, EXPR_SYMBOL, (int)stage, text);
}

Expr program_define(Program *program, const char *name, Expr value, bool leading) {
    const Remembered *known = map_find(&program->symbols, value);
    if (known) return known->expr;
    const Expr symbol = program_symbol(program, program_name(program, name), PER_CELL);
    map_put(&program->definitions, symbol, (Remembered){.expr = expr_lower_integrals(value)});
    map_put(&program->symbols, value, (Remembered){.expr = symbol});
    if (leading) *APPEND(&program->pool, program->leading.items, program->leading.count) = symbol;
    return symbol;
}

Expr program_output(Program *program, StepKind kind, Stage stage, const char *target, Expr value) {
    const Expr symbol = program_symbol(program, target, stage);
    *APPEND(&program->pool, program->outputs, program->output_count) =
        (Step){kind, symbol->name, expr_lower_integrals(value), stage};
    return symbol;
}

Expr program_operand(Expr e, int i) {
    const bool reciprocal = e->count == 1 && e->powers && e->powers[0] == -1;
    return e->powers && e->powers[i] < 0 && !reciprocal ? expr_raise(e->operands[i], -1)
                                                        : e->operands[i];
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
static const Value *choose_values(Program *program, Expr e) {
    static const Value number = {.uniform = true};
    if (e->kind == EXPR_NUMBER) return &number;
    if (program_value(program, e)) return program_value(program, e);
    const unsigned uniform = HAS(EXPR_PI) | HAS(EXPR_PARAMETER) | HAS(EXPR_TIME) |
                             HAS(EXPR_MEASURED) | HAS(EXPR_XI) | HAS(EXPR_AXIS) |
                             HAS(EXPR_OUTWARD) | HAS(EXPR_WEIGHT);
    const unsigned varying =
        HAS(EXPR_X) | HAS(EXPR_XI) | HAS(EXPR_MAP) | HAS(EXPR_UNKNOWN) | HAS(EXPR_WEIGHT);
    Value own = {.expr = e, .uniform = e->count > 0 || (e->contains & uniform)};
    if (HAS(e->kind) & varying) own.stage = PER_POINT;
    if (e->kind == EXPR_SYMBOL) own.stage = (Stage)e->index;
    for (int i = 0; i < e->count; i++) {
        const Value *operand = choose_values(program, program_operand(e, i));
        own.uniform &= operand->uniform;
        if (operand->stage > own.stage) own.stage = operand->stage;
    }
    if (definition_of(program, e))
        own.stage = choose_values(program, definition_of(program, e))->stage;
    if (program_value(program, e)) return program_value(program, e);
    Value *value = NEW(&program->pool, Value, 1);
    *value = own;
    return map_put(&program->values, e, (Remembered){.pointer = value}).pointer;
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

static void count_uses(Program *program, Expr e) {
    if (e->kind == EXPR_NUMBER) return;
    Value *value = program_value(program, e);
    if (value->uses++) return;
    e = value->expr;
    if (e->count) program->operations[value->stage] += operations_in(e);
    program->inputs += e->count == 0 && e->kind != EXPR_SYMBOL;
    program->choices += e->kind == EXPR_CALL && e->function >= FN_MIN;
    for (int i = 0; i < e->count; i++) {
        count_uses(program, program_operand(e, i));
        if (e->powers && abs(e->powers[i]) > 1 && program_value(program, e->operands[i]))
            count_uses(program, e->operands[i]); /* it is written more than once */
    }
    if (definition_of(program, e)) count_uses(program, definition_of(program, e));
}

static void add_step(Program *program, Step step) {
    *APPEND(&program->pool, program->steps, program->step_count) = step;
}

static int schedule(Program *program, Expr e, Stage user, bool whole_statement);

/* A value that has just been named because others share it takes the symbol's name instead. */
static void schedule_definition(Program *program, const Value *symbol, Expr definition) {
    Value *value = program_value(program, definition);
    const bool fresh = value && value->expr->count && !value->scheduled && !value->uniform;
    schedule(program, definition, symbol->stage, true);
    if (fresh && value->name) {
        value->name = program->steps[program->step_count - 1].name = symbol->name;
        program->local_count--;
    } else {
        add_step(program, (Step){STEP_LOCAL, symbol->name, definition, symbol->stage});
    }
}

/* Returns how many names and numbers it takes to write the expression, for a user of that stage. */
static int schedule(Program *program, Expr e, Stage user, bool whole_statement) {
    if (e->kind == EXPR_NUMBER) return 1;
    Value *value = program_value(program, e);
    if (value->scheduled) return value->size;
    e = value->expr;
    value->scheduled = true;
    value->size = 1;
    if (e->kind == EXPR_SYMBOL) {
        value->name = e->name;
        const Expr definition = definition_of(program, e);
        if (definition) schedule_definition(program, value, definition);
        return 1;
    }
    if (e->count == 0) {
        add_step(program, (Step){STEP_INPUT, NULL, e, value->stage});
        return 1;
    }
    int size = 0;
    for (int i = 0; i < e->count; i++)
        size += schedule(program, program_operand(e, i), value->stage, false);
    /* A single term, such as s * (7.0 / 3.0), reads better repeated; the compiler shares it. */
    const bool plain = whole_statement && e->kind == EXPR_SUM && size == 1;
    const bool kept = (value->uses > 1 && !plain) || (user == PER_POINT && value->stage < user);
    if (!kept && (size <= LARGEST_INLINE || whole_statement)) return value->size = size;
    value->name = text_of(&program->pool, "w%d", program->local_count++);
    add_step(program, (Step){STEP_LOCAL, value->name, e, value->stage});
    return 1;
}

void program_schedule(Program *program) {
    const Step *end = program->outputs + program->output_count;
    for (const Step *output = program->outputs; output < end; output++)
        choose_values(program, output->expr);
    for (const Step *output = program->outputs; output < end; output++)
        count_uses(program, output->expr);
    for (int i = 0; i < program->leading.count; i++) {
        const Value *value = program_value(program, program->leading.items[i]);
        if (value && value->uses) schedule(program, value->expr, value->stage, false);
    }
    for (const Step *output = program->outputs; output < end; output++) {
        schedule(program, output->expr, output->stage, true);
        add_step(program, *output);
    }
}
