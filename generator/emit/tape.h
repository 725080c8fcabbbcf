/* Tapes printed as C. */
#ifndef FEMGEN_EMIT_TAPE_H
#define FEMGEN_EMIT_TAPE_H

#include "algebra/tape.h"

#include <stdio.h>

/* A static FgTape of that name, with its arrays. */
void put_tape(FILE *stream, int indent, FgPool *pool, const Tape *tape, const char *name);

#endif
