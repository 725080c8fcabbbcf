/* A symbol that the right table does not have is read by its name, as books use it, and never by
 * what would make the table come out right. What cannot be told is a doubt, for the entry to
 * settle. */
#include "audit/reader.h"

#include <string.h>

bool is_unread(const Reader *reader, Expr symbol) {
    const Reading *reading = reader->reading;
    const int own = exprs_find(reading->own, symbol);
    return (exprs_find(reader->own, symbol) < 0 ||
            (own >= 0 && reading->names.items[own] != symbol)) &&
           exprs_find(reading->symbols, symbol) < 0 && exprs_find(reading->names, symbol) < 0;
}

Expr typed_as(const Reading *reading, const char *stems) {
    for (int i = 0; i < reading->typed.count; i++)
        if (is_called(reading->typed.items[i], stems)) return reading->typed.items[i];
    return NULL;
}

bool is_given(const Reading *reading, Expr symbol) {
    return exprs_find(reading->given, symbol) >= 0;
}

void raise_doubt(Reading *reading, const char *why) {
    if (!reading->doubt) reading->doubt = why;
}

void say_taken(Reading *reading, const char *what, const char *how) {
    texts_add(pool_of(reading), &reading->taken, text_of(pool_of(reading), "%s as %s", what, how));
}

static void rename_own(Reading *reading, Expr own, Expr name) {
    if (own->kind != EXPR_SYMBOL) return;
    *APPEND(pool_of(reading), reading->own.items, reading->own.count) = own;
    *APPEND(pool_of(reading), reading->names.items, reading->names.count) = name;
}

/* A plain other name goes into the right table. Any other meaning goes into the typed one, unless
 * `where` has a number for the symbol. */
static void mean(Reading *reading, Expr symbol, Expr meaning, const char *words) {
    FgPool *pool = pool_of(reading);
    if (symbol->kind == EXPR_SYMBOL && meaning->kind == EXPR_SYMBOL &&
        exprs_find(reading->own, meaning) < 0 &&
        (exprs_find(reading->typed, meaning) < 0 || is_length_name(meaning->name))) {
        rename_own(reading, meaning, symbol);
    } else if (!is_given(reading, symbol)) {
        *APPEND(pool, reading->symbols.items, reading->symbols.count) = symbol;
        *APPEND(pool, reading->meanings.items, reading->meanings.count) = meaning;
    } else {
        return;
    }
    if (words && symbol != meaning) say_taken(reading, symbol->name, words);
}

/* Directions */

/* The θ of sin θ or of cos 2θ. */
static Expr note_angle(Expr call, void *context) {
    Reader *reader = context;
    if (call->function > FN_COS || call->function < FN_SIN) return NULL;
    Expr angle = *call->operands;
    if (angle->kind != EXPR_SYMBOL) angle = expr_div(angle, expr_integer(angle->algebra, 2));
    if (angle->kind == EXPR_SYMBOL) exprs_index(pool_of(reader->reading), &reader->own, angle);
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
                const Name name = name_parts(reading->typed.items[i]);
                const char *whole = text_joined(pool_of(reading), name.stem, "_", name.mark);
                if (strcmp(whole, sets[k][axis]) == 0) found.at[axis] = reading->typed.items[i];
            }
        if (found.at[0] && found.at[1]) return found;
    }
    Reader calls = {.reading = (Reading *)reading};
    for (int i = 0; i < reading->entries.count; i++)
        expr_replace_calls(reading->entries.items[i], HAS(EXPR_SYMBOL), note_angle, &calls);
    const Expr angle = calls.own.count ? *calls.own.items : typed_as(reading, "θ φ α");
    if (!angle || axes != 2 || (!calls.own.count && !is_given(reading, angle))) return (Point){{0}};
    return (Point){{expr_call1(FN_COS, angle), expr_call1(FN_SIN, angle)}};
}

