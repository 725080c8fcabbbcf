#include "audit/names.h"

#include "notation/letters.h"

#include <string.h>

static Name name_of(FgPool *pool, const char *name) {
    const char *greek = *name & 0x80 ? NULL : other_spelling(pool, name);
    if (greek) name = greek;
    const size_t stem = strlen(name) == 2 && strchr("Llh", *name) && name[1] == 'e'
                            ? 1
                            : strcspn(name, "_0123456789");
    return (Name){text_of(pool, "%.*s", (int)stem, name), name + stem + (name[stem] == '_')};
}

bool is_among(const char *word, const char *words) {
    const size_t length = strlen(word);
    for (const char *at = words; length && (at = strstr(at, word)); at++)
        if ((at == words || at[-1] == ' ') && (at[length] == ' ' || !at[length])) return true;
    return false;
}

Name name_parts(Expr symbol) { return name_of(algebra_pool(symbol->algebra), symbol->name); }
Expr symbol_like(Expr e, const char *name) { return expr_named(e->algebra, EXPR_SYMBOL, 0, name); }

bool is_called(Expr symbol, const char *stems) {
    const Name name = name_parts(symbol);
    return is_among(name.stem, stems) && (!*name.mark || is_among(name.mark, "e"));
}

int side_axis(Name name) {
    for (int axis = 0; axis < 3; axis++)
        if (is_among(name.stem, (const char *[]){"Δx dx", "Δy dy", "Δz dz"}[axis]) ||
            (is_among(name.stem, "L l ℓ h") &&
             is_among(name.mark, (const char *[]){"x", "y", "z"}[axis])))
            return axis;
    return -1;
}

bool is_length_name(const char *text) {
    FG_SCRATCH(pool, &(FgError){0});
    const Name name = name_of(&pool, text);
    return side_axis(name) == 0 ||
           (is_among(name.stem, "L l ℓ h") && (!name.mark[strspn(name.mark, "0123456789")] ||
                                               is_among(name.mark, "e el i j k n ij")));
}

int exprs_find(Exprs list, Expr e) {
    for (int i = 0; i < list.count; i++)
        if (list.items[i] == e) return i;
    return -1;
}

static void add_spelling(FgPool *pool, Spellings *known, const char *typed, const char *name) {
    if (typed) *APPEND(pool, known->items, known->count) = (Spelling){typed, name};
}

/* Own names come first, and so win over other spellings. */
Spellings reading_spellings(FgPool *pool, Exprs symbols, bool letters) {
    static const char *const usual[] = {"L",  "l",  "ℓ",   "h",   "Δx",  "dx",  "Le",
                                        "le", "he", "L_e", "l_e", "ℓ_e", "h_e", "C",
                                        "S",  "m",  "n",   "C_x", "C_y", "C_z"};
    static const char *const greek[] = {"ρ", "λ", "μ", "κ", "α", "β", "γ",
                                        "θ", "ω", "ξ", "η", "ζ", "ν"};
    Spellings known = {.letters = letters};
    for (int i = 0; i < symbols.count; i++)
        add_spelling(pool, &known, symbols.items[i]->name, symbols.items[i]->name);
    for (int i = 0; i < symbols.count; i++) {
        const char *name = symbols.items[i]->name, *ways[] = {name, other_spelling(pool, name)};
        add_spelling(pool, &known, ways[1], name);
        for (int k = 0; k < 2 && ways[k]; k++) {
            const int stem = (int)strcspn(ways[k], "_0123456789");
            const char *mark = ways[k] + stem;
            if (stem && *mark)
                add_spelling(pool, &known,
                             text_of(pool, *mark == '_' ? "%.*s%s" : "%.*s_%s", stem, ways[k],
                                     mark + (*mark == '_')),
                             name);
        }
    }
    for (size_t i = 0; i < sizeof usual / sizeof *usual; i++)
        add_spelling(pool, &known, usual[i], usual[i]);
    for (size_t i = 0; letters && i < sizeof greek / sizeof *greek; i++)
        add_spelling(pool, &known, other_spelling(pool, greek[i]), greek[i]);
    return known;
}

void add_symbols(FgPool *pool, Exprs *symbols, int count, const Expr *list) {
    const Exprs found = count ? expr_atoms(count, list, HAS(EXPR_SYMBOL)) : (Exprs){0};
    for (int i = 0; i < found.count; i++) exprs_index(pool, symbols, found.items[i]);
}
