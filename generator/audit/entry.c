#include "audit/entry.h"

#include "support/files.h"

#include <string.h>
#include <strings.h>

#define KEYS(...)                                                                                  \
    (const char *const[]){__VA_ARGS__}, sizeof(const char *[]){__VA_ARGS__} / sizeof(char *)
#define SHARED_KEYS                                                                                \
    "name", "spec", "form", "part", "cell", "rows", "order", "scale", "factor", "length", "where", \
        "digits", "table", "file"

static const char *string_at(const Entry *entry, const char *key, const char *otherwise) {
    const Value *member = value_member(entry->value, key);
    if (member && member->kind != VALUE_STRING)
        stop(FG_BAD_INPUT, member->origin, "`%s` must be a string", key);
    return member ? member->string : otherwise;
}

static bool flag_at(const Entry *entry, const char *key) {
    const Value *member = value_member(entry->value, key);
    if (member && member->kind != VALUE_BOOLEAN)
        stop(FG_BAD_INPUT, member->origin, "`%s` must be true or false", key);
    return member && member->boolean;
}

static Expr scalar_at(const Entry *entry, const char *key, Spellings known) {
    const Value *member = value_member(entry->value, key);
    return member ? typed_scalar(entry->algebra, member, known) : NULL;
}

const char *entry_origin(const Entry *entry, const char *key) {
    const Value *member = value_member(entry->value, key);
    return (member ? member : entry->value)->origin;
}

static const char *beside_audit(const Entry *entry, const char *path) {
    const char *slash = strrchr(entry->path, '/');
    if (!slash || *path == '/') return path;
    return text_of(ring_pool(entry->ring), "%.*s/%s", (int)(slash - entry->path), entry->path,
                   path);
}

/* What was typed */

static bool is_file_name(const Value *table) {
    const char *dot = table->kind == VALUE_STRING ? strrchr(table->string, '.') : NULL;
    static const char *const endings[] = {".csv", ".tsv", ".txt", ".tex", ".dat", ".md"};
    for (size_t i = 0; dot && i < sizeof endings / sizeof *endings; i++)
        if (strcasecmp(dot, endings[i]) == 0) return true;
    return false;
}

static Typed read_table(const Entry *entry, Spellings known) {
    FgPool *pool = algebra_pool(entry->algebra);
    const Value *table = value_member(entry->value, "table"),
                *digits = value_member(entry->value, "digits");
    const char *file =
        string_at(entry, "file", table && is_file_name(table) ? table->string : NULL);
    if (!table && !file) stop(FG_BAD_INPUT, entry->value->origin, "this entry needs a `table`");
    if (table && value_member(entry->value, "file"))
        stop(FG_BAD_INPUT, table->origin, "give a `table` or a `file`, not both");
    if (!file) return typed_read(entry->algebra, table, NULL, digits, known);
    const char *origin = entry_origin(entry, table ? "table" : "file");
    FgText raw, text;
    if (!fg_read_bytes(pool, beside_audit(entry, file), &raw) || !fg_decode_text(pool, &raw, &text))
        stop(FG_BAD_INPUT, origin, "%s", pool->error->message);
    return typed_read(entry->algebra, &(Value){VALUE_STRING, origin, .string = text.bytes},
                      without_folders(file), digits, known);
}

