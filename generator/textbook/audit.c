/* femgen audit: typed tables against the exact ones. */
#include "base/number.h"
#include "command/command.h"
#include "textbook/causes.h"
#include "textbook/spec_table.h"
#include "textbook/standard.h"

#include <string.h>

enum { AUDIT_WORK = 40000000 };

/* One entry of the file. */
typedef struct {
    Algebra *algebra;
    Catalog *catalog;
    const char *path;
    const Value *entry, *where;
    Ring *ring;
    Typed typed;
    Expr scale;
    SpecTable source; /* the right table, however it was had */
    Table stretched;
} Audit;

static const char *string_at(const Value *entry, const char *key, const char *otherwise) {
    const Value *member = value_member(entry, key);
    if (member && member->kind != VALUE_STRING)
        stop(FG_BAD_INPUT, member->origin, "`%s` must be a string", key);
    return member ? member->string : otherwise;
}

static const char *origin_of(const Value *entry, const char *key) {
    return value_member(entry, key) ? value_member(entry, key)->origin : entry->origin;
}

static const Value *required(const Value *entry, const char *key) {
    const Value *member = value_member(entry, key);
    if (!member) stop(FG_BAD_INPUT, entry->origin, "this entry needs a `%s`", key);
    return member;
}

static Expr given_value(Expr atom, void *context) {
    const Audit *audit = context;
    const Value *given = audit->where ? value_member(audit->where, atom->name) : NULL;
    return given ? typed_scalar(audit->algebra, given, (Spellings){0}) : NULL;
}

static Expr with_given(const Audit *audit, Expr e) {
    for (int i = 0; i < audit->source.size_count; i++)
        e = expr_substitute(e, audit->source.size_symbols[i], audit->source.sizes[i]);
    return expr_replace(e, HAS(EXPR_SYMBOL), given_value, (void *)audit);
}

static bool has_symbols(const Audit *audit) {
    unsigned kinds = with_given(audit, audit->scale)->contains;
    for (int i = 0; i < audit->typed.rows * audit->typed.columns; i++)
        kinds |= with_given(audit, audit->typed.entries[i].value)->contains;
    return kinds & HAS(EXPR_SYMBOL);
}

static void read_spec_table(Audit *audit) {
    static const char *const keys[] = {"name", "spec",  "form",  "part",   "cell",
                                       "rows", "scale", "where", "digits", "table"};
    const Value *entry = audit->entry, *cell = value_member(entry, "cell");
    value_check_keys(entry, keys, sizeof keys / sizeof *keys);
    const char *path = string_at(entry, "spec", ""), *slash = strrchr(audit->path, '/');
    if (slash && *path != '/')
        path = text_of(ring_pool(audit->ring), "%.*s/%s", (int)(slash - audit->path), audit->path,
                       path);
    const SpecRequest request = {
        .path = path,
        .origin = entry->origin,
        .form = string_at(entry, "form", "stiffness"),
        .part = string_at(entry, "part", cell ? "element" : "assembled"),
        .cell = cell ? typed_count(cell, "with a spec, `cell`", 2000000000) : 0,
        .where = audit->where,
        .symbolic = has_symbols(audit) || (audit->where && value_member(audit->where, "h"))};
    audit->source = spec_table(audit->algebra, audit->ring, &request);
}

static Table stretched_table(const Audit *audit, const StandardForm *form, const Element *element) {
    static const char *const vertices[FG_SHAPE_COUNT] = {
        [FG_INTERVAL] = "-1 1",
        [FG_QUADRILATERAL] = "-1,-1 1,-1 1,1 -1,1",
        [FG_HEXAHEDRON] = "-1,-1,-1 1,-1,-1 1,1,-1 -1,1,-1 -1,-1,1 1,-1,1 1,1,1 -1,1,1"};
    if (!vertices[element->shape]) return (Table){0};
    Cell cell = standard_cell(audit->algebra, audit->ring, element);
    standard_prepare(&cell, vertices[element->shape], NULL);
    return standard_table(form, &cell, audit->entry->origin);
}

