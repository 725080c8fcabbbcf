#include "audit/verdict.h"

#include "audit/causes.h"
#include "audit/compiled.h"
#include "base/number.h"

#include <ctype.h>
#include <limits.h>
#include <string.h>

enum { MOST_LINES = 24, LONGEST_SPREAD = 60 };

static void put_text(const char *text) { put_prose(stdout, SYNTAX_TEXT, text, strlen(text)); }

static bool has_right_size(const Entry *entry) {
    return entry->typed.rows == entry->right.rows && entry->typed.columns == entry->right.columns;
}

static bool is_wrong(const Entry *entry, int k) {
    const Table right = entry->right;
    ring_allow(entry->ring, AUDIT_WORK / 100);
    return !typed_matches(&entry->typed, k / right.columns, k % right.columns, right.entries[k]);
}

static int count_wrong(const Entry *entry) {
    if (entry->reading.doubt || !has_right_size(entry)) return INT_MAX;
    int count = 0;
    for (int k = 0; k < entry->right.rows * entry->right.columns; k++) count += is_wrong(entry, k);
    return count;
}

/* Where books have two conventions, the table is taken in that which it is nearer to. */
static int take_nearer(Entry *entry) {
    entry_take(entry, false);
    const int count = count_wrong(entry);
    if (!count || !entry->reading.has_other || entry->reading.doubt) return count;
    entry_take(entry, true);
    const int other = count_wrong(entry);
    if (other < count) return other;
    entry_take(entry, false);
    return count;
}

static void say_taken(const Entry *entry) {
    FgPool *pool = ring_pool(entry->ring);
    Texts all = {0};
    for (int i = 0; i < entry->typed.notes.count; i++)
        texts_add(pool, &all, entry->typed.notes.items[i]);
    for (int i = 0; i < entry->reading.taken.count; i++)
        texts_add(pool, &all, entry->reading.taken.items[i]);
    if (!all.count) return;
    fputs("  Took ", stdout);
    put_text(texts_join(pool, all, "; "));
    fputs(".\n", stdout);
}

/* The tables that it might be instead */

static Table stretched_table(const Entry *entry) {
    const FgShape shape = entry->standard.element->shape;
    const FgShapeInfo *info = fg_shape(shape);
    if (!info->box || entry->standard.kind->equation) return (Table){0};
    Vertices corners = {info->part_count[0], info->dimension, {{{0}}}};
    for (int v = 0; v < corners.count; v++)
        for (int axis = 0; axis < corners.axes; axis++)
            corners.points[v].at[axis] =
                expr_integer(entry->algebra, 2 * info->corners[v][axis] - 1);
    Standard other = entry->standard;
    standard_place(&other, entry->ring, &corners, NULL);
    return standard_table(&other);
}

static Table with_turned_rotations(const Entry *entry) {
    const Table own = entry->source.table;
    const Table turned = table_pick(own, own.rows, NULL, own.columns, NULL);
    if (entry->standard.part >= PART_B) return (Table){0};
    for (int i = 0; i < own.rows; i++)
        for (int j = 0; j < own.columns; j++)
            if (is_rotation(&entry->standard, i) !=
                (own.columns > 1 && is_rotation(&entry->standard, j)))
                AT(turned, i, j) = exact_neg(AT(own, i, j));
    return table_checked(turned);
}

static void add_suspect(const Entry *entry, Suspects *suspects, Table table, const char *cause) {
    *APPEND(ring_pool(entry->ring), suspects->others, suspects->count) =
        (Suspect){entry_comparable(entry, table), cause};
}

static Suspects suspects_of(const Entry *entry) {
    Suspects suspects = {.length = entry->reading.length, .rows = entry->by_node};
    if (entry->of_spec) return suspects;
    Standard other = entry->standard;
    suspects.stretched = entry_comparable(entry, stretched_table(entry));
    add_suspect(entry, &suspects, with_turned_rotations(entry),
                "its rotations count the other way round, and femgen's are anticlockwise; if that "
                "is meant, give them a minus in `order`");
    if (is_form(other.kind, "mass") || other.part == PART_MASS) {
        other.lumping = entry->request.lumped ? CONSISTENT : usual_lumping(&other);
        add_suspect(entry, &suspects, standard_table(&other),
                    other.lumping ? "it is the lumped mass; if that is meant, add lumped = true"
                                  : "it is the consistent mass");
        if (other.lumping)
            add_suspect(entry, &suspects, lumped_by_rows(&other, entry->source.table),
                        "it is a lumped mass; if that is meant, add lumped = true");
    } else if (is_form(other.kind, "elasticity") && other.problem->dimension == 2 &&
               other.plane != AXISYMMETRIC) {
        StandardRequest request = entry->request;
        request.plane = other.plane == PLANE_STRESS ? "strain" : "stress";
        other = standard_open(entry->algebra, entry->catalog, &request);
        other.cell = entry->standard.cell;
        add_suspect(entry, &suspects, standard_table(&other),
                    text_of(ring_pool(entry->ring),
                            "it is the table for plane %s; if that is meant, set plane = \"%s\"",
                            request.plane, request.plane));
    }
    return suspects;
}

