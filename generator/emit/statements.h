/* A program printed as the body of a C function. */
#ifndef FEMGEN_EMIT_STATEMENTS_H
#define FEMGEN_EMIT_STATEMENTS_H

#include "emit/c_text.h"
#include "kernel/program.h"

typedef struct {
    const char *source; /* what precedes an input's name: "at->" or "cell->" */
    Exprs jets;         /* the unknowns, in the order of at->jets */
} Inputs;

/* The program is scheduled. Returns whether it reads any input. */
bool put_statements(FILE *stream, Program *program, Inputs inputs);

/* What goes before the definition of the function that holds a scheduled program. */
const char *attributes_for(const Program *program);

#endif
