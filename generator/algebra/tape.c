#include "algebra/tape.h"

#include "algebra/map.h"

_Static_assert((int)FN_LOOKUP == FG_OP_LOOKUP && (int)FN_BETWEEN == FG_OP_BETWEEN,
               "a Function is its opcode");

static FgOpcode code_of(Expr e) {
    switch (e->kind) {
    case EXPR_NUMBER:
    case EXPR_PI:
    case EXPR_SUM: return FG_OP_SUM;
    case EXPR_PRODUCT: return FG_OP_PRODUCT;
    case EXPR_CALL: return e->function == FN_INTEGRAL ? FG_OP_PARAMETER : (FgOpcode)e->function;
    case EXPR_X: return FG_OP_X;
    case EXPR_XI: return FG_OP_XI;
    case EXPR_TIME: return FG_OP_TIME;
    case EXPR_DATA: return FG_OP_DATA;
    case EXPR_CELL_SIZE: return FG_OP_CELL_SIZE;
    case EXPR_TANGENT: return FG_OP_TANGENT;
    default: return FG_OP_PARAMETER;
    }
}

static void add_number(FgPool *pool, Tape *tape, double value) {
    *(double *)APPEND(pool, tape->plain.numbers, tape->number_count) = value;
}

/* Returns the place of `e` in the list. */
static int flatten(FgPool *pool, Tape *tape, ExprMap *places, Expr e) {
    if (map_find(places, e)) return map_find(places, e)->integer;
    const int first = tape->operand_count;
    for (int i = 0; i < e->count; i++) APPEND(pool, tape->plain.operands, tape->operand_count);
    for (int i = 0; i < e->count; i++) {
        const int place = flatten(pool, tape, places, e->operands[i]);
        ((int *)tape->plain.operands)[first + i] = place;
    }
    FgOperation operation = {code_of(e), e->count, e->index, first, tape->number_count};
    for (int i = 0; i < e->count && e->kind != EXPR_CALL; i++)
        add_number(pool, tape, e->powers ? e->powers[i] : double_of(e->weights + i));
    if (operation.code == FG_OP_SUM)
        add_number(pool, tape, e->kind == EXPR_PI ? M_PI : double_of(&e->number));
    if (is_lookup(e->function)) {
        const LookupTable table = algebra_table(e->algebra, e->index);
        operation.index = table.count;
        for (int i = 0; i < 2 * table.count; i++) add_number(pool, tape, double_of(table.rows + i));
    }
    int place = tape->plain.count;
    *(FgOperation *)APPEND(pool, tape->plain.operations, tape->plain.count) = operation;
    *APPEND(pool, tape->exprs, place) = e;
    return map_put(places, e, (Remembered){.integer = place - 1}).integer;
}

const Tape *tape_create(FgPool *pool, int count, const Expr *outputs) {
    Tape *tape = NEW(pool, Tape, 1);
    int *places_of_outputs = NEW(pool, int, count);
    SCRATCH_MAP(places);
    for (int i = 0; i < count; i++) places_of_outputs[i] = flatten(pool, tape, &places, outputs[i]);
    tape->plain.output_count = count;
    tape->plain.outputs = places_of_outputs;
    if (!tape->plain.numbers) tape->plain.numbers = NEW(pool, double, 1);
    if (!tape->plain.operands) tape->plain.operands = places_of_outputs;
    return tape;
}
