#include "output/summary.h"

#include "base/escape.h"
#include "base/text.h"
#include "output/scale.h"

#include <inttypes.h>
#include <string.h>

enum { VALUE_DIGITS = 12, ERROR_DIGITS = 6, SECONDS_DIGITS = 3, VALUES_PER_LINE = 4, GAP = 2 };

static void put_json_member(FILE *stream, const FgNamedValue *item) {
    const bool list = item->list || item->count != 1;
    fg_put_json_string(stream, item->name);
    fputs(list ? ": [" : ": ", stream);
    for (int i = 0; i < item->count; i++) {
        if (i > 0) fputs(", ", stream);
        fg_put_json_number(stream, item->values[i]);
    }
    if (list) fputc(']', stream);
}

static void put_json_object(FILE *stream, const char *key, const FgNamedValues *values) {
    fprintf(stream, ",\n  \"%s\": {", key);
    for (int i = 0; i < values->count; i++) {
        if (i > 0) fputs(", ", stream);
        put_json_member(stream, &values->items[i]);
    }
    fputc('}', stream);
}

void fg_summary_put_json(FILE *stream, const FgSummary *summary) {
    fputs("{\n  \"title\": ", stream);
    fg_put_json_string(stream, summary->title ? summary->title : "");
    fprintf(stream, ",\n  \"unknowns\": %" PRId64 ",\n  \"cells\": %" PRId64 ",\n  \"solver\": ",
            summary->unknowns, summary->cells);
    fg_put_json_string(stream, summary->solver ? summary->solver : "");
    fprintf(stream, ",\n  \"iterations\": %" PRId64, summary->iterations);
    for (int i = 0; i < summary->analysis.count; i++) {
        fputs(",\n  ", stream);
        put_json_member(stream, &summary->analysis.items[i]);
    }
    put_json_object(stream, "parameters", &summary->parameters);
    put_json_object(stream, "report", &summary->report);
    put_json_object(stream, "reactions", &summary->reactions);
    if (summary->error.count > 0) put_json_object(stream, "error", &summary->error);
    put_json_object(stream, "seconds", &summary->seconds);
    fputs("\n}\n", stream);
}

static int larger(int a, int b) { return a > b ? a : b; }

typedef struct {
    const char *heading;
    const FgNamedValues *values;
    int digits;
    bool lists_apart; /* they are shown as a table */
} Section;

/* Counts keep every digit, and 210000000000 reads better as 2.1e11. */
static FgNumberText value_text(double value, int digits) {
    const FgNumberText plain =
        fg_format_rounded(value, value == floor(value) ? VALUE_DIGITS : digits);
    const FgNumberText brief = fg_short_number(value, VALUE_DIGITS, fabs(value));
    return fabs(value) >= 1e7 && strlen(brief.text) + 2 < strlen(plain.text) ? brief : plain;
}

/* A small component of a vector gets no more decimals than the largest one. */
static int useful_digits(const FgNamedValue *item, int k, int digits) {
    double largest = 0;
    for (int i = 0; i < item->count; i++) largest = fmax(largest, fabs(item->values[i]));
    return (int)fmax(digits - floor(log10(largest / fabs(item->values[k]))), 2);
}

static void put_section(FILE *stream, const Section *section, int name_width) {
    const char *heading = section->heading;
    for (int i = 0; i < section->values->count; i++) {
        const FgNamedValue *item = &section->values->items[i];
        if (section->lists_apart && item->list) continue;
        const int indent = fprintf(stream, "%-12s", heading);
        heading = "";
        fprintf(stream, "%s%*s", item->name, name_width + GAP - fg_text_width(item->name), "");
        for (int k = 0; k < item->count; k++) {
            if (k > 0 && k % VALUES_PER_LINE == 0)
                fprintf(stream, ",\n%*s", indent + name_width + GAP, "");
            else if (k > 0)
                fputs(", ", stream);
            fputs(value_text(item->values[k], useful_digits(item, k, section->digits)).text,
                  stream);
        }
        fputc('\n', stream);
    }
}

static void put_sections(FILE *stream, const FgSummary *summary) {
    const Section sections[] = {{"parameters", &summary->parameters, VALUE_DIGITS, false},
                                {"analysis", &summary->analysis, ERROR_DIGITS, true},
                                {"report", &summary->report, VALUE_DIGITS, false},
                                {"reactions", &summary->reactions, VALUE_DIGITS, false},
                                {"error", &summary->error, ERROR_DIGITS, false}};
    const int count = sizeof sections / sizeof *sections;
    int name_width = 0;
    for (int s = 0; s < count; s++)
        for (int i = 0; i < sections[s].values->count; i++)
            if (!sections[s].lists_apart || !sections[s].values->items[i].list)
                name_width = larger(name_width, fg_text_width(sections[s].values->items[i].name));
    if (name_width > 0) fputc('\n', stream);
    for (int s = 0; s < count; s++) put_section(stream, &sections[s], name_width);
}

