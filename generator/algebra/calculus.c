/* The passes that are not derivatives. */
#include "algebra/calculus.h"

#include "algebra/map.h"

#include <stdlib.h>

typedef struct {
    unsigned kinds;
    Replacer replace;
    void *context;
    ExprMap *known;
    bool calls; /* it is the calls on those atoms that are replaced */
} Replacement;

Expr expr_rebuilt(Expr e, const Expr *operands) {
    Algebra *algebra = operands[0]->algebra;
    if (e->kind == EXPR_SUM)
        return expr_add(expr_sum(algebra, e->count, operands, e->weights),
                        expr_number(algebra, &e->number));
    if (e->kind == EXPR_CALL)
        return is_lookup(e->function) ? expr_lookup(e->function, e->index, operands[0])
                                      : expr_call(e->function, operands);
    Expr product = expr_integer(algebra, 1);
    for (int i = 0; i < e->count; i++)
        product = expr_mul(product, expr_raise(operands[i], e->powers[i]));
    return product;
}

static Expr replace_in(Replacement *replacement, Expr e) {
    if (!(e->contains & replacement->kinds) || (e->count == 0 && replacement->calls)) return e;
    if (e->count == 0) {
        const Expr value = replacement->replace(e, replacement->context);
        return value ? value : e;
    }
    const Remembered *known = map_find(replacement->known, e);
    if (known) return known->expr;
    const Expr first = replace_in(replacement, e->operands[0]);
    if (e->kind == EXPR_CALL && e->function == FN_WHEN && expr_is_zero(first)) return first;
    Expr *operands = needed(malloc((size_t)e->count * sizeof(Expr)));
    operands[0] = first;
    for (int i = 1; i < e->count; i++) operands[i] = replace_in(replacement, e->operands[i]);
    Expr result = expr_rebuilt(e, operands);
    free(operands);
    if (replacement->calls && result->kind == EXPR_CALL) {
        const Expr value = replacement->replace(result, replacement->context);
        if (value) result = value;
    }
    return map_put(replacement->known, e, (Remembered){.expr = result}).expr;
}

Expr expr_replace(Expr e, unsigned kinds, Replacer replace, void *context) {
    SCRATCH_MAP(known);
    return replace_in(&(Replacement){kinds, replace, context, &known, false}, e);
}

Expr expr_replace_calls(Expr e, unsigned kinds, Replacer replace, void *context) {
    SCRATCH_MAP(known);
    return replace_in(&(Replacement){kinds, replace, context, &known, true}, e);
}

static Expr one_for_another(Expr atom, void *context) {
    const Expr *pair = context;
    return atom == pair[0] ? pair[1] : NULL;
}

Expr expr_substitute(Expr e, Expr atom, Expr value) {
    return expr_replace(e, HAS(atom->kind), one_for_another, (Expr[]){atom, value});
}

int exprs_index(FgPool *pool, Exprs *list, Expr e) {
    for (int i = 0; i < list->count; i++)
        if (expr_equal(list->items[i], e)) return i;
    *APPEND(pool, list->items, list->count) = e;
    return list->count - 1;
}

/* Walks by identity: an equal expression of another build may hold other atoms. */
static void collect_atoms(Expr e, unsigned kinds, ExprMap *seen, Exprs *atoms) {
    if (!(e->contains & kinds)) return;
    const Remembered *known = map_find(seen, e);
    if (known && known->expr == e) return;
    map_put(seen, e, (Remembered){.expr = e});
    if (e->count == 0) *APPEND(algebra_pool(e->algebra), atoms->items, atoms->count) = e;
    for (int i = 0; i < e->count; i++) collect_atoms(e->operands[i], kinds, seen, atoms);
}

static int compare_atoms(const void *first, const void *second) {
    const Expr a = *(const Expr *)first, b = *(const Expr *)second;
    const uint8_t *da = a->jet.derivative, *db = b->jet.derivative;
    const int differences[] = {(int)a->kind - (int)b->kind,
                               a->index - b->index,
                               a->jet.rate - b->jet.rate,
                               a->jet.component - b->jet.component,
                               da[0] + da[1] + da[2] - db[0] - db[1] - db[2],
                               db[0] - da[0],
                               db[1] - da[1]};
    for (size_t i = 0; i < sizeof differences / sizeof *differences; i++)
        if (differences[i]) return differences[i];
    return a->id - b->id;
}

Exprs expr_atoms(int count, const Expr *list, unsigned kinds) {
    Exprs atoms = {0};
    SCRATCH_MAP(seen);
    for (int i = 0; i < count; i++) collect_atoms(list[i], kinds, &seen, &atoms);
    if (atoms.count == 0) return atoms;
    qsort(atoms.items, (size_t)atoms.count, sizeof(Expr), compare_atoms);
    int kept = 1;
    for (int i = 1; i < atoms.count; i++)
        if (atoms.items[i] != atoms.items[kept - 1]) atoms.items[kept++] = atoms.items[i];
    atoms.count = kept;
    return atoms;
}

enum { HIGHEST_DEGREE = 100000 };

static int degree_below(Expr e, unsigned kinds, ExprMap *known) {
    if (e->kind == EXPR_NUMBER || e->kind == EXPR_PI) return 0;
    if (e->count == 0) return (HAS(e->kind) & kinds) != 0;
    const Remembered *found = map_find(known, e);
    if (found) return found->integer;
    long degree = 0;
    for (int i = 0; i < e->count && degree >= 0; i++) {
        const long own = degree_below(e->operands[i], kinds, known);
        const bool linear =
            e->kind == EXPR_SUM || (e->kind == EXPR_CALL && e->function == FN_WHEN && i == 1);
        if (own == 0) continue;
        if (own > 0 && linear)
            degree = own > degree ? own : degree;
        else if (own > 0 && e->kind == EXPR_PRODUCT && e->powers[i] > 0)
            degree += own * e->powers[i];
        else
            degree = -1;
        if (degree > HIGHEST_DEGREE) degree = -1;
    }
    return map_put(known, e, (Remembered){.integer = (int)degree}).integer;
}

int degree_in(Expr e, unsigned kinds) {
    SCRATCH_MAP(known);
    return e->contains & kinds ? degree_below(e, kinds, &known) : 0;
}
