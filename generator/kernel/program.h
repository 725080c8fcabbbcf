/* A straight-line program: assignments of expressions, with what they share computed once.
 *
 * A kernel's program has three stages, and each value belongs to the earliest that has all its
 * inputs. So what is the same at all points is computed before the loop over them. */
#ifndef FEMGEN_KERNEL_PROGRAM_H
#define FEMGEN_KERNEL_PROGRAM_H

#include "algebra/calculus.h"
#include "algebra/map.h"

typedef enum { PER_CELL, PER_POINT, AFTER_POINTS } Stage;

/* What the program knows of an expression, and of all that equal it. */
typedef struct {
    Expr expr;
    const char *name;   /* NULL if it is written out where it is used */
    const char *source; /* of an input, if its printer has said */
    int uses, size;
    Stage stage;
    bool uniform; /* the same in every lane: a double, not a real */
    bool scheduled;
} Value;

typedef enum {
    STEP_INPUT,  /* an atom; the printer names it */
    STEP_LOCAL,  /* name = expr */
    STEP_OUTPUT, /* the same, to a place that exists */
    STEP_SUM     /* name += expr */
} StepKind;

typedef struct {
    StepKind kind;
    const char *name;
    Expr expr;
    Stage stage;
} Step;

typedef struct {
    Algebra *algebra;
    FgPool pool;
    ExprMap definitions, symbols, names, values;
    Exprs leading; /* the definitions that stand first, in their order */
    int output_count, step_count, local_count;
    Step *outputs, *steps;
    long operations[3];  /* by stage; a multiplication with an addition counts once */
    int inputs, choices; /* choices are calls such as min, between and a region's indicator */
} Program;

Program program_create(Algebra *algebra);
void program_free(Program *program);

/* `wanted`, or if that has been given out before, the same with a number. */
const char *program_name(Program *program, const char *wanted);

/* A symbol that is printed as that text, and can be read from that stage on. */
Expr program_symbol(Program *program, const char *text, Stage stage);

/* These return a symbol that stands for the value. A definition that is never used is dropped, and
 * a value that has a name keeps it. A leading one stands before the outputs; another is computed
 * where it is first needed. */
Expr program_define(Program *program, const char *name, Expr value, bool leading);
Expr program_output(Program *program, StepKind kind, Stage stage, const char *target, Expr value);

/* Fills `steps` and `operations`, once all outputs are given. */
void program_schedule(Program *program);

Value *program_value(const Program *program, Expr e);

/* Operand i, or for a divisor in a product its reciprocal, which several products may share. */
Expr program_operand(Expr e, int i);

#endif