static void read_cosines(Reader *reader, const Expr *cosines, int axes) {
    Reading *reading = reader->reading;
    const Point typed = typed_cosines(reading, axes);
    const bool angle = typed.at[0] && typed.at[0]->kind == EXPR_CALL;
    Texts names = {0};
    for (int axis = 0; axis < axes; axis++) {
        const Expr symbol = typed.at[axis];
        if (!symbol || (!angle && !is_unread(reader, symbol))) continue;
        if (angle && is_given(reading, *symbol->operands))
            rename_own(reading, cosines[axis], symbol);
        else
            mean(reading, symbol, cosines[axis], NULL);
        if (!angle) texts_add(pool_of(reading), &names, symbol->name);
    }
    if (names.count)
        say_taken(reading, texts_join(pool_of(reading), names, ", "), "the direction cosines");
    if (!angle) return;
    const Expr twice = expr_add(*typed.at[0]->operands, *typed.at[0]->operands);
    const Expr c = cosines[0], s = cosines[1];
    mean(reading, expr_call1(FN_SIN, twice), expr_mul(expr_add(c, c), s), NULL);
    mean(reading, expr_call1(FN_COS, twice), expr_sub(expr_mul(c, c), expr_mul(s, s)), NULL);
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
                : is_length_name(symbol->name) && (is_unread(reader, symbol) || symbol == length))
            exprs_index(pool, &found, symbol);
    }
    const int h = exprs_find(found, symbol_like(length, "h"));
    const bool paired = reader->standard && h >= 0 && typed_as(reading, "P p b t");
    if (paired && found.count == 2) found = (Exprs){1, &found.items[1 - h]};
    if (found.count > 1)
        raise_doubt(
            reading,
            text_of(pool,
                    "both %s and %s may be the cell's length; say which, as in length = \"%s\"",
                    found.items[0]->name, found.items[1]->name, found.items[h == 0]->name));
    else if (found.count && paired && !reading->length &&
             *found.items == symbol_like(length, "h") && typed_as(reading, "P") &&
             is_form(reader->standard->kind, "mass"))
        raise_doubt(reading,
                    "beside P, h may be a film coefficient or the cell's length; if the length, "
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
    const Name name = name_parts(symbol);
    int v[2] = {0};
    const int count = vertices_in(name.mark, fg_vertex_count(shape), v);
    for (int axis = 0; count && axis < 3; axis++)
        if (is_among(name.stem, (const char *[]){"x X", "y Y", "z Z"}[axis]) && x->at[axis])
            return count == 1 ? x[v[0]].at[axis] : expr_sub(x[v[0]].at[axis], x[v[1]].at[axis]);
    if (count != 1 || shape != FG_TRIANGLE) return NULL;
    const Expr *j = x[(*v + 1) % 3].at, *k = x[(*v + 2) % 3].at;
    if (is_among(name.stem, "a α")) return expr_sub(expr_mul(j[0], k[1]), expr_mul(k[0], j[1]));
    if (is_among(name.stem, "b β")) return expr_sub(j[1], k[1]);
    return is_among(name.stem, "c γ") ? expr_sub(k[0], j[0]) : NULL;
}

const char *size_names(FgShape shape) {
    return shape == FG_TRIANGLE ? "A Δ S"
                                : (const char *[]){"", "A", "V"}[fg_shape(shape)->dimension - 1];
}