enum { MAX_COLUMNS = 64 }; /* far wider than any screen */

/* The points of a view, or else lists of one length, side by side after the row's number. */
typedef struct {
    const FgView *view;
    const FgNamedValue *lists[MAX_COLUMNS];
    int width;
    int32_t rows;
} Table;

static FgLabel header_text(const Table *table, int index) {
    if (table->view) return fg_table_header(table->view, index);
    FgLabel label;
    snprintf(label.text, sizeof label.text, "%s", index > 0 ? table->lists[index]->name : "#");
    return label;
}

static FgNumberText entry_text(const Table *table, int32_t row, int index) {
    if (table->view)
        return fg_format_rounded(fg_table_entry(table->view, row, index), VALUE_DIGITS);
    return fg_format_rounded(index > 0 ? table->lists[index]->values[row] : row + 1, VALUE_DIGITS);
}

/* The characters that a column of the table needs before and from its decimal point. */
typedef struct {
    int whole, fraction;
} Widths;

static int whole_width(const char *number) { return (int)strcspn(number, ".e"); }

static Widths measure_column(const Table *table, int index) {
    Widths widths = {0, 0};
    for (int32_t row = 0; row < table->rows; row++) {
        const FgNumberText number = entry_text(table, row, index);
        const int whole = whole_width(number.text);
        widths.whole = larger(widths.whole, whole);
        widths.fraction = larger(widths.fraction, (int)strlen(number.text) - whole);
    }
    const int header_width = fg_text_width(header_text(table, index).text);
    widths.fraction = larger(widths.fraction, header_width - widths.whole);
    return widths;
}

static void put_table(FILE *stream, const Table *table) {
    Widths widths[MAX_COLUMNS];
    const int count = table->width < MAX_COLUMNS ? table->width : MAX_COLUMNS;
    fputc('\n', stream);
    for (int i = 0, owed = 0; i < count; i++) {
        const FgLabel header = header_text(table, i);
        widths[i] = measure_column(table, i);
        fprintf(stream, "%*s%s", owed, "", header.text);
        owed = widths[i].whole + widths[i].fraction + GAP - fg_text_width(header.text);
    }
    fputc('\n', stream);
    for (int32_t row = 0; row < table->rows; row++) {
        for (int i = 0, owed = 0; i < count; i++) {
            const FgNumberText number = entry_text(table, row, i);
            const int whole = whole_width(number.text);
            fprintf(stream, "%*s%s", owed + widths[i].whole - whole, "", number.text);
            owed = widths[i].fraction + GAP - ((int)strlen(number.text) - whole);
        }
        fputc('\n', stream);
    }
}

/* Eigenvalues beside their frequencies, or the rounds of refinement. */
static void put_lists(FILE *stream, const FgNamedValues *values) {
    Table table = {.width = 1};
    for (int i = 0; i < values->count; i++) {
        const FgNamedValue *item = &values->items[i];
        if (!item->list) continue;
        if (table.width > 1 && (item->count != table.rows || table.width == MAX_COLUMNS)) {
            put_table(stream, &table);
            table.width = 1;
        }
        table.rows = item->count;
        table.lists[table.width++] = item;
    }
    if (table.width > 1) put_table(stream, &table);
}

static void put_count(FILE *stream, const char *lead, int64_t count, const char *noun) {
    fprintf(stream, "%s%" PRId64 " %s%s", lead, count, noun, count == 1 ? "" : "s");
}

void fg_summary_put_text(FILE *stream, const FgSummary *summary, const FgView *nodal) {
    if (summary->title && *summary->title) fprintf(stream, "%s\n", summary->title);
    put_count(stream, "", summary->unknowns, "unknown");
    put_count(stream, ", ", summary->cells, "cell");
    if (summary->solver) fprintf(stream, ", %s solver", summary->solver);
    if (summary->iterations > 0) put_count(stream, ", ", summary->iterations, "iteration");
    if (summary->seconds.count > 0) {
        const double total = summary->seconds.items[summary->seconds.count - 1].values[0];
        const bool brief = total < 1;
        fprintf(stream, ", %s %s",
                fg_format_rounded(brief ? 1000 * total : total, SECONDS_DIGITS).text,
                brief ? "ms" : "s");
    }
    fputc('\n', stream);
    if (nodal)
        put_table(
            stream,
            &(Table){.view = nodal, .width = fg_table_width(nodal), .rows = nodal->point_count});
    put_lists(stream, &summary->analysis);
    put_sections(stream, summary);
}
