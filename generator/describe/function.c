/* Functions of a point, pulled back to the reference cell. What an FgFunction declares that it
 * reads is exactly the atoms of its expressions, and those are all that its interpreter asks an
 * FgPoint for. */
#include "describe/describe.h"

#include "support/files.h"

typedef struct {
    const Formula *formula;
    const FgPoint *at;
} Call;

static real value_at(Expr atom, const void *context) {
    const Call *call = context;
    const FgPoint *at = call->at;
    switch (atom->kind) {
    case EXPR_PARAMETER: return fg_all(at->parameters[atom->index]);
    case EXPR_MEASURED: return fg_all(at->measured[atom->index]);
    case EXPR_TIME: return fg_all(at->t);
    case EXPR_DATA: return at->data[atom->index];
    case EXPR_CELL_SIZE: return at->cell_size;
    case EXPR_OUTWARD: return fg_all(at->outward[atom->index]);
    case EXPR_X: return at->x[atom->index];
    case EXPR_XI: return fg_all(at->xi[atom->index]);
    default: break;
    }
    int jet = 0;
    while (call->formula->jets.items[jet] != atom) jet++;
    return at->jets[jet];
}

static void interpret(const void *closure, const FgPoint *at, real *out) {
    const Formula *formula = closure;
    interpreter_run(formula->interpreter, value_at, &(Call){formula, at}, out);
}

const char *describe_origin(const char *origin) {
    return origin ? without_folders(origin) : "the spec";
}

unsigned describe_uses(unsigned contains) {
    static const unsigned flags[EXPR_SUM] = {
        [EXPR_X] = FG_USES_X,           [EXPR_XI] = FG_USES_XI,
        [EXPR_NORMAL] = FG_USES_NORMAL, [EXPR_OUTWARD] = FG_USES_NORMAL,
        [EXPR_MAP] = FG_USES_MAP,       [EXPR_CELL_SIZE] = FG_USES_CELL_SIZE,
        [EXPR_UNKNOWN] = FG_USES_JETS,  [EXPR_DATA] = FG_USES_DATA,
        [EXPR_TIME] = FG_USES_TIME};
    unsigned uses = 0;
    for (unsigned kind = 0; kind < EXPR_SUM; kind++)
        if (contains & HAS(kind)) uses |= flags[kind];
    return uses;
}

FgFunction describe_function(Description *description, const char *origin, int count,
                             const Expr *values) {
    if (count == 0) return (FgFunction){0};
    Expr *outputs = NEW(description->pool, Expr, count);
    unsigned contains = 0;
    for (int i = 0; i < count; i++) {
        outputs[i] = pull_back(&description->any_cell, values[i]);
        contains |= outputs[i]->contains;
    }
    if (contains & (HAS(EXPR_TEST) | HAS(EXPR_MEASURE)))
        stop(FG_BAD_INPUT, origin, "a test function or a measure stands where a value belongs");
    Formula *formula = NEW(description->pool, Formula, 1);
    *formula = (Formula){outputs, expr_atoms(count, outputs, HAS(EXPR_UNKNOWN) | HAS(EXPR_MAP)),
                         interpreter_create(description->pool, count, outputs)};
    FgJet *jets = NEW(description->pool, FgJet, formula->jets.count);
    for (int i = 0; i < formula->jets.count; i++) jets[i] = formula->jets.items[i]->jet;
    return (FgFunction){interpret,
                        formula,
                        count,
                        describe_uses(contains),
                        formula->jets.count,
                        jets,
                        describe_origin(origin)};
}

FgFunction describe_result(Description *description, const char *origin, int count,
                           const Expr *values) {
    Expr *outputs = NEW(description->pool, Expr, count);
    algebra_locate_at(description->problem->algebra, origin);
    for (int i = 0; i < count; i++)
        outputs[i] = without_unknowns(values[i], fg_operand(&description->contract));
    return describe_function(description, origin, count, outputs);
}
