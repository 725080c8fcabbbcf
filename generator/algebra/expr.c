#include "algebra/node.h"

#include "algebra/calculus.h"
#include "algebra/map.h"

#include <flint/fmpq_vec.h>
#include <flint/ulong_extras.h>
#include <stdlib.h>
#include <string.h>

enum { CHUNK_BYTES = 1 << 18, MAX_STORAGE_BYTES = 1 << 30 };

struct Algebra {
    FgError error;
    FgPool pool;
    char *chunk;
    size_t chunk_left, stored_bytes;
    int count;
    Expr newest;
    ExprMap nodes; /* for each fingerprint, the newest node that has it */
    ulong prime, prime_inverse;
    int table_count;
    LookupTable *tables;
    Exprs kept;
    const char *origin;
    const char *(*where)(void *);
    void *where_context;
};

Algebra *algebra_create(void) {
    Algebra *algebra = needed(calloc(1, sizeof *algebra));
    algebra->pool = fg_pool(&algebra->error);
    algebra->prime = n_nextprime(UWORD(0x6a09e667f3bcc908), 0);
    algebra->prime_inverse = n_preinvert_limb(algebra->prime);
    return algebra;
}

void algebra_free(Algebra *algebra) {
    for (Expr node = algebra->newest; node; node = node->older) {
        fmpq_clear((fmpq *)&node->number);
        for (int i = 0; node->weights && i < node->count; i++)
            fmpq_clear((fmpq *)&node->weights[i]);
    }
    map_free(&algebra->nodes);
    for (int i = 0; i < algebra->table_count; i++)
        _fmpq_vec_clear((fmpq *)algebra->tables[i].rows, 2 * algebra->tables[i].count);
    fg_pool_free(&algebra->pool);
    free(algebra);
}

FgPool *algebra_pool(Algebra *algebra) { return &algebra->pool; }

void algebra_locate_with(Algebra *algebra, const char *(*where)(void *), void *context) {
    algebra->where = where;
    algebra->where_context = context;
}

void algebra_locate_at(Algebra *algebra, const char *origin) { algebra->origin = origin; }

const char *algebra_origin(const Algebra *algebra) {
    const char *origin = algebra->where ? algebra->where(algebra->where_context) : NULL;
    return origin ? origin : algebra->origin;
}

int algebra_add_table(Algebra *algebra, int count, const fmpq *rows) {
    for (int index = 0; index < algebra->table_count; index++) {
        const LookupTable *table = &algebra->tables[index];
        int same = 0;
        while (table->count == count && same < 2 * count &&
               fmpq_equal(table->rows + same, rows + same))
            same++;
        if (same == 2 * count) return index;
    }
    fmpq *copy = _fmpq_vec_init(2 * count);
    for (int i = 0; i < 2 * count; i++) fmpq_set(copy + i, rows + i);
    *APPEND(&algebra->pool, algebra->tables, algebra->table_count) = (LookupTable){count, copy};
    return algebra->table_count - 1;
}

LookupTable algebra_table(const Algebra *algebra, int index) { return algebra->tables[index]; }

int algebra_keep(Algebra *algebra, Expr e) {
    return exprs_index(&algebra->pool, &algebra->kept, e);
}

Expr algebra_kept(const Algebra *algebra, int index) { return algebra->kept.items[index]; }

static void *store(Algebra *algebra, const void *data, size_t size) {
    const size_t padded = (size + 7) / 8 * 8;
    algebra->stored_bytes += padded;
    if (algebra->stored_bytes > MAX_STORAGE_BYTES)
        algebra_stop(algebra, "the expressions are too large: the limit is 1 GB");
    if (padded > algebra->chunk_left) {
        algebra->chunk_left = padded > CHUNK_BYTES ? padded : CHUNK_BYTES;
        algebra->chunk = NEW(&algebra->pool, char, algebra->chunk_left);
    }
    void *copy = memcpy(algebra->chunk, data, size);
    algebra->chunk += padded;
    algebra->chunk_left -= padded;
    return copy;
}

static uint64_t mix(uint64_t hash, uint64_t value) {
    hash = (hash ^ value) * UINT64_C(0x9e3779b97f4a7c15) + UINT64_C(0x243f6a8885a308d3);
    hash = (hash ^ (hash >> 31)) * UINT64_C(0xbf58476d1ce4e5b9);
    return hash ^ (hash >> 29);
}

static ulong times(const Algebra *algebra, ulong a, ulong b) {
    return n_mulmod2_preinv(a, b, algebra->prime, algebra->prime_inverse);
}

static ulong residue(const Algebra *algebra, const fmpq_t value) {
    const ulong numerator = fmpz_fdiv_ui(fmpq_numref(value), algebra->prime);
    if (fmpz_is_one(fmpq_denref(value))) return numerator;
    const ulong denominator = fmpz_fdiv_ui(fmpq_denref(value), algebra->prime);
    return denominator ? times(algebra, numerator, n_invmod(denominator, algebra->prime)) : 1;
}

/* An atom or a call stands for a value of its own, drawn from all that defines it. */
static ulong drawn_value(const Algebra *algebra, const struct ExprNode *node, int operands) {
    uint64_t hash = mix(mix(mix(0, node->kind), (uint64_t)node->index), node->function);
    hash = mix(mix(hash, (uint64_t)node->jet.component), node->jet.rate);
    for (int axis = 0; axis < 3; axis++) hash = mix(hash, node->jet.derivative[axis]);
    for (const char *c = node->name; c && *c; c++) hash = mix(hash, (unsigned char)*c);
    for (int i = 0; i < operands; i++) hash = mix(hash, node->operands[i]->fingerprint);
    return 1 + hash % (algebra->prime - 1);
}