static Vertices scaled_reference(FgShape shape, const Expr *sides) {
    Vertices vertices = {fg_vertex_count(shape), fg_shape(shape)->dimension, {{{0}}}};
    for (int v = 0; v < vertices.count; v++)
        for (int axis = 0; axis < vertices.axes && axis < 3; axis++)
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
            raise_doubt(reading,
                        text_of(pool,
                                "this table depends on more than %s; give the cell's vertices",
                                size->name));
        sides[0] = expr_mul(size, expr_integer(size->algebra, fg_inverse_volume(shape)));
        say_taken(reading, size->name, axes == 2 ? "the cell's area" : "the cell's volume");
        return scaled_reference(shape, sides);
    }
    for (int i = 0; i < reading->typed.count; i++) {
        const Expr symbol = reading->typed.items[i];
        const int axis = side_axis(name_parts(symbol));
        if (is_form(standard->kind, "shape") && *name_parts(symbol).mark &&
            is_among(name_parts(symbol).stem, "L"))
            continue;
        if (reading->factor && !expr_is_zero(expr_diff(reading->factor, symbol))) continue;
        const bool depth = axes == 2 && !strcmp(symbol->name, "h"),
                   thickness = depth && standard->kind->equation;
        if (depth && !reading->length && is_form(standard->kind, "stiffness"))
            reading->excuse = "h may be the cell's side or a thickness; if a thickness, state the "
                              "whole coefficient, as in factor = \"k h\"";
        if (reading->length ? symbol == reading->length
                            : axis < 0 && is_length_name(symbol->name) && !thickness) {
            if (sides[0] != one)
                raise_doubt(reading, text_of(pool, "several symbols may be its sides; %s", ask));
            sides[0] = sides[1] = sides[2] = symbol;
            say_taken(reading, symbol->name, "the cell's side along each axis");
        } else if (axis >= 0 && axis < axes) {
            sides[axis] = symbol;
            say_taken(reading, symbol->name, text_of(pool, "the cell's side along %c", 'x' + axis));
        } else if (is_called(symbol, "a b") && !is_given(reading, symbol)) {
            raise_doubt(reading, text_of(pool, "books take %s as a side, or as half of one; %s",
                                         symbol->name, ask));
        }
    }
    for (int k = 0; k < 2 * axes; k++) /* a side without a name is like another */
        if (sides[k % axes] == one) sides[k % axes] = sides[(k + 1) % axes];
    if (sides[0] == one && reading->typed.count &&
        (is_form(standard->kind, "mass") || is_form(standard->kind, "load") ||
         standard->part == PART_MASS))
        say_taken(reading, "the cell", "the reference one, since no symbol gives its size");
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
    FOR_UNREAD(symbol, reader) {
        const Expr meaning = nodal_meaning(symbol, geometry->shape, cell->vertices);
        if (meaning) mean(reading, symbol, meaning, NULL);
        if (meaning && !is_among(name_parts(symbol).stem, "x y z X Y Z"))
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
    FOR_UNREAD(symbol, reader) {
        const Name name = name_parts(symbol);
        int v[2];
        if (info->simplex && is_among(name.stem, "L λ ξ ζ") &&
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
        if (!is_unread(reader, symbol))
            exprs_index(pool_of(reading), &reading->coordinates, symbol);
    }
}

/* Materials */

/* E_e for E, and I_z for I. */
static void read_marked(Reader *reader) {
    FOR_UNREAD(symbol, reader) {
        const Name name = name_parts(symbol);
        for (int i = 0; i < reader->own.count && is_unread(reader, symbol); i++) {
            const Name own = name_parts(reader->own.items[i]);
            if (!*own.mark && !strcmp(own.stem, name.stem) && !is_length_name(own.stem) &&
                (is_among(name.mark, "e") ||
                 (is_among(name.stem, "I") && is_among(name.mark, "z zz y yy"))))
                mean(reader->reading, symbol, reader->own.items[i], reader->own.items[i]->name);
        }
    }
}

/* E and I together, for a spec's parameter EI. */
static void read_pairs(Reader *reader) {
    Reading *reading = reader->reading;
    FOR_UNREAD(first, reader) FOR_UNREAD(second, reader) {
        const Expr pair =
            symbol_like(first, text_of(pool_of(reading), "%s%s", first->name, second->name));
        if (exprs_find(reader->own, pair) < 0 || !is_unread(reader, first) ||
            is_given(reading, first))
            continue;
        mean(reading, first, expr_div(pair, second), NULL);
        exprs_index(pool_of(reading), &reader->own, second);
        say_taken(reading, text_of(pool_of(reading), "%s*%s", first->name, second->name),
                  pair->name);
    }
}

static void read_material(Reader *reader) {
    Reading *reading = reader->reading;
    const Standard *standard = reader->standard;
    Algebra *algebra = standard->problem->algebra;
    const bool solid = is_form(standard->kind, "elasticity"), lame = typed_as(reading, "λ");
    const bool ratio = typed_as(reading, "E") && !lame && !typed_as(reading, "ν");
    FOR_UNREAD(symbol, reader) {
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
    Reader reader = {.reading = reading};
    add_symbols(pool_of(reading), &reader.own, own.count, own.items);
    if (cosines) read_cosines(&reader, cosines->at, cosines->at[2] ? 3 : 2);
    if (size) read_length(&reader, size);
    read_marked(&reader);
    read_pairs(&reader);
    Texts strange = {0};
    FOR_UNREAD(symbol, &reader)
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