/* `vertices` is text, as for femgen matrix, or a list of points. */
static Cell cell_of_entry(const Audit *audit, const Element *element) {
    const Value *list = value_member(audit->entry, "vertices");
    const char *origin = origin_of(audit->entry, "vertices");
    const FgShapeInfo *info = fg_shape(element->shape);
    const bool listed = list && list->kind == VALUE_TABLE;
    Cell cell = standard_cell(audit->algebra, audit->ring, element);
    if (listed && list->count != info->part_count[0])
        stop(FG_BAD_INPUT, origin, "%s cells have %d vertices, not %d", info->name,
             info->part_count[0], list->count);
    for (int v = 0; listed && v < list->count; v++) {
        const Value *point = &list->items[v],
                    *x = point->kind == VALUE_TABLE ? point->items : point;
        if ((x == point ? 1 : point->count) != info->dimension)
            stop(FG_BAD_INPUT, origin, "vertex %d is not a point in %dD", v + 1, info->dimension);
        for (int axis = 0; axis < info->dimension; axis++)
            cell.vertices[v].at[axis] = typed_scalar(audit->algebra, &x[axis], (Spellings){0});
    }
    standard_prepare(&cell, listed ? NULL : string_at(audit->entry, "vertices", NULL), origin);
    return cell;
}

static void read_standard_table(Audit *audit) {
    static const char *const keys[] = {"name",  "form",  "cell",   "element", "vertices", "rows",
                                       "scale", "where", "digits", "table",   "spec"};
    const Value *entry = audit->entry, *declared = value_member(entry, "element");
    value_check_keys(entry, keys, sizeof keys / sizeof *keys);
    const char *origin = required(entry, "form")->origin;
    const StandardForm *form = standard_form(string_at(entry, "form", ""), origin);
    const Element *element = declared && declared->kind == VALUE_ELEMENT ? declared->element : NULL;
    const FgShape shape = standard_shape(
        string_at(entry, "cell", fg_shape(element ? element->shape : FG_INTERVAL)->name),
        origin_of(entry, "cell"));
    if (!element)
        element = catalog_element(audit->catalog, string_at(entry, "element", "P1"), shape,
                                  origin_of(entry, "element"));
    if (element->shape != shape)
        stop(FG_BAD_INPUT, entry->origin, "element '%s' is for %s cells", element->name,
             fg_shape(element->shape)->name);
    const Cell cell = cell_of_entry(audit, element);
    audit->source.table = standard_table(form, &cell, entry->origin);
    audit->stretched = stretched_table(audit, form, element);
}

/* The rows that were typed, in the units of the scale. */
static Table comparable(const Audit *audit, Table table) {
    const Value *rows = value_member(audit->entry, "rows");
    if (!table.entries) return table;
    if (rows && (rows->kind != VALUE_TABLE || rows->key_count || !rows->count))
        stop(FG_BAD_INPUT, rows->origin, "`rows` is a list of row numbers");
    int *which = rows ? NEW(ring_pool(audit->ring), int, rows->count) : NULL;
    for (int i = 0; rows && i < rows->count; i++)
        which[i] = (int)typed_count(&rows->items[i], "each of `rows`", table.rows) - 1;
    table = table_pick(table, rows ? rows->count : table.rows, which, table.columns, NULL);
    ring_allow(audit->ring, AUDIT_WORK);
    for (int i = 0; audit->where && i < table.rows * table.columns; i++)
        table.entries[i] = exact_of(audit->ring, with_given(audit, exact_expr(table.entries[i])));
    return table_scale(table_checked(table),
                       exact_raise(exact_of(audit->ring, with_given(audit, audit->scale)), -1));
}

/* The symbols of the right table, of the cells' size and of `where`. Their own names come first,
 * and so win over a Greek letter's other spelling. */