/* The report */

static void report_entry(const Entry *entry, const Notation *notation, int i, int j) {
    const Table right = entry->right;
    const TypedEntry *typed = &entry->typed.entries[i * right.columns + j];
    const Exact good = entry_in_own_coordinates(entry, AT(right, i, j)),
                own = entry_in_own_coordinates(entry, AT(entry->typed.table, i, j));
    const bool spread = exact_size(good) < LONGEST_SPREAD && !entry->reading.coordinates.count;
    printf(right.columns == 1 && !value_member(entry->value, "rows") ? "  %s: entry %ld"
                                                                     : "  %s: row %ld",
           typed->origin, entry_row_number(entry, i));
    if (right.columns > 1) printf(", column %d", j + 1);
    fputs(" is ", stdout);
    put_text(typed->text ? typed->text : write_spread(notation, own));
    if (typed->tight)
        printf(", read as %s", write_exact(notation, exact_of(entry->ring, typed->value)));
    printf("; it should be %s", (spread ? write_spread : write_exact)(notation, good));
    if (typed->slack > 0 && exact_is_constant(good) && !exact_is_whole(good))
        printf(" = %s", fg_format_rounded(exact_approximate(good), 8).text);
    const char *cause = cause_of_entry(notation, &entry->typed, right, i, j);
    printf(cause ? " (%s)\n" : "\n", cause);
}

static void report_entries(const Entry *entry, const Notation *notation, const bool *wrong,
                           int count) {
    const Table right = entry->right;
    int shown = 0;
    for (int k = 0; k < right.rows * right.columns && shown < MOST_LINES; k++) {
        if (wrong[k]) report_entry(entry, notation, k / right.columns, k % right.columns);
        shown += wrong[k];
    }
    if (shown < count) printf("  And %d more.\n", count - shown);
    const SpecTable *source = &entry->source;
    for (int i = 0; entry->on_mesh && source->symbolic && i < source->size_count; i++)
        if (i == 0 || source->size_symbols[i] != source->size_symbols[0])
            printf("  On this mesh %s = %s.\n",
                   reading_of_right(&entry->reading, source->size_symbols[i])->name,
                   write_exact(notation, exact_of(entry->ring, source->sizes[i])));
    if (!expr_is_one(entry->scale))
        printf("  All these are to be multiplied by the scale, %s.\n",
               write_exact(notation, exact_of(entry->ring, entry->scale)));
}

/* Numbers cannot equal a table in symbols. */
static const char *missing_numbers(const Entry *entry) {
    const Table right = entry->right;
    if (table_contains(entry->typed.table) & HAS(EXPR_SYMBOL) ||
        !(table_contains(right) & HAS(EXPR_SYMBOL)))
        return NULL;
    const Exprs symbols =
        expr_atoms(right.rows * right.columns, table_exprs(right), HAS(EXPR_SYMBOL));
    Texts names = {0};
    for (int i = 0; i < symbols.count; i++)
        if (exprs_find(entry->reading.typed, symbols.items[i]) < 0)
            texts_add(ring_pool(entry->ring), &names, symbols.items[i]->name);
    if (!names.count) return NULL;
    return text_of(ring_pool(entry->ring),
                   "the right table depends on %s; give the numbers that were used in `where`",
                   texts_join(ring_pool(entry->ring), names, ", "));
}

static void report_wrong(const Entry *entry, const char *name) {
    const Notation notation = {ring_pool(entry->ring), SYNTAX_TEXT, NULL};
    const Table right = entry->right;
    const bool symmetric = table_equal(right, table_transpose(right));
    bool *wrong = NEW(notation.pool, bool, right.rows *right.columns), halved = false;
    int count = 0, total = 0;
    for (int k = 0; k < right.rows * right.columns; k++) {
        halved |= entry->typed.entries[k].mirrored;
        if (entry->typed.entries[k].mirrored && symmetric) continue;
        total++;
        count += wrong[k] = is_wrong(entry, k);
    }
    const char *cause = halved && !symmetric
                            ? "only half of it is given, but this matrix is not symmetric"
                            : cause_of_table(&notation, &entry->typed, right, suspects_of(entry));
    if (!cause) cause = missing_numbers(entry);
    printf("WRONG  %s: %d of %d entries\n", name, count, total);
    if (cause) printf("  Likely cause: %s.\n", cause);
    if (!cause || count == 1) report_entries(entry, &notation, wrong, count);
}