/* A key that is a product of known symbols, as EA is, gives the first of them its share. */
static Spellings read_where(Entry *entry, Exprs own, bool letters) {
    FgPool *pool = ring_pool(entry->ring);
    const Value *where = value_member(entry->value, "where");
    if (where && (where->kind != VALUE_TABLE || where->count))
        stop(FG_BAD_INPUT, where->origin, "`where` gives values by name, as in { h = 1 }");
    Exprs all = {0};
    add_symbols(pool, &all, own.count, own.items);
    const int count = where ? where->key_count : 0;
    Expr *keys = NEW(pool, Expr, count);
    for (int i = 0; i < count; i++) {
        const Value *member = &where->members[i];
        keys[i] = parse_spelt(entry->algebra, member->key, member->origin,
                              reading_spellings(pool, own, false))
                      .value;
        const Expr first =
            keys[i]->kind == EXPR_PRODUCT && *keys[i]->powers == 1 ? *keys[i]->operands : keys[i];
        if (first->kind != EXPR_SYMBOL || (first != keys[i] && exprs_find(own, first) < 0))
            keys[i] = expr_named(entry->algebra, EXPR_SYMBOL, 0, member->key);
        add_symbols(pool, &all, 1, &keys[i]);
    }
    const Spellings known = reading_spellings(pool, all, letters);
    entry->given = entry->values = (Exprs){0};
    for (int i = 0; i < count; i++) {
        Expr first = keys[i], value = typed_scalar(entry->algebra, &where->members[i], known);
        /* EA and EI share their first letter, so it is the last that takes the value. */
        for (int k = 0; keys[i]->kind == EXPR_PRODUCT && k < keys[i]->count; k++)
            if (k == 0 || strcmp(first->name, "E") == 0) first = keys[i]->operands[k];
        *APPEND(pool, entry->given.items, entry->given.count) = first;
        *APPEND(pool, entry->values.items, entry->values.count) =
            expr_div(expr_mul(value, first), keys[i]);
    }
    return known;
}

static Expr given_value(Expr symbol, void *context) {
    const Entry *entry = context;
    const int index = exprs_find(entry->given, symbol);
    return index < 0 ? NULL : entry->values.items[index];
}

static Expr with_given(const Entry *entry, Expr e) {
    for (int axis = 0; entry->on_mesh && axis < entry->source.size_count; axis++)
        e = expr_substitute(e, reading_of_right(&entry->reading, entry->source.size_symbols[axis]),
                            reading_of_right(&entry->reading, entry->source.sizes[axis]));
    return expr_replace(e, HAS(EXPR_SYMBOL), given_value, (void *)entry);
}

/* A typed symbol that `where` defines by others, as m = "rho A L" does, goes before any is read. */
static void put_definitions(Entry *entry, Exprs own) {
    for (int i = 0; !entry->of_spec && i < entry->given.count; i++) {
        const Expr symbol = entry->given.items[i], value = entry->values.items[i];
        if (!(value->contains & HAS(EXPR_SYMBOL)) || exprs_find(own, symbol) >= 0 ||
            is_length_name(symbol->name))
            continue;
        entry->scale = expr_substitute(entry->scale, symbol, value);
        for (int k = 0; k < entry->typed.rows * entry->typed.columns; k++)
            entry->typed.entries[k].value =
                expr_substitute(entry->typed.entries[k].value, symbol, value);
        entry->given.items[i] = entry->given.items[--entry->given.count];
        entry->values.items[i--] = entry->values.items[--entry->values.count];
    }
}

static void read_typed(Entry *entry, Exprs own, bool letters) {
    FgPool *pool = ring_pool(entry->ring);
    const Spellings known = read_where(entry, own, letters);
    const Expr scale = scalar_at(entry, "scale", known);
    entry->typed = read_table(entry, known);
    algebra_locate_at(entry->algebra, entry->value->origin);
    entry->scale = scale ? expr_mul(scale, entry->typed.front) : entry->typed.front;
    put_definitions(entry, own);
    Reading *reading = &entry->stated;
    *reading = (Reading){.length = scalar_at(entry, "length", known),
                         .factor = scalar_at(entry, "factor", known)};
    if (reading->length && reading->length->kind != EXPR_SYMBOL)
        stop(FG_BAD_INPUT, entry_origin(entry, "length"),
             "`length` is one symbol; for any other length give the ends, as in vertices = \"0 "
             "2a\"");
    for (int k = 0; k < entry->typed.rows * entry->typed.columns; k++)
        *APPEND(pool, reading->entries.items, reading->entries.count) =
            expr_mul(entry->scale, entry->typed.entries[k].value);
    add_symbols(pool, &reading->typed, reading->entries.count, reading->entries.items);
    add_symbols(pool, &reading->typed, entry->given.count, entry->given.items);
    add_symbols(pool, &reading->given, entry->given.count, entry->given.items);
    add_symbols(pool, &reading->given, entry->values.count, entry->values.items);
    if (expr_is_zero(with_given(entry, entry->scale)))
        stop(FG_BAD_INPUT, entry_origin(entry, "scale"), "the scale is zero");
    if (reading->factor && expr_is_zero(with_given(entry, reading->factor)))
        stop(FG_BAD_INPUT, entry_origin(entry, "factor"), "the factor is zero");
}

