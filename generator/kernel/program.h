/* A straight-line program: assignments of expressions, with what they share computed once. */
#ifndef FEMGEN_KERNEL_PROGRAM_H
#define FEMGEN_KERNEL_PROGRAM_H

#include "algebra/calculus.h"
#include "algebra/map.h"

/* What the program knows of an expression, and of all that equal it. */
typedef struct {
    Expr expr;
    const char *name; /* NULL if it is written out where it is used */
    int uses, size;
    bool uniform; /* the same in every lane: a double, not a real */
    bool scheduled;
} Value;

typedef enum {
    STEP_INPUT, /* an atom; the printer names it */
    STEP_LOCAL, /* name = expr */
    STEP_OUTPUT /* the same, to a place that exists */
} StepKind;

typedef struct {
    StepKind kind;
    const char *name;
    Expr expr;
} Step;

typedef struct {
    Algebra *algebra;
    FgPool pool;
    ExprMap definitions, values;
    Exprs defined;
    int output_count, step_count, local_count;
    Step *outputs, *steps;
    long operations;     /* a multiplication with an addition counts once */
    int inputs, choices; /* choices are calls such as min, between and a region's indicator */
} Program;

Program program_create(Algebra *algebra);
void program_free(Program *program);

/* Both return a symbol that stands for the value. A definition that is never used is dropped. Any
 * other symbol is printed as its name. */
Expr program_define(Program *program, const char *name, Expr value);
Expr program_output(Program *program, const char *target, Expr value);

/* Fills `steps` and `operations`, once all outputs are given. */
void program_schedule(Program *program);

Value *program_value(const Program *program, Expr e);

#endif