static Verdict report_right(Entry *entry, const char *name, bool compiled) {
    const Held held = compiled ? hold_against_kernels(entry) : (Held){0};
    if (held.differences.count) {
        printf("WRONG  %s: the compiled kernels differ in %d of %d entries\n", name,
               held.differences.count, entry->right.rows * entry->right.columns);
        printf("  The table equals the exact one, so the fault is in the generated code or its "
               "compiler: %s.\n",
               held.where);
        for (int i = 0; i < held.differences.count && i < MOST_LINES; i++)
            printf("  %s\n", held.differences.items[i]);
        return TABLE_WRONG;
    }
    printf("ok     %s%s\n", name,
           table_equal(entry->typed.table, entry->right) ? "" : " (as rounded)");
    if (held.runs) printf("  The compiled kernels agree, in %d runs.\n", held.runs);
    if (held.skipped)
        printf("  Checked exactly, but not against compiled kernels: %s.\n", held.skipped);
    return TABLE_RIGHT;
}

/* 1/2(1 - ξ) is a product to some, and is read as one quotient. */
static const char *doubt_of_quotient(const Entry *entry) {
    for (int k = 0; k < entry->typed.rows * entry->typed.columns; k++) {
        const TypedEntry *typed = &entry->typed.entries[k];
        for (const char *at = typed->tight ? typed->text : ""; (at = strchr(at, '/')); at++)
            if (at > typed->text && isdigit((unsigned char)at[-1]) &&
                isdigit((unsigned char)at[1]) && at[1 + strspn(at + 1, "0123456789")] == '(' &&
                is_wrong(entry, k))
                return text_of(ring_pool(entry->ring),
                               "in '%s' the bracket may stand above or below the line; put a * "
                               "before it, or brackets about the divisor",
                               typed->text);
    }
    return NULL;
}

/* Any share of the mass times the length squared is some book's rotary inertia. */
static const char *doubt_of_rotary_inertia(const Entry *entry) {
    const Table typed = entry->typed.table;
    const Standard *standard = &entry->standard;
    if (entry->of_spec || !entry->request.lumped || !standard->cell.geometry.length ||
        value_member(entry->value, "rows") || value_member(entry->value, "order"))
        return NULL;
    const Exact square =
        exact_raise(exact_of(entry->ring, entry_expr(entry, standard->cell.geometry.length)), 2);
    const Exact inertia = AT(typed, typed.rows - 1, typed.rows - 1);
    const Exact share = exact_div(inertia, exact_mul(square, AT(typed, 0, 0)));
    for (int k = 0; k < typed.rows * typed.rows; k++)
        if (k % (typed.rows + 1) == 0 && is_rotation(standard, k / typed.rows)
                ? !exact_equal(typed.entries[k], inertia)
                : is_wrong(entry, k))
            return NULL;
    if (!exact_rational(share) || exact_evident_sign(share) <= 0) return NULL;
    return "its masses are right, but books differ on the rotary inertia, and this is not one that "
           "femgen derives; check the other `rows` alone";
}

static const char *doubt_of(const Entry *entry, bool wrong) {
    const Reading *reading = &entry->reading;
    if (reading->doubt || !has_right_size(entry)) return reading->doubt;
    if (!wrong) return reading->caveat;
    const char *doubt = reading->excuse ? reading->excuse : doubt_of_quotient(entry);
    return doubt ? doubt : doubt_of_rotary_inertia(entry);
}

Verdict judge(Entry *entry, const char *name, bool compiled) {
    const int wrong = take_nearer(entry);
    const char *doubt = doubt_of(entry, wrong);
    if (doubt) {
        printf("UNCLEAR  %s\n  %s: %s\n", name, entry->value->origin, doubt);
        return TABLE_UNCLEAR;
    }
    Verdict verdict = TABLE_WRONG;
    if (!has_right_size(entry))
        printf("WRONG  %s\n  %s: it has %d by %d entries; it should have %d by %d%s\n", name,
               entry_origin(entry, "table"), entry->typed.rows, entry->typed.columns,
               entry->right.rows, entry->right.columns,
               entry->of_spec ? ""
                              : text_of(ring_pool(entry->ring), ", for %s on the %s",
                                        entry->standard.element->name,
                                        fg_shape(entry->standard.element->shape)->name));
    else if (wrong)
        report_wrong(entry, name);
    else
        verdict = report_right(entry, name, compiled);
    say_taken(entry);
    return verdict;
}