/* The right table */

/* What was typed decides whether a spec's table keeps its symbols. Those then tell "Qh" from a name
 * of two letters, so it is read twice. */
static void read_for_a_spec(Entry *entry) {
    value_check_keys(entry->value, KEYS(SHARED_KEYS));
    read_typed(entry, (Exprs){0}, false);
    bool symbolic = false;
    for (int k = 0; k < entry->stated.entries.count; k++)
        symbolic |=
            (with_given(entry, entry->stated.entries.items[k])->contains & HAS(EXPR_SYMBOL)) != 0;
    const Value *cell = value_member(entry->value, "cell");
    const SpecRequest request = {.path = beside_audit(entry, string_at(entry, "spec", "")),
                                 .origin = entry->value->origin,
                                 .form = string_at(entry, "form", "stiffness"),
                                 .part = string_at(entry, "part", cell ? "element" : "assembled"),
                                 .cell = cell ? typed_count(cell, "with a spec, `cell`", 2000000000)
                                              : 0,
                                 .given = entry->given,
                                 .values = entry->values,
                                 .symbolic = symbolic};
    entry->source = spec_table(entry->algebra, entry->ring, &request);
    read_typed(entry, entry->source.symbols, false);
}

/* Text, as for femgen matrix, or a list of points. */
static Vertices read_vertices(const Entry *entry) {
    const Value *list = value_member(entry->value, "vertices");
    if (list && list->kind != VALUE_TABLE)
        return vertices_read(entry->algebra, string_at(entry, "vertices", NULL), list->origin);
    Vertices vertices = {0};
    for (int v = 0; list && v < list->count; v++) {
        const Value *point = &list->items[v],
                    *x = point->kind == VALUE_TABLE ? point->items : point;
        const int axes = x == point ? 1 : point->count;
        Expr coordinates[3];
        for (int axis = 0; axis < axes && axis < 3; axis++)
            coordinates[axis] = typed_scalar(entry->algebra, &x[axis], (Spellings){0});
        vertices_add(&vertices, coordinates, axes, list->origin);
    }
    return vertices;
}

static void read_for_a_standard(Entry *entry) {
    value_check_keys(entry->value, KEYS(SHARED_KEYS, "element", "vertices", "plane", "axisymmetric",
                                        "thickness", "lumped", "gauss"));
    const Value *element = value_member(entry->value, "element"),
                *gauss = value_member(entry->value, "gauss");
    const bool declared = element && element->kind == VALUE_ELEMENT;
    StandardRequest *request = &entry->request;
    *request = (StandardRequest){
        .origin = entry->value->origin,
        .form = string_at(entry, "form", NULL),
        .cell = string_at(entry, "cell", NULL),
        .element = declared ? NULL : string_at(entry, "element", NULL),
        .plane = string_at(entry, "plane", flag_at(entry, "axisymmetric") ? "axisymmetric" : NULL),
        .part = string_at(entry, "part", NULL),
        .declared = declared ? element->element : NULL,
        .vertices = read_vertices(entry),
        .gauss = gauss ? (int)typed_count(gauss, "`gauss`", MOST_RULE_POINTS) : 0,
        .lumped = flag_at(entry, "lumped"),
        .thickness = scalar_at(entry, "thickness", (Spellings){0})};
    if (!request->form) stop(FG_BAD_INPUT, request->origin, "this entry needs a `form`");
    if (!element && !request->cell && strcmp(request->form, "bending") == 0)
        request->element = "Hermite3";
    entry->standard = standard_open(entry->algebra, entry->catalog, request);
    FgPool *pool = ring_pool(entry->ring);
    Exprs own = {0};
    for (int v = 0; v < request->vertices.count; v++)
        add_symbols(pool, &own, request->vertices.axes, request->vertices.points[v].at);
    for (int i = 0; i < entry->standard.form.count; i++)
        add_symbols(pool, &own, 1, &entry->standard.form.terms[i].coefficient);
    read_typed(entry, own, true);
    const int size = FLINT_MAX(entry->typed.rows, entry->typed.columns);
    if (!is_form(entry->standard.kind, "truss") || entry->standard.part == PART_D ||
        (size != 2 && size != 6))
        return;
    request->dimension = size / 2;
    entry->standard = standard_open(entry->algebra, entry->catalog, request);
}

