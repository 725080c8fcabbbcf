/* Tapes: expressions as lists of operations, each after its operands. Code can only be sampled; a
 * tape can be bounded, and so shows where data jumps, bends or has a narrow peak. */
#ifndef FG_CONTRACT_TAPE_H
#define FG_CONTRACT_TAPE_H

#include "base/lanes.h"

typedef enum {
    FG_OP_SQRT,
    FG_OP_SIN,
    FG_OP_COS,
    FG_OP_TAN,
    FG_OP_ASIN,
    FG_OP_ACOS,
    FG_OP_ATAN,
    FG_OP_SINH,
    FG_OP_COSH,
    FG_OP_TANH,
    FG_OP_EXP,
    FG_OP_LOG,
    FG_OP_ERF,
    FG_OP_FLOOR,
    FG_OP_ABS,
    FG_OP_SIGN,
    FG_OP_LOOKUP, /* `index` rows of two numbers */
    FG_OP_LOOKUP_SLOPE,
    FG_OP_POW, /* of two operands from here */
    FG_OP_ATAN2,
    FG_OP_MIN,
    FG_OP_MAX,
    FG_OP_LESS,
    FG_OP_WHEN,
    FG_OP_BETWEEN, /* of three */
    FG_OP_SUM,     /* a weight for each operand, and then a constant */
    FG_OP_PRODUCT, /* a power for each operand */
    FG_OP_X,       /* without operands from here; `index` says which */
    FG_OP_XI,
    FG_OP_PARAMETER,
    FG_OP_TIME,
    FG_OP_DATA,
    FG_OP_CELL_SIZE,
    FG_OP_TANGENT
} FgOpcode;

typedef struct {
    FgOpcode code;
    int count, index;
    int first_operand, first_number;
} FgOperation;

typedef struct {
    int count, output_count;
    const FgOperation *operations;
    const int *operands, *outputs; /* places among the operations */
    const double *numbers;
} FgTape;

/* So long a tape's room fits on any thread's stack. */
enum { FG_LONGEST_INTEGRAND = 2000 };

/* The integral of a tape's one output over its x, to near round-off: piece by piece between its
 * breaks. inputs[count] are its parameters. */
real fg_integral(const FgTape *tape, real from, real to, int count, const real *inputs);

#endif
