#include "form/rough.h"

#include "algebra/map.h"
#include "algebra/tape.h"

/* As fg_features has it: a lower power makes no peak. */
enum { STEEP_POWER = 12 };

#define IN_SPACE (HAS(EXPR_X) | HAS(EXPR_XI))
#define IN_TIME (CONSTANT_KINDS | HAS(EXPR_PARAMETER) | HAS(EXPR_TIME))
#define IN_CELLS (IN_TIME | IN_SPACE | HAS(EXPR_DATA) | HAS(EXPR_CELL_SIZE) | HAS(EXPR_TANGENT))

typedef struct {
    unsigned varying, allowed;
    ExprMap rough, seen, kept;
    Exprs parts;
} Search;

static bool is_mild(Function f) {
    return f == FN_SQRT || f == FN_LOG || f == FN_ASIN || f == FN_ACOS || f == FN_ATAN2 ||
           f == FN_WHEN;
}

/* A coordinate's reciprocal has no integral at 0, so wherever it stands something cancels it. */
static bool is_rough(Search *search, Expr e) {
    if (!(e->contains & search->varying) || e->count == 0) return false;
    if (map_find(&search->rough, e)) return map_find(&search->rough, e)->integer;
    bool rough = e->kind == EXPR_CALL && !is_mild(e->function);
    for (int i = 0; i < e->count && !rough; i++) {
        const Expr operand = e->operands[i];
        rough = is_rough(search, operand) ||
                (e->powers && operand->count && operand->contains & search->varying &&
                 (e->powers[i] < 0 || e->powers[i] >= STEEP_POWER));
    }
    return map_put(&search->rough, e, (Remembered){.integer = rough}).integer;
}

bool may_be_rough(Expr e, unsigned kinds) {
    Search search = {.varying = kinds};
    const bool rough = is_rough(&search, e);
    map_free(&search.rough);
    return rough;
}

static bool fits(const Search *search, Expr e) { return !(e->contains & ~search->allowed); }

static void keep(Search *search, Expr part) {
    if (!is_rough(search, part) || map_find(&search->kept, part)) return;
    map_put(&search->kept, part, (Remembered){0});
    *APPEND(algebra_pool(part->algebra), search->parts.items, search->parts.count) = part;
}

/* The terms of a sum that fit, with its constant. */
static Expr fitting_terms(const Search *search, Expr sum) {
    FG_SCRATCH(scratch, algebra_pool(sum->algebra)->error);
    Expr *terms = NEW(&scratch, Expr, sum->count);
    for (int i = 0; i < sum->count; i++)
        terms[i] =
            fits(search, sum->operands[i]) ? sum->operands[i] : expr_integer(sum->algebra, 0);
    return expr_add(expr_sum(sum->algebra, sum->count, terms, sum->weights),
                    expr_number(sum->algebra, &sum->number));
}

/* Factors stay together, since where one is 0 the breaks of another do not matter. Those that do
 * not vary are left out, so that a source which only swells in time is surveyed once. */
static Expr fitting_factors(const Search *search, Expr product) {
    Expr part = expr_integer(product->algebra, 1);
    for (int i = 0; i < product->count; i++) {
        const Expr factor = product->operands[i];
        if (fits(search, factor) && factor->contains & search->varying && factor->kind != EXPR_X)
            part = expr_mul(part, expr_raise(factor, product->powers[i]));
    }
    return part;
}

static void collect(Search *search, Expr e) {
    if (!is_rough(search, e) || map_find(&search->seen, e)) return;
    map_put(&search->seen, e, (Remembered){0});
    const bool multiple = e->kind == EXPR_SUM && e->count == 1 && fmpq_is_zero(&e->number);
    if (e->kind == EXPR_PRODUCT)
        keep(search, fitting_factors(search, e));
    else if (e->kind == EXPR_SUM && !multiple)
        keep(search, fitting_terms(search, e));
    else if (fits(search, e) && !multiple)
        keep(search, e);
    else if (e->function == FN_EXP && e->operands[0]->kind == EXPR_SUM)
        keep(search, expr_call1(FN_EXP, fitting_terms(search, e->operands[0])));
    for (int i = e->function == FN_INTEGRAL; i < e->count; i++)
        if (multiple || e->function == FN_INTEGRAL || !fits(search, e->operands[i]))
            collect(search, e->operands[i]);
}

static const FgTape *conclude(FgPool *pool, Search *search) {
    map_free(&search->rough);
    map_free(&search->seen);
    map_free(&search->kept);
    const Exprs parts = search->parts;
    return parts.count ? &tape_create(pool, parts.count, parts.items)->plain : NULL;
}

const FgTape *rough_in_space(FgPool *pool, const Form *form) {
    Search search = {IN_SPACE, .allowed = IN_CELLS};
    for (int i = 0; i < form->count; i++) collect(&search, form->terms[i].coefficient);
    return conclude(pool, &search);
}

/* A coefficient that depends on the cell's size is a stabiliser's, and no material's. */
const FgTape *rough_materials(FgPool *pool, const Equation *equation) {
    Search search = {IN_SPACE, .allowed = IN_CELLS};
    for (const Integral *own = equation->integrals; own < equation->integrals + equation->count;
         own++) {
        const Form *form = &own->forms[FG_STIFFNESS];
        for (const Term *term = form->terms; term < form->terms + form->count; term++)
            if (own->measure.domain == FG_OVER_CELLS && jet_order(term->test) > 0 &&
                same_jet(term->test, term->trial) &&
                (term->coefficient->contains & HAS(EXPR_TANGENT) ||
                 !(term->coefficient->contains & HAS(EXPR_CELL_SIZE))))
                collect(&search, term->coefficient);
    }
    return conclude(pool, &search);
}

const FgTape *rough_in_time(FgPool *pool, const Problem *problem) {
    Algebra *algebra = problem->algebra;
    Search search = {HAS(EXPR_TIME), .allowed = IN_TIME};
    collect(&search, problem->residual);
    for (const Fixed *fixed = problem->fixed; fixed < problem->fixed + problem->fixed_count;
         fixed++)
        for (int i = 0; i < fixed->count; i++) collect(&search, fixed->values[i]);
    for (Expr *part = search.parts.items; part < search.parts.items + search.parts.count; part++)
        *part =
            expr_substitute(*part, expr_atom(algebra, EXPR_TIME, 0), expr_atom(algebra, EXPR_X, 0));
    return conclude(pool, &search);
}