void entry_read(Entry *entry) {
    const Value *fault =
        entry->value->kind == VALUE_TABLE ? value_member(entry->value, " fault") : NULL;
    if (fault) {
        FgError error;
        fg_error_set(&error, FG_BAD_INPUT, "%s", fault->string);
        stop_with(&error);
    }
    if (entry->value->kind != VALUE_TABLE || entry->value->count)
        stop(FG_BAD_INPUT, entry->value->origin,
             "an audit lists entries like { form = ..., table = ... }");
    entry->of_spec = value_member(entry->value, "spec");
    (entry->of_spec ? read_for_a_spec : read_for_a_standard)(entry);
}

static void take_standard(Entry *entry) {
    Reading *reading = &entry->reading;
    Standard *standard = &entry->standard;
    const bool placed = entry->request.vertices.count;
    const Vertices vertices =
        placed ? entry->request.vertices : reading_vertices(reading, standard);
    standard_place(standard, entry->ring, &vertices, entry_origin(entry, "vertices"));
    read_for_standard(reading, standard, placed);
    if (reading->doubt) return;
    reading->has_other |= entry->request.lumped;
    if (entry->request.lumped)
        standard->lumping = !reading->other                          ? usual_lumping(standard)
                            : usual_lumping(standard) == BY_ROW_SUMS ? WITH_ROTARY_INERTIA
                                                                     : BY_ROW_SUMS;
    entry->source.table = standard_table(standard);
    if (standard->rule.rounded)
        stop(FG_NO_ANSWER, standard->origin,
             "there is no exact table to compare with: the sum over %d points is rounded",
             standard->rule.count);
    if (standard->lumping == BY_ROW_SUMS)
        texts_add(ring_pool(entry->ring), &reading->taken,
                  "the mass as lumped by row sums, with no rotary inertia, which is not the "
                  "solver's rule");
    if (standard->lumping == WITH_ROTARY_INERTIA)
        texts_add(ring_pool(entry->ring), &reading->taken,
                  "the mass as lumped by scaling its diagonal in the member's axes");
    if (standard->rule.count)
        texts_add(ring_pool(entry->ring), &reading->taken,
                  text_of(ring_pool(entry->ring), "the integral as Gauss's sum over %d point%s",
                          standard->rule.count, standard->rule.count == 1 ? "" : "s"));
    entry->unit = standard->cell.unit;
}

/* Books leave the fixed values out of a solution. */
static bool lists_free_unknowns(const Entry *entry) {
    const int count = entry->typed.rows * entry->typed.columns;
    return count == entry->source.free_count && count < entry->source.table.rows &&
           !value_member(entry->value, "rows");
}

/* Books list a frame's rotations with their nodes. NULL where that is no other way to read it. */
static const int *order_by_node(const Entry *entry) {
    const SpecTable *source = &entry->source;
    if (!source->nodes || value_member(entry->value, "order") || value_member(entry->value, "rows"))
        return NULL;
    const bool free_alone = lists_free_unknowns(entry);
    const int count = free_alone ? source->free_count : source->table.rows;
    int *order = NEW(ring_pool(entry->ring), int, count);
    for (int i = 0; i < count; i++) {
        const int node = source->nodes[free_alone ? source->free[i] : i];
        int place = 0;
        for (int k = 0; k < count; k++) {
            const int other = source->nodes[free_alone ? source->free[k] : k];
            place += other < node || (other == node && k < i);
        }
        order[place] = i;
    }
    return order;
}

