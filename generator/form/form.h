/* The residual, differentiated into load, stiffness, damping and mass. */
#ifndef FEMGEN_FORM_FORM_H
#define FEMGEN_FORM_FORM_H

#include "spec/problem.h"

/* The forms of a step, as FgStep defines them. */
typedef enum {
    FG_LOAD,
    FG_STIFFNESS,
    FG_DAMPING,
    FG_MASS,
    FG_ROW_SUMS,
    FG_STORED,
    FG_STORING,
    FG_OPERATOR_COUNT
} FgOperator;

typedef struct {
    FgJet test, trial; /* a vector's terms have no trial function */
    Expr coefficient;
} Term;

typedef struct {
    bool matrix;
    int count;
    Term *terms;
    int numbers;       /* if not 0 it gives that many, and a term's `test.component` says which */
    bool along_member; /* its test and trial functions' derivative[0] is along a line in space */
} Form;

typedef struct {
    Measure measure;
    Expr integrand;
    bool at_vertices; /* its rule's points are */
    Form forms[FG_OPERATOR_COUNT];
} Integral;

typedef struct {
    int count;
    Integral *integrals;
    bool nonlinear, symmetric;
    bool kinked; /* min, max, abs, lookup or a switch acts on an unknown */
    bool chain;  /* fit for FgChain, and so has row sums */
} Equation;

/* For the problem's analysis: `dt` terms drop out of a steady one. Lives in the algebra's pool. */
Equation equation_of(const Problem *problem);

/* A scalar field whose own equation does not hold it, as the pressure's does not in a flow. */
bool is_multiplier(const Equation *equation, const Field *field);

/* With 0 for the unknowns that are differentiated in time `lowest_rate` times or more. */
Expr without_unknowns(Expr e, int lowest_rate);

static inline int jet_order(FgJet jet) {
    return jet.derivative[0] + jet.derivative[1] + jet.derivative[2];
}

/* The same derivative of the same component, whatever the rates. */
bool same_jet(FgJet a, FgJet b);

bool form_is_symmetric(const Form *form);

/* Adds to the term that has the same jets, if there is one. */
void form_add(FgPool *pool, Form *form, Term term);

/* With change(coefficient) for each coefficient. Terms that vanish are dropped. */
Form form_with(FgPool *pool, const Form *form, Replacer change, const void *context);

static const char *const REFERENCE_AXES[] = {"xi", "eta", "zeta"};

const Field *field_of(const Problem *problem, int component);

/* How many unknowns a cell has, and which is a component's dof. */
int local_size(const Problem *problem, FgShape shape);
int local_index(const Problem *problem, FgShape shape, int component, int dof);

/* The known function after u's rates, which a matrix's action reads. */
static inline bool is_operand(const Problem *problem, FgJet jet) {
    return jet.rate > (problem->analysis == FG_TRANSIENT ? problem->time_order : 0);
}

/* Whether some shape function is that of a slope. */
bool has_slopes(const Problem *problem, FgShape shape);

static inline int form_rank(const Form *form) { return form->numbers ? 0 : 1 + form->matrix; }

/* The rows of a cell's tensor. */
static inline int form_size(const Problem *problem, const Form *form, FgShape shape) {
    return form->numbers ? form->numbers : local_size(problem, shape);
}

#endif