static Spellings known_spellings(const Audit *audit) {
    FgPool *pool = ring_pool(audit->ring);
    const Table table = audit->source.table;
    const int count = table.entries ? table.rows * table.columns : 0;
    Expr *entries = NEW(pool, Expr, count + audit->source.size_count);
    for (int i = 0; i < count; i++) entries[i] = exact_expr(table.entries[i]);
    for (int i = 0; i < audit->source.size_count; i++)
        entries[count + i] = audit->source.size_symbols[i];
    const Exprs symbols = expr_atoms(count + audit->source.size_count, entries, HAS(EXPR_SYMBOL));
    const int names = symbols.count + (audit->where ? audit->where->key_count : 0);
    Spellings known = {names, NEW(pool, Spelling, names + names)};
    for (int i = 0; i < names; i++) {
        const char *name = i < symbols.count ? symbols.items[i]->name
                                             : audit->where->members[i - symbols.count].key;
        const char *other = other_spelling(pool, name);
        known.items[i] = (Spelling){name, name};
        if (other) known.items[known.count++] = (Spelling){other, name};
    }
    return known;
}

static void read_typed(Audit *audit, Spellings known) {
    const Value *scale = value_member(audit->entry, "scale");
    const Value *table = value_member(audit->entry, "table");
    algebra_locate_at(audit->algebra, audit->entry->origin);
    audit->scale =
        scale ? typed_scalar(audit->algebra, scale, known) : expr_integer(audit->algebra, 1);
    if (table)
        audit->typed =
            typed_read(audit->algebra, table, value_member(audit->entry, "digits"), known);
}

static void read_entry(Audit *audit) {
    const Value *entry = audit->entry;
    if (entry->kind != VALUE_TABLE || entry->count)
        stop(FG_BAD_INPUT, entry->origin,
             "an audit lists entries like { form = ..., table = ... }");
    audit->where = value_member(entry, "where");
    if (audit->where && (audit->where->kind != VALUE_TABLE || audit->where->count))
        stop(FG_BAD_INPUT, audit->where->origin, "`where` gives values by name, as in { h = 1 }");
    /* What was typed decides whether the right table keeps its symbols. Those then tell "Qh" from a
     * name of two letters, so it is read twice. */
    read_typed(audit, (Spellings){0});
    (value_member(entry, "spec") ? read_spec_table : read_standard_table)(audit);
    required(entry, "table");
    read_typed(audit, known_spellings(audit));
    algebra_locate_at(audit->algebra, entry->origin);
    if (expr_is_zero(with_given(audit, audit->scale)))
        stop(FG_BAD_INPUT, origin_of(entry, "scale"), "the scale is zero");
}

static bool take_shape(Audit *audit, Table right) {
    Typed *typed = &audit->typed;
    if (typed->rows == right.columns && typed->columns == right.rows &&
        (right.rows == 1 || right.columns == 1)) {
        typed->rows = right.rows;
        typed->columns = right.columns;
    }
    typed->table = table_zero(audit->ring, typed->rows, typed->columns);
    for (int i = 0; i < typed->rows * typed->columns; i++)
        typed->table.entries[i] = exact_of(audit->ring, with_given(audit, typed->entries[i].value));
    if (!right.entries || !table_checked(typed->table).entries)
        stop(FG_NO_ANSWER, audit->entry->origin, "the tables are too much work to compare");
    return typed->rows == right.rows && typed->columns == right.columns;
}

static void report_entry(const Audit *audit, const Notation *notation, Table right, int i, int j,
                         bool with_cause) {
    const TypedEntry *entry = &audit->typed.entries[i * right.columns + j];
    const Value *rows = value_member(audit->entry, "rows");
    const long row = rows ? typed_count(&rows->items[i], "", 2000000000) : i + 1;
    const Exact good = AT(right, i, j);
    printf(right.columns == 1 && !rows ? "  %s: entry %ld" : "  %s: row %ld", entry->origin, row);
    if (right.columns > 1) printf(", column %d", j + 1);
    fputs(" is ", stdout);
    const char *text =
        entry->text ? entry->text : write_spread(notation, AT(audit->typed.table, i, j));
    put_prose(stdout, SYNTAX_TEXT, text, strlen(text));
    printf("; it should be %s",
           exact_size(good) < 60 ? write_spread(notation, good) : write_exact(notation, good));
    if (entry->slack > 0 && exact_is_constant(good) && !exact_is_whole(good))
        printf(" = %s", fg_format_rounded(exact_approximate(good), 8).text);
    const char *cause = with_cause ? cause_of_entry(notation, &audit->typed, right, i, j) : NULL;
    printf(cause ? " (%s)\n" : "\n", cause);
}