static ulong fingerprint_of(const Algebra *algebra, const struct ExprNode *node) {
    ulong value = 1;
    switch (node->kind) {
    case EXPR_NUMBER:
    case EXPR_SUM:
        value = residue(algebra, &node->number);
        for (int i = 0; i < node->count; i++) {
            const ulong weight = residue(algebra, node->weights + i);
            value = n_addmod(value, times(algebra, weight, node->operands[i]->fingerprint),
                             algebra->prime);
        }
        return value;
    case EXPR_PRODUCT:
        for (int i = 0; i < node->count; i++)
            value = times(algebra, value,
                          n_powmod2_preinv(node->operands[i]->fingerprint, node->powers[i],
                                           algebra->prime, algebra->prime_inverse));
        return value;
    default:
        if (node->kind == EXPR_CALL && node->function == FN_WHEN) /* linear in its value */
            return times(algebra, drawn_value(algebra, node, 1), node->operands[1]->fingerprint);
        return drawn_value(algebra, node, node->count);
    }
}

static bool same_node(const struct ExprNode *a, const struct ExprNode *b) {
    if (a->kind != b->kind || a->count != b->count || !fmpq_equal(&a->number, &b->number))
        return false;
    for (int i = 0; i < a->count; i++)
        if (a->operands[i] != b->operands[i] ||
            (a->weights && !fmpq_equal(a->weights + i, b->weights + i)) ||
            (a->powers && a->powers[i] != b->powers[i]))
            return false;
    return true;
}

static void copy_number(const Algebra *algebra, fmpq *copy, const fmpq *value) {
    if (fmpq_height_bits(value) > MAX_NUMBER_BITS)
        algebra_stop(algebra, "an exact number has grown past the limit of %d bits",
                     MAX_NUMBER_BITS);
    fmpq_init(copy);
    fmpq_set(copy, value);
}

static struct ExprNode *keep(Algebra *algebra, const struct ExprNode *draft) {
    struct ExprNode *node = store(algebra, draft, sizeof *draft);
    const size_t count = (size_t)draft->count;
    node->algebra = algebra;
    node->id = algebra->count++;
    node->contains = HAS(node->kind);
    copy_number(algebra, &node->number, &draft->number);
    if (draft->name) node->name = store(algebra, draft->name, strlen(draft->name) + 1);
    if (count) node->operands = store(algebra, draft->operands, count * sizeof(Expr));
    if (draft->powers) node->powers = store(algebra, draft->powers, count * sizeof(int));
    if (draft->weights) {
        fmpq *weights = store(algebra, draft->weights, count * sizeof(fmpq));
        for (size_t i = 0; i < count; i++) copy_number(algebra, weights + i, draft->weights + i);
        node->weights = weights;
    }
    for (size_t i = 0; i < count; i++) {
        node->contains |= node->operands[i]->contains;
        if (node->operands[i]->depth >= node->depth) node->depth = node->operands[i]->depth + 1;
    }
    return node;
}

Expr node_intern(Algebra *algebra, struct ExprNode draft) {
    if (fmpz_is_zero(fmpq_denref(&draft.number))) fmpq_init(&draft.number);
    draft.fingerprint = fingerprint_of(algebra, &draft);
    if (draft.fingerprint == 0) {
        draft = (struct ExprNode){.kind = EXPR_NUMBER};
        fmpq_init(&draft.number);
    }
    const Remembered *known = map_find(&algebra->nodes, &draft);
    draft.older_equal = known ? known->expr : NULL;
    draft.older = algebra->newest;
    for (Expr node = draft.older_equal; node; node = node->older_equal)
        if (same_node(node, &draft)) return node;
    if (algebra->count == MAX_EXPR_COUNT)
        algebra_stop(algebra, "the expressions are too large: the limit is %d operations",
                     MAX_EXPR_COUNT);
    struct ExprNode *node = keep(algebra, &draft);
    if (node->depth > MAX_EXPR_DEPTH)
        algebra_stop(algebra, "an expression is nested too deeply: the limit is %d levels",
                     MAX_EXPR_DEPTH);
    return algebra->newest = map_put(&algebra->nodes, node, (Remembered){.expr = node}).expr;
}

Expr expr_number(Algebra *algebra, const fmpq_t value) {
    return node_intern(algebra, (struct ExprNode){.kind = EXPR_NUMBER, .number = *value});
}

Expr expr_ratio(Algebra *algebra, long numerator, long denominator) {
    if (denominator == 0) algebra_stop(algebra, "division by zero");
    RATIONAL(value);
    fmpz_set_si(fmpq_numref(value), numerator);
    fmpz_set_si(fmpq_denref(value), denominator);
    fmpq_canonicalise(value);
    return expr_number(algebra, value);
}

Expr expr_integer(Algebra *algebra, long value) { return expr_ratio(algebra, value, 1); }

Expr expr_atom(Algebra *algebra, ExprKind kind, int index) {
    return expr_named(algebra, kind, index, NULL);
}

Expr expr_named(Algebra *algebra, ExprKind kind, int index, const char *name) {
    return node_intern(algebra, (struct ExprNode){.kind = kind, .index = index, .name = name});
}

Expr expr_jet(Algebra *algebra, ExprKind kind, FgJet jet) {
    return node_intern(algebra, (struct ExprNode){.kind = kind, .jet = jet});
}
