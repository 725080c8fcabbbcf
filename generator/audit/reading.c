/* A symbol that the right table does not have is read by its name, as books use it, and never by
 * what would make the table come out right. What is left over may be a factor in front, if it is to
 * the same power in the entries. All else is a doubt, for the entry to settle. */
#include "audit/reading.h"

#include "notation/symbols.h"
#include "textbook/formula.h"

#include <string.h>

enum { MOST_POWER = 6, FACTOR_WORK = 1000000 };

/* "k_xx", "x1" and "Le" are the stems k, x and L with the marks xx, 1 and e. */
typedef struct {
    const char *stem, *mark;
} Name;

static Name name_of(FgPool *pool, const char *name) {
    const char *greek = *name & 0x80 ? NULL : other_spelling(pool, name);
    if (greek) name = greek;
    const size_t stem = strlen(name) == 2 && strchr("Llh", *name) && name[1] == 'e'
                            ? 1
                            : strcspn(name, "_0123456789");
    return (Name){text_of(pool, "%.*s", (int)stem, name), name + stem + (name[stem] == '_')};
}

static bool is_in(const char *word, const char *words) {
    const size_t length = strlen(word);
    for (const char *at = words; length && (at = strstr(at, word)); at++)
        if ((at == words || at[-1] == ' ') && (at[length] == ' ' || !at[length])) return true;
    return false;
}

static FgPool *pool_of(const Reading *reading) {
    return algebra_pool((*reading->entries.items)->algebra);
}
static Name split(Expr symbol) { return name_of(algebra_pool(symbol->algebra), symbol->name); }
static Expr symbol_like(Expr e, const char *name) {
    return expr_named(e->algebra, EXPR_SYMBOL, 0, name);
}

/* With no mark, or with an element's. */
static bool is_called(Expr symbol, const char *stems) {
    const Name name = split(symbol);
    return is_in(name.stem, stems) && (!*name.mark || is_in(name.mark, "e"));
}

/* The axis that a side is named for, as by h_x or Δy; or -1. */
static int side_axis(Name name) {
    for (int axis = 0; axis < 3; axis++)
        if (is_in(name.stem, (const char *[]){"Δx dx", "Δy dy", "Δz dz"}[axis]) ||
            (is_in(name.stem, "L l ℓ h") &&
             is_in(name.mark, (const char *[]){"x", "y", "z"}[axis])))
            return axis;
    return -1;
}

