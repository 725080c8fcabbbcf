#include "emit/tape.h"

#include "emit/c_text.h"

#include <ctype.h>

static const char *code_name(FgPool *pool, FgOpcode code) {
    static const char *const others[] = {"sum",  "product", "x",         "xi",     "parameter",
                                         "time", "data",    "cell_size", "tangent"};
    char *name = (char *)text_of(pool, "fg_op_%s",
                                 code < FG_OP_SUM ? function_name((Function)code)
                                                  : others[code - FG_OP_SUM]);
    for (char *c = name; *c; c++) *c = (char)toupper((unsigned char)*c);
    return name;
}

void put_tape(FILE *stream, int indent, FgPool *pool, const Tape *tape, const char *name) {
    const FgTape *plain = &tape->plain;
    FgBuffer operations, numbers;
    buffer_open(&operations);
    for (const FgOperation *own = plain->operations; own < plain->operations + plain->count; own++)
        fprintf(operations.stream, "{%s, %d, %d, %d, %d}, ", code_name(pool, own->code), own->count,
                own->index, own->first_operand, own->first_number);
    buffer_open(&numbers);
    for (int i = 0; i < tape->number_count; i++)
        fprintf(numbers.stream, "%s, ", c_double(tape->exprs[0]->algebra, plain->numbers[i]));
    put_wrapped(stream, indent, "static const FgOperation %s_operations[] = {%s};", name,
                buffer_close(&operations, pool));
    put_wrapped(stream, indent, "static const int %s_operands[] = %s, %s_outputs[] = %s;", name,
                c_integers(pool, tape->operand_count, plain->operands), name,
                c_integers(pool, plain->output_count, plain->outputs));
    put_wrapped(stream, indent, "static const double %s_numbers[] = {%s0};", name,
                buffer_close(&numbers, pool));
    put_wrapped(
        stream, indent,
        "static const FgTape %s = {%d, %d, %s_operations, %s_operands, %s_outputs, %s_numbers};",
        name, plain->count, plain->output_count, name, name, name, name);
}
