/* A scheduled program printed as statements of a C function. */
#ifndef FEMGEN_EMIT_STATEMENTS_H
#define FEMGEN_EMIT_STATEMENTS_H

#include "emit/c_text.h"
#include "kernel/program.h"
#include "spec/problem.h"

/* Names the inputs, and says where those are read that have no Value.source yet: `holder` is "at"
 * or "cell". */
void name_inputs(Program *program, const Problem *problem, const char *holder);

enum { ALL_STAGES = -1 };

/* The statements of one stage, or of all. Those of the first come with the tables they look up. */
void put_statements(FILE *stream, int indent, Program *program, int stage);

/* What goes before the definition of the function that holds the program. */
const char *attributes_for(const Program *program);

#endif