/* A typical cell's table may also be typed for the size that the spec's cells have. */
static void take_spec(Entry *entry) {
    Reading *reading = &entry->reading;
    const SpecTable *source = &entry->source;
    read_for_spec(reading, source->symbols, source->size, source->unit ? &source->cosines : NULL);
    const bool sized = source->typical && source->size_count && !reading->length;
    const int *by_node = order_by_node(entry);
    reading->has_other = sized || by_node;
    entry->by_node = reading->other ? by_node : NULL;
    entry->on_mesh = !source->typical || (sized && reading->other);
    entry->unit = source->unit;
    if (lists_free_unknowns(entry))
        texts_add(ring_pool(entry->ring), &reading->taken, "the values as the free unknowns alone");
    if (entry->by_node)
        texts_add(ring_pool(entry->ring), &reading->taken, "the unknowns as listed node by node");
    for (int i = 0; sized && i < reading->typed.count; i++)
        if (is_length_name(reading->typed.items[i]->name) &&
            exprs_find(entry->given, reading->typed.items[i]) < 0)
            reading->excuse = text_of(ring_pool(entry->ring),
                                      "%s is a parameter of the spec; if the table means the "
                                      "cell's length by it, add length = \"%s\"",
                                      reading->typed.items[i]->name, reading->typed.items[i]->name);
}

Expr entry_expr(const Entry *entry, Expr e) {
    return with_given(entry, reading_of_right(&entry->reading, e));
}

static Expr typed_expr(const Entry *entry, Expr e) {
    return with_given(entry, reading_of_typed(&entry->reading, e));
}

static Expr position(Expr like, int axis) {
    return symbol_like(like, (const char *[]){"x", "y", "z"}[axis]);
}

/* On the reference cell, a typed coordinate may be just another name for x. */
static Expr in_position(const Entry *entry, Expr e) {
    for (int axis = 0; axis < 3; axis++)
        e = expr_substitute(e, reading_of_right(&entry->reading, position(e, axis)),
                            position(e, axis));
    return e;
}

/* Each typed coordinate in turn, from the one at `first`, takes the place of one of x, y and z. */
static Exact without_position(const Entry *entry, Expr e, int first) {
    const Exprs own = entry->reading.coordinates;
    Expr *zeros = NEW(ring_pool(entry->ring), Expr, own.count);
    for (int i = 0; i < own.count; i++) {
        const Expr symbol = own.items[(first + i) % own.count];
        zeros[i] = expr_sub(in_position(entry, typed_expr(entry, symbol)), symbol);
    }
    for (int i = 0; i < own.count; i++)
        for (int axis = 0; axis < 3; axis++) {
            const Expr x = position(e, axis);
            const Expr slope = expr_diff(zeros[i], x);
            const Exact exact = exact_of(entry->ring, slope);
            if (!exact || exact_is_zero(exact)) continue;
            const Expr value = expr_neg(
                expr_div(expr_substitute(zeros[i], x, expr_integer(x->algebra, 0)), slope));
            e = expr_substitute(e, x, value);
            for (int k = i + 1; k < own.count; k++) zeros[k] = expr_substitute(zeros[k], x, value);
            break;
        }
    return exact_of(entry->ring, e);
}

/* Area coordinates are one too many, so the shortest way to say it is taken. */
Exact entry_in_own_coordinates(const Entry *entry, Exact a) {
    Exact best = NULL;
    for (int first = 0; a && first < entry->reading.coordinates.count; first++) {
        ring_allow(entry->ring, AUDIT_WORK / 100);
        const Exact own = without_position(entry, in_position(entry, exact_expr(a)), first);
        if (own && (!best || exact_size(own) < exact_size(best))) best = own;
    }
    return best ? best : a;
}

Expr entry_units(const Entry *entry) {
    const Expr scale = typed_expr(entry, entry->scale), factor = entry->reading.factor;
    return factor ? expr_div(scale, typed_expr(entry, factor)) : scale;
}

static const Value *list_at(const Entry *entry, const char *key) {
    const Value *list = value_member(entry->value, key);
    if (list && (list->kind != VALUE_TABLE || list->key_count || !list->count))
        stop(FG_BAD_INPUT, list->origin, "`%s` is a list of row numbers", key);
    return list;
}