static void report_wrong(Audit *audit, const Notation *notation, Table right, const bool *wrong) {
    const char *cause =
        cause_of_table(notation, &audit->typed, right, comparable(audit, audit->stretched));
    if (cause) printf("  Likely cause: %s.\n", cause);
    for (int i = 0; i < right.rows * right.columns; i++)
        if (wrong[i])
            report_entry(audit, notation, right, i / right.columns, i % right.columns, !cause);
    for (int i = 0; i < audit->source.size_count && has_symbols(audit); i++)
        if (i == 0 || audit->source.size_symbols[i] != audit->source.size_symbols[0])
            printf("  On this mesh %s = %s.\n", audit->source.size_symbols[i]->name,
                   write_exact(notation, exact_of(audit->ring, audit->source.sizes[i])));
    if (!expr_is_one(audit->scale))
        printf("  All these are to be multiplied by the scale, %s.\n",
               write_exact(notation, exact_of(audit->ring, audit->scale)));
}

static bool check_entry(Audit *audit, int number) {
    read_entry(audit);
    const Notation notation = {ring_pool(audit->ring), SYNTAX_TEXT, NULL};
    const char *name = write_name(
        &notation, string_at(audit->entry, "name", text_of(notation.pool, "table %d", number)));
    const Table right = comparable(audit, audit->source.table);
    if (!take_shape(audit, right)) {
        printf("WRONG  %s\n  %s: it has %d by %d entries; it should have %d by %d\n", name,
               origin_of(audit->entry, "table"), audit->typed.rows, audit->typed.columns,
               right.rows, right.columns);
        return false;
    }
    bool *wrong = NEW(notation.pool, bool, right.rows *right.columns), exactly = true;
    int count = 0;
    for (int i = 0; i < right.rows * right.columns; i++) {
        ring_allow(audit->ring, AUDIT_WORK / 100);
        count += wrong[i] =
            !typed_matches(&audit->typed, i / right.columns, i % right.columns, right.entries[i]);
        exactly &= exact_equal(audit->typed.table.entries[i], right.entries[i]);
    }
    if (count == 0) {
        printf("ok     %s%s\n", name, exactly ? "" : " (as rounded)");
        return true;
    }
    printf("WRONG  %s: %d of %d entries\n", name, count, right.rows * right.columns);
    report_wrong(audit, &notation, right, wrong);
    return false;
}

int command_audit(int count, char **words) {
    const char *path = read_options(count, words, (Option[]){{0}}, "a file of tables");
    Algebra *algebra = algebra_create();
    Catalog *catalog = catalog_open(algebra);
    const Value *entries = catalog_read_audit(catalog, path);
    if (entries->count == 0 || entries->key_count)
        stop(
            FG_BAD_INPUT, entries->origin,
            "audit takes a list of entries, each in braces: audit { { form = ..., table = ... } }");
    int wrong = 0;
    for (int i = 0; i < entries->count; i++) {
        Audit audit = {
            .algebra = algebra, .catalog = catalog, .path = path, .entry = &entries->items[i]};
        audit.ring = ring_create(algebra, NULL, NULL);
        ring_allow(audit.ring, AUDIT_WORK);
        wrong += !check_entry(&audit, i + 1);
        ring_free(audit.ring);
    }
    const int total = entries->count;
    catalog_close(catalog);
    algebra_free(algebra);
    if (wrong == 0) {
        printf("%d table%s, all right.\n", total, total == 1 ? "" : "s");
        return FG_OK;
    }
    fflush(stdout);
    fprintf(stderr, "%s: %d of %d table%s wrong\n", path, wrong, total,
            total == 1   ? " is"
            : wrong == 1 ? "s is"
                         : "s are");
    return FG_NO_ANSWER;
}