bool is_length_name(const char *text) {
    FG_SCRATCH(pool, &(FgError){0});
    const Name name = name_of(&pool, text);
    return side_axis(name) == 0 ||
           (is_in(name.stem, "L l ℓ h") &&
            (!name.mark[strspn(name.mark, "0123456789")] || is_in(name.mark, "e el i j k n ij")));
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

/* The symbols that have no meaning yet */

typedef struct {
    Reading *reading;
    Exprs own;
    const Standard *standard; /* NULL for a spec */
    bool placed;
} Reader;

static bool is_free(const Reader *reader, Expr symbol) {
    const Reading *reading = reader->reading;
    const int own = exprs_find(reading->own, symbol);
    return (exprs_find(reader->own, symbol) < 0 ||
            (own >= 0 && reading->names.items[own] != symbol)) &&
           exprs_find(reading->symbols, symbol) < 0 && exprs_find(reading->names, symbol) < 0;
}

#define FOR_FREE(symbol, reader)                                                                   \
    for (const Expr *at_ = (reader)->reading->typed.items,                                         \
                    *end_ = at_ + (reader)->reading->typed.count;                                  \
         at_ < end_; at_++)                                                                        \
        for (Expr symbol = *at_; symbol && is_free(reader, symbol); (symbol) = NULL)

static Expr typed_as(const Reading *reading, const char *stems) {
    for (int i = 0; i < reading->typed.count; i++)
        if (is_called(reading->typed.items[i], stems)) return reading->typed.items[i];
    return NULL;
}

static bool is_given(const Reading *reading, Expr symbol) {
    return exprs_find(reading->given, symbol) >= 0;
}

static void doubt(Reading *reading, const char *why) {
    if (!reading->doubt) reading->doubt = why;
}

static void say_taken(Reading *reading, const char *what, const char *how) {
    texts_add(pool_of(reading), &reading->taken, text_of(pool_of(reading), "%s as %s", what, how));
}

/* A plain other name goes into the right table. Any other meaning goes into the typed one, unless
 * `where` has a number for the symbol. */
static void mean(Reading *reading, Expr symbol, Expr meaning, const char *words) {
    FgPool *pool = pool_of(reading);
    if (symbol->kind == EXPR_SYMBOL && meaning->kind == EXPR_SYMBOL &&
        exprs_find(reading->own, meaning) < 0 &&
        (exprs_find(reading->typed, meaning) < 0 || is_length_name(meaning->name))) {
        *APPEND(pool, reading->own.items, reading->own.count) = meaning;
        *APPEND(pool, reading->names.items, reading->names.count) = symbol;
    } else if (!is_given(reading, symbol)) {
        *APPEND(pool, reading->symbols.items, reading->symbols.count) = symbol;
        *APPEND(pool, reading->meanings.items, reading->meanings.count) = meaning;
    } else {
        return;
    }
    if (words && symbol != meaning) say_taken(reading, symbol->name, words);
}

/* Directions */

static Expr note_sine(Expr call, void *context) {
    Reader *reader = context;
    if (call->function > FN_COS || call->function < FN_SIN ||
        (*call->operands)->kind != EXPR_SYMBOL)
        return NULL;
    exprs_index(pool_of(reader->reading), &reader->own, call);
    return NULL;
}

/* The typed names of the direction cosines; NULL for those that it has not. */
static Point typed_cosines(const Reading *reading, int axes) {
    static const char *const sets[][3] = {
        {"c_x", "c_y", "c_z"}, {"C_x", "C_y", "C_z"}, {"l_x", "l_y", "l_z"}, {"λ_x", "λ_y", "λ_z"},
        {"n_x", "n_y", "n_z"}, {"c", "s", ""},        {"C", "S", ""},        {"l", "m", "n"},
        {"ℓ", "m", "n"},       {"λ", "μ", "ν"}};
    for (size_t k = 0; k < sizeof sets / sizeof *sets; k++) {
        Point found = {{0}};
        for (int i = 0; i < reading->typed.count; i++)
            for (int axis = 0; axis < axes; axis++) {
                const Name name = split(reading->typed.items[i]);
                const char *whole = text_joined(pool_of(reading), name.stem, "_", name.mark);
                if (strcmp(whole, sets[k][axis]) == 0) found.at[axis] = reading->typed.items[i];
            }
        if (found.at[0] && found.at[1]) return found;
    }
    Reader calls = {.reading = (Reading *)reading};
    for (int i = 0; i < reading->entries.count; i++)
        expr_replace_calls(reading->entries.items[i], HAS(EXPR_SYMBOL), note_sine, &calls);
    if (!calls.own.count || axes != 2) return (Point){{0}};
    const Expr angle = *(*calls.own.items)->operands;
    return (Point){{expr_call1(FN_COS, angle), expr_call1(FN_SIN, angle)}};
}

static void read_cosines(Reader *reader, const Expr *cosines, int axes) {
    Reading *reading = reader->reading;
    const Point typed = typed_cosines(reading, axes);
    const bool angle = typed.at[0] && typed.at[0]->kind == EXPR_CALL;
    Texts names = {0};
    for (int axis = 0; axis < axes; axis++) {
        const Expr symbol = typed.at[axis];
        if (!symbol || (!angle && !is_free(reader, symbol))) continue;
        mean(reading, symbol, cosines[axis], NULL);
        if (!angle) texts_add(pool_of(reading), &names, symbol->name);
    }
    if (names.count)
        say_taken(reading, texts_join(pool_of(reading), names, ", "), "the direction cosines");
    if (!angle) return;
    mean(reading, *typed.at[0]->operands, expr_call2(FN_ATAN2, cosines[1], cosines[0]), NULL);
    say_taken(reading, (*typed.at[0]->operands)->name, "the member's angle to the x axis");
}

/* Lengths */

/* Beside another length, h is a film coefficient or a depth if a perimeter or a width goes with it.
 */
static void read_length(Reader *reader, Expr length) {
    Reading *reading = reader->reading;
    FgPool *pool = pool_of(reading);
    Exprs found = {0};
    for (int i = 0; i < reading->typed.count; i++) {
        const Expr symbol = reading->typed.items[i];
        if (reading->length
                ? symbol == reading->length
                : is_length_name(symbol->name) && (is_free(reader, symbol) || symbol == length))
            exprs_index(pool, &found, symbol);
    }
    const int h = exprs_find(found, symbol_like(length, "h"));
    const bool paired = reader->standard && h >= 0 && typed_as(reading, "P p b t");
    if (paired && found.count == 2) found = (Exprs){1, &found.items[1 - h]};
    if (found.count > 1)
        doubt(reading,
              text_of(pool,
                      "both %s and %s may be the cell's length; say which, as in length = \"%s\"",
                      found.items[0]->name, found.items[1]->name, found.items[h == 0]->name));
    else if (paired && !reading->length && *found.items == symbol_like(length, "h") &&
             typed_as(reading, "P") && is_form(reader->standard->kind, "mass"))
        doubt(reading, "beside P, h may be a film coefficient or the cell's length; if the length, "
                       "add length = \"h\"");
    if (found.count) mean(reading, *found.items, length, "the cell's length");
    reading->length = found.count ? *found.items : NULL;
}

/* The vertices that a mark names, as "1", "23", "i" or "jm" do. Returns how many. */
static int vertices_in(const char *mark, int corners, int named[2]) {
    int count = 0;
    for (; *mark && count < 2; mark++) {
        const char *letter = strchr("ijk", *mark == 'm' && corners == 3 ? 'k' : *mark);
        named[count] = letter ? *letter - 'i' : *mark - '1';
        if (named[count] < 0 || named[count++] >= corners) return 0;
    }
    return *mark ? 0 : count;
}

/* x_1, y_23 = y_2 - y_3, and a triangle's a_i, b_i and c_i, of N_i = (a_i + b_i x + c_i y) / 2A. */
static Expr nodal_meaning(Expr symbol, FgShape shape, const Point *x) {
    const Name name = split(symbol);
    int v[2];
    const int count = vertices_in(name.mark, fg_vertex_count(shape), v);
    for (int axis = 0; count && axis < 3; axis++)
        if (is_in(name.stem, (const char *[]){"x X", "y Y", "z Z"}[axis]) && x->at[axis])
            return count == 1 ? x[v[0]].at[axis] : expr_sub(x[v[0]].at[axis], x[v[1]].at[axis]);
    if (count != 1 || shape != FG_TRIANGLE) return NULL;
    const Expr *j = x[(*v + 1) % 3].at, *k = x[(*v + 2) % 3].at;
    if (is_in(name.stem, "a α")) return expr_sub(expr_mul(j[0], k[1]), expr_mul(k[0], j[1]));
    if (is_in(name.stem, "b β")) return expr_sub(j[1], k[1]);
    return is_in(name.stem, "c γ") ? expr_sub(k[0], j[0]) : NULL;
}

static const char *size_names(FgShape shape) {
    return shape == FG_TRIANGLE ? "A Δ S"
                                : (const char *[]){"", "A", "V"}[fg_shape(shape)->dimension - 1];
}

static Vertices scaled_reference(FgShape shape, const Expr *sides) {
    Vertices vertices = {fg_vertex_count(shape), fg_shape(shape)->dimension, {{{0}}}};
    for (int v = 0; v < vertices.count; v++)
        for (int axis = 0; axis < vertices.axes; axis++)
            vertices.points[v].at[axis] = expr_mul(
                sides[axis], expr_integer(sides[0]->algebra, fg_shape(shape)->corners[v][axis]));
    return vertices;
}

static Vertices vertices_by_size(Reading *reading, const Standard *standard) {
    const FgShape shape = standard->element->shape;
    const int axes = fg_shape(shape)->dimension;
    FgPool *pool = pool_of(reading);
    const Expr one = expr_integer(standard->problem->algebra, 1),
               size = typed_as(reading, size_names(shape));
    Expr sides[3] = {one, one, one};
    const char *ask = "give the cell's vertices, as in vertices = \"0,0 a,0 a,b 0,b\"";
    if (size) {
        const Term *term = standard->form.terms;
        if (is_form(standard->kind, "shape") || jet_order(term->test) + jet_order(term->trial))
            doubt(reading,
                  text_of(pool, "this table depends on more than %s; give the cell's vertices",
                          size->name));
        sides[0] = expr_mul(size, expr_integer(size->algebra, fg_inverse_volume(shape)));
        say_taken(reading, size->name, axes == 2 ? "the cell's area" : "the cell's volume");
        return scaled_reference(shape, sides);
    }
    for (int i = 0; i < reading->typed.count; i++) {
        const Expr symbol = reading->typed.items[i];
        const int axis = side_axis(split(symbol));
        if (is_form(standard->kind, "shape") && *split(symbol).mark &&
            is_in(split(symbol).stem, "L"))
            continue;
        const bool thickness = standard->kind->equation && axes == 2 && !strcmp(symbol->name, "h");
        if (reading->length ? symbol == reading->length
                            : axis < 0 && is_length_name(symbol->name) && !thickness) {
            if (sides[0] != one)
                doubt(reading, text_of(pool, "several symbols may be its sides; %s", ask));
            sides[0] = sides[1] = sides[2] = symbol;
            say_taken(reading, symbol->name, "the cell's side along each axis");
        } else if (axis >= 0 && axis < axes) {
            sides[axis] = symbol;
            say_taken(reading, symbol->name, text_of(pool, "the cell's side along %c", 'x' + axis));
        } else if (is_called(symbol, "a b") && !is_given(reading, symbol)) {
            doubt(reading, text_of(pool, "books take %s as a side, or as half of one; %s",
                                   symbol->name, ask));
        }
    }
    for (int k = 0; k < 2 * axes; k++) /* a side without a name is like another */
        if (sides[k % axes] == one) sides[k % axes] = sides[(k + 1) % axes];
    return scaled_reference(shape, sides);
}

Vertices reading_vertices(Reading *reading, const Standard *standard) {
    const FgShape shape = standard->element->shape;
    const Expr zero = expr_integer(standard->problem->algebra, 0);
    Vertices general = {fg_vertex_count(shape), standard->problem->space_dimension, {{{0}}}};
    for (int v = 0; v < general.count; v++)
        for (int axis = 0; axis < general.axes; axis++)
            general.points[v].at[axis] =
                symbol_like(zero, text_of(pool_of(reading), "%c_%d", 'x' + axis, v + 1));
    if (standard->kind->member) {
        if (general.axes == 1 || typed_cosines(reading, general.axes).at[0]) return (Vertices){0};
        say_taken(reading, "the member", "lying along x");
        general.points[0] = (Point){{zero, zero, zero}};
        general.points[1] = (Point){{symbol_like(zero, "L"), zero, zero}};
        return general;
    }
    for (int i = 0; i < reading->typed.count && fg_shape(shape)->simplex; i++)
        if (nodal_meaning(reading->typed.items[i], shape, general.points)) return general;
    return shape == FG_INTERVAL ? (Vertices){0} : vertices_by_size(reading, standard);
}

static void read_geometry(Reader *reader) {
    Reading *reading = reader->reading;
    const Cell *cell = &reader->standard->cell;
    const Geometry *geometry = &cell->geometry;
    if (reader->standard->kind->member)
        read_cosines(reader, geometry->tangent, geometry->space_dimension);
    Texts nodal = {0};
    FOR_FREE(symbol, reader) {
        const Expr meaning = nodal_meaning(symbol, geometry->shape, cell->vertices);
        if (meaning) mean(reading, symbol, meaning, NULL);
        if (meaning && !is_in(split(symbol).stem, "x y z X Y Z"))
            texts_add(pool_of(reading), &nodal, symbol->name);
        if (!is_called(symbol, size_names(geometry->shape)) || geometry->curved) continue;
        mean(reading, symbol,
             expr_div(geometry->measure,
                      expr_integer(symbol->algebra, fg_inverse_volume(geometry->shape))),
             geometry->dimension == 2 ? "the cell's area" : "the cell's volume");
    }
    if (nodal.count)
        say_taken(reading, texts_join(pool_of(reading), nodal, ", "),
                  "the factors in N_i = (a_i + b_i x + c_i y)/(2 A)");
    if (geometry->length && !geometry->curved) read_length(reader, geometry->length);
}

/* Books run the own coordinates of a line or a box from 0 to 1, or from -1 to 1. */
static void read_coordinates(Reader *reader) {
    Reading *reading = reader->reading;
    const Cell *cell = &reader->standard->cell;
    const Geometry *geometry = &cell->geometry;
    const FgShapeInfo *info = fg_shape(geometry->shape);
    const Expr one = expr_integer(cell->problem->algebra, 1);
    const Point x = {{symbol_like(one, "x"), symbol_like(one, "y"), symbol_like(one, "z")}};
    Point xi = cell_reference_point(cell, x);
    if (reader->standard->kind->member) xi.at[0] = expr_div(x.at[0], geometry->length);
    for (int axis = 0; axis < info->dimension; axis++)
        exprs_index(pool_of(reading), &reader->own, x.at[axis]);
    FOR_FREE(symbol, reader) {
        const Name name = split(symbol);
        int v[2];
        if (info->simplex && is_in(name.stem, "L λ ξ ζ") &&
            vertices_in(name.mark, info->dimension + 1, v) == 1)
            mean(reading, symbol,
                 *v ? xi.at[*v - 1]
                    : expr_sub(one, expr_sum(one->algebra, info->dimension, xi.at, NULL)),
                 text_of(pool_of(reading), "the share of vertex %d", *v + 1));
        for (int r = 0; r < info->dimension; r++) {
            const bool from_s = !typed_as(reading, "r") && info->dimension < 3;
            const char *names = from_s ? (const char *[]){"ξ s", "η t", ""}[r]
                                       : (const char *[]){"ξ r", "η s", "ζ t"}[r];
            if (!is_called(symbol, names)) continue;
            const bool centred = info->box && !reading->other;
            reading->has_other |= info->box;
            mean(reading, symbol, centred ? expr_sub(expr_add(xi.at[r], xi.at[r]), one) : xi.at[r],
                 centred ? "running from -1 to 1" : "running from 0 to 1");
        }
    }
}

/* Materials */

/* E_e for E, and I_z for I. */
static void read_marked(Reader *reader) {
    FOR_FREE(symbol, reader) {
        const Name name = split(symbol);
        for (int i = 0; i < reader->own.count && is_free(reader, symbol); i++) {
            const Name own = split(reader->own.items[i]);
            if (!*own.mark && !strcmp(own.stem, name.stem) && !is_length_name(own.stem) &&
                (is_in(name.mark, "e") || (is_in(name.stem, "I") && is_in(name.mark, "z zz y yy"))))
                mean(reader->reading, symbol, reader->own.items[i], reader->own.items[i]->name);
        }
    }
}

static void read_material(Reader *reader) {
    Reading *reading = reader->reading;
    const Standard *standard = reader->standard;
    Algebra *algebra = standard->problem->algebra;
    const bool solid = is_form(standard->kind, "elasticity"), lame = typed_as(reading, "λ");
    const bool ratio = typed_as(reading, "E") && !lame && !typed_as(reading, "ν");
    FOR_FREE(symbol, reader) {
        const char *meaning =
            !solid ? (is_called(symbol, "m") && standard->part == PART_MASS && reading->length
                          ? "rho*A"
                          : NULL)
            : is_called(symbol, "v") || (is_called(symbol, "μ") && ratio) ? "nu"
            : is_called(symbol, "G μ")                                    ? "E/(2*(1 + nu))"
            : is_called(symbol, "λ") ? "E*nu/((1 + nu)*(1 - 2*nu))"
                                     : NULL;
        if (meaning) mean(reading, symbol, parse_expression(algebra, meaning, NULL).value, meaning);
        if (is_called(symbol, "k") && is_form(standard->kind, "truss") &&
            standard->part == PART_STIFFNESS)
            mean(reading, symbol,
                 expr_div(parse_expression(algebra, "E*A", NULL).value,
                          standard->cell.geometry.length),
                 "E*A over the length");
    }
}

/* The factor in front */

/* The power of a symbol in most entries; NULL if in most it is no factor at all. */
static Expr usual_power(const Reading *reading, Expr symbol) {
    FgPool *pool = pool_of(reading);
    Exprs powers = {0};
    int *votes = NEW(pool, int, reading->entries.count), best = 0, entries = 0;
    for (int i = 0; i < reading->entries.count; i++) {
        const Expr entry = reading->entries.items[i],
                   slope = expr_mul(symbol, expr_diff(entry, symbol));
        entries += !expr_is_zero(entry);
        for (int power = -MOST_POWER; power <= MOST_POWER && !expr_is_zero(entry); power++) {
            const Expr own = expr_integer(symbol->algebra, power);
            if (!expr_equal(slope, expr_mul(own, entry))) continue;
            const int k = exprs_index(pool, &powers, own);
            if (++votes[k] > votes[best] || (votes[k] == votes[best] && power)) best = k;
        }
    }
    if (!entries) return expr_integer(symbol->algebra, 0);
    return powers.count && 2 * votes[best] >= entries ? powers.items[best] : NULL;
}

static bool may_be_factor(const Reader *reader, Expr symbol) {
    const Standard *standard = reader->standard;
    const Name name = split(symbol);
    const int dimension = standard->problem->dimension;
    if (is_form(standard->kind, "shape") || standard->part >= PART_B) return false;
    if (is_form(standard->kind, "elasticity"))
        return standard->plane != AXISYMMETRIC &&
               is_called(symbol, (const char *[]){"A", "t h b", ""}[dimension - 1]);
    if (standard->kind->equation || is_in(name.stem, "x y z ξ η ζ") || side_axis(name) >= 0)
        return false;
    return !is_length_name(symbol->name) || is_called(symbol, "h");
}

/* What the table may lack only because a symbol holds it. */
static void excuse_totals(Reader *reader, Exprs factors) {
    static const char *const materials =
        "E A I G J ρ λ k κ K c C q Q f F w W p P t m M μ α β γ σ ε u U v T N g ω D S";
    Reading *reading = reader->reading;
    const Standard *standard = reader->standard;
    const StandardForm *kind = standard->kind;
    const bool line = standard->problem->dimension == 1;
    if (reading->length || typed_as(reading, size_names(standard->element->shape))) return;
    for (int i = 0; i < factors.count; i++) {
        const Expr symbol = factors.items[i];
        const char *whole =
            is_called(symbol, "m M") && (is_form(kind, "mass") || standard->part == PART_MASS)
                ? (line ? "rho A L" : "rho t A")
            : is_called(symbol, "W P F") && is_form(kind, "load") ? (line ? "q L" : "q A")
            : is_called(symbol, "k K") && is_form(kind, "stiffness") &&
                    standard->element->dof_count == 2
                ? "E A/L"
                : NULL;
        if (whole && factors.count == 1)
            reading->excuse = text_of(pool_of(reading),
                                      "the table lacks the cell's size, unless %s is that of the "
                                      "whole cell; if so, add where = { %s = \"%s\" }",
                                      symbol->name, symbol->name, whole);
        if (line && !reader->placed && !is_in(split(symbol).stem, materials))
            reading->excuse = text_of(pool_of(reading),
                                      "the table has no usual name for the length; if it is %s, "
                                      "add length = \"%s\", and if twice that, "
                                      "vertices = \"0 2%s\"",
                                      symbol->name, symbol->name, symbol->name);
    }
}

static const char *written(Expr e) {
    Ring *ring = ring_create(e->algebra, NULL, NULL);
    ring_allow(ring, FACTOR_WORK);
    const char *text =
        write_exact(&(Notation){algebra_pool(e->algebra), SYNTAX_TEXT, NULL}, exact_of(ring, e));
    ring_free(ring);
    return text;
}

static void read_factor(Reader *reader) {
    Reading *reading = reader->reading;
    FgPool *pool = pool_of(reading);
    const Standard *standard = reader->standard;
    Expr factor = expr_integer(standard->problem->algebra, 1), odd = NULL;
    Exprs free = {0};
    FOR_FREE(symbol, reader) {
        const Expr power = usual_power(reading, symbol);
        const bool given = is_given(reading, symbol), fits = power && may_be_factor(reader, symbol);
        reading->has_other |= given && fits && !expr_is_zero(power);
        if (given && !(reading->other && fits)) continue;
        exprs_index(pool, &free, symbol);
        if (power && expr_is_zero(power)) continue;
        if (!fits)
            doubt(reading,
                  text_of(pool,
                          "%s is no symbol of this table, and no factor in front of it; give "
                          "its meaning in `where`, or audit the table of a `spec`",
                          symbol->name));
        else if (!expr_is_one(power) &&
                 !(is_called(symbol, "c ω k κ") && double_of(&power->number) == 2))
            odd = symbol;
        if (fits) factor = expr_mul(factor, expr_pow(symbol, power));
    }
    excuse_totals(reader, free);
    if (reading->excuse && (reading->doubt || odd)) reading->doubt = reading->excuse;
    const char *text = written(factor);
    if (odd)
        doubt(
            reading,
            text_of(pool,
                    "%s stands to an unusual power; if the coefficient is %s, add factor = \"%s\"",
                    odd->name, text, text));
    if (is_form(standard->kind, "bending") && typed_as(reading, "E") && typed_as(reading, "A") &&
        !typed_as(reading, "I"))
        doubt(reading,
              text_of(pool,
                      "%s is no bending stiffness, as E*I is; if it is meant, add factor = \"%s\"",
                      text, text));
    const Term *term = standard->form.terms;
    const int dimension = standard->problem->dimension;
    if (!expr_is_one(factor) && !reader->placed &&
        dimension != jet_order(term->test) + jet_order(term->trial) &&
        !(standard->cell.geometry.measure->contains & HAS(EXPR_SYMBOL)))
        reading->caveat =
            "the table has a material's factor but not the cell's size; if it is meant for the "
            "reference cell, give that cell's vertices";
    reading->factor = factor;
    if (!expr_is_one(factor)) say_taken(reading, text, "a constant factor");
}

static void add_symbols(FgPool *pool, Exprs *own, int count, const Expr *list) {
    const Exprs symbols = expr_atoms(count, list, HAS(EXPR_SYMBOL));
    for (int i = 0; i < symbols.count; i++) exprs_index(pool, own, symbols.items[i]);
}

void read_for_standard(Reading *reading, const Standard *standard, bool placed) {
    FgPool *pool = pool_of(reading);
    Reader reader = {reading, {0}, standard, placed};
    const Cell *cell = &standard->cell;
    add_symbols(pool, &reader.own, 3, cell->geometry.x);
    for (int i = 0; i < standard->form.count; i++)
        add_symbols(pool, &reader.own, 1, &standard->form.terms[i].coefficient);
    if (is_form(standard->kind, "shape") || standard->part == PART_B) read_coordinates(&reader);
    read_geometry(&reader);
    read_marked(&reader);
    if (standard->kind->equation) read_material(&reader);
    if (!reading->factor) read_factor(&reader);
}

void read_for_spec(Reading *reading, Exprs own, Expr size, const Point *cosines) {
    Reader reader = {.reading = reading, .own = own};
    if (cosines) read_cosines(&reader, cosines->at, cosines->at[2] ? 3 : 2);
    if (size) read_length(&reader, size);
    read_marked(&reader);
    Texts strange = {0};
    FOR_FREE(symbol, &reader)
    if (!is_given(reading, symbol) &&
        (!reading->factor || expr_is_zero(expr_diff(reading->factor, symbol))))
        texts_add(pool_of(reading), &strange, symbol->name);
    if (strange.count)
        say_taken(reading, texts_join(pool_of(reading), strange, ", "),
                  "new, since the spec has no such symbol");
}

static Expr renamed(Expr symbol, void *context) {
    const Reading *reading = context;
    const int index = exprs_find(reading->own, symbol);
    return index < 0 ? NULL : reading->names.items[index];
}

Expr reading_of_right(const Reading *reading, Expr e) {
    return expr_replace(e, HAS(EXPR_SYMBOL), renamed, (void *)reading);
}

static Expr meant(Expr symbol, void *context) {
    const Reading *reading = context;
    const int index = exprs_find(reading->symbols, symbol);
    return index < 0 ? NULL : reading_of_right(reading, reading->meanings.items[index]);
}

Expr reading_of_typed(const Reading *reading, Expr e) {
    e = expr_replace_calls(e, HAS(EXPR_SYMBOL), meant, (void *)reading);
    return expr_replace(e, HAS(EXPR_SYMBOL), meant, (void *)reading);
}