/* A minus turns that unknown's sign. Of a table that is not square, the longer side is meant. */
static Table in_typed_order(const Entry *entry, Table table) {
    const Value *order = list_at(entry, "order");
    if (!order) return table;
    const int size = FLINT_MAX(table.rows, table.columns);
    const Table turn = table_zero(entry->ring, size, size);
    for (int i = 0; i < order->count && order->count == size; i++) {
        Value item = order->items[i];
        const bool minus = item.kind == VALUE_NUMBER && item.number->kind == EXPR_NUMBER &&
                           fmpq_sgn(&item.number->number) < 0;
        if (minus) item.number = expr_neg(item.number);
        AT(turn, i, typed_count(&item, "each of `order`", size) - 1) =
            exact_integer(entry->ring, minus ? -1 : 1);
    }
    for (int j = 0; j < size; j++)
        if (table_nonzeros(table_pick(turn, size, NULL, 1, &j)) != 1)
            stop(FG_BAD_INPUT, order->origin, "`order` must name each of the %d rows once", size);
    if (table.rows == size) table = table_mul(turn, table);
    return table.columns == size ? table_mul(table, table_transpose(turn)) : table;
}

Table entry_picked(const Entry *entry, Table table) {
    const Value *rows = list_at(entry, "rows");
    if (!table.entries) return table;
    if (lists_free_unknowns(entry))
        table = table_pick(table, entry->source.free_count, entry->source.free, 1, NULL);
    if (entry->by_node)
        table = table_pick(table, table.rows, entry->by_node, table.columns,
                           table.columns > 1 ? entry->by_node : NULL);
    table = in_typed_order(entry, table);
    int *which = rows ? NEW(ring_pool(entry->ring), int, rows->count) : NULL;
    for (int i = 0; rows && i < rows->count; i++)
        which[i] = (int)typed_count(&rows->items[i], "each of `rows`", table.rows) - 1;
    return table_pick(table, rows ? rows->count : table.rows, which, table.columns, NULL);
}

long entry_row_number(const Entry *entry, int row) {
    const Value *rows = list_at(entry, "rows");
    return rows ? typed_count(&rows->items[row], "", 2000000000) : row + 1;
}

static Exact on_sphere(const Entry *entry, Exact a) {
    return entry->unit ? exact_on_sphere(
                             a, exact_of(entry->ring, entry_expr(entry, exact_expr(entry->unit))))
                       : a;
}

Table entry_comparable(const Entry *entry, Table table) {
    ring_allow(entry->ring, AUDIT_WORK);
    table = entry_picked(entry, table);
    const Exact share = exact_raise(exact_of(entry->ring, entry_units(entry)), -1);
    const bool changes = entry->given.count || entry->reading.own.count;
    for (int i = 0; i < table.rows * table.columns; i++) {
        Exact *a = &table.entries[i];
        if (changes || entry->on_mesh)
            *a = exact_of(entry->ring, entry_expr(entry, exact_expr(*a)));
        *a = on_sphere(entry, exact_mul(*a, share));
    }
    return table_checked(table);
}

/* A vector may lie either way, and a lumped matrix be given by its diagonal. */
static void fit_shape(Entry *entry) {
    Typed *typed = &entry->typed;
    const Table right = entry->right;
    const int count = typed->rows * typed->columns;
    if (typed->rows > 1 && typed->columns > 1) return;
    if (count == right.rows * right.columns && (right.rows == 1 || right.columns == 1)) {
        typed->rows = right.rows;
        typed->columns = right.columns;
    } else if (count == right.rows && count == right.columns &&
               (entry->of_spec ? entry->source.lumped : entry->request.lumped)) {
        typed_as_diagonal(ring_pool(entry->ring), typed);
    }
}

void entry_take(Entry *entry, bool other) {
    ring_allow(entry->ring, AUDIT_WORK);
    entry->reading = entry->stated;
    entry->reading.other = other;
    (entry->of_spec ? take_spec : take_standard)(entry);
    if (entry->reading.doubt) return;
    algebra_locate_at(entry->algebra, entry->value->origin);
    entry->right = entry_comparable(entry, entry->source.table);
    fit_shape(entry);
    Typed *typed = &entry->typed;
    typed->table = table_zero(entry->ring, typed->rows, typed->columns);
    for (int i = 0; i < typed->rows * typed->columns; i++)
        typed->table.entries[i] =
            on_sphere(entry, exact_of(entry->ring, typed_expr(entry, typed->entries[i].value)));
    if (!entry->right.entries || !table_checked(typed->table).entries)
        stop(FG_NO_ANSWER, entry->value->origin, "the tables are too much work to compare");
}
