#include "output/summary.h"

#include "base/escape.h"
#include "base/number.h"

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

/* In characters, where strlen would count the two bytes of a Greek letter. */
static int text_width(const char *text) {
    int width = 0;
    for (; *text; text++) width += (*text & 0xC0) != 0x80;
    return width;
}

static void put_spaces(FILE *stream, int count) { fprintf(stream, "%*s", larger(count, 0), ""); }

typedef struct {
    const char *heading;
    const FgNamedValues *values;
    int digits;
} Section;

static void put_section(FILE *stream, const Section *section, int name_width) {
    for (int i = 0; i < section->values->count; i++) {
        const FgNamedValue *item = &section->values->items[i];
        const int indent = fprintf(stream, "%-12s", i == 0 ? section->heading : "");
        fputs(item->name, stream);
        put_spaces(stream, name_width + GAP - text_width(item->name));
        for (int k = 0; k < item->count; k++) {
            if (k > 0 && k % VALUES_PER_LINE == 0)
                fprintf(stream, ",\n%*s", indent + name_width + GAP, "");
            else if (k > 0)
                fputs(", ", stream);
            fputs(fg_format_rounded(item->values[k], section->digits).text, stream);
        }
        fputc('\n', stream);
    }
}

static void put_sections(FILE *stream, const FgSummary *summary) {
    const Section sections[] = {{"parameters", &summary->parameters, VALUE_DIGITS},
                                {"analysis", &summary->analysis, VALUE_DIGITS},
                                {"report", &summary->report, VALUE_DIGITS},
                                {"reactions", &summary->reactions, VALUE_DIGITS},
                                {"error", &summary->error, ERROR_DIGITS}};
    const int count = sizeof sections / sizeof *sections;
    int name_width = 0;
    for (int s = 0; s < count; s++)
        for (int i = 0; i < sections[s].values->count; i++)
            name_width = larger(name_width, text_width(sections[s].values->items[i].name));
    if (name_width > 0) fputc('\n', stream);
    for (int s = 0; s < count; s++) put_section(stream, &sections[s], name_width);
}

/* The characters that a column of the table needs before and from its decimal point. */
typedef struct {
    int whole, fraction;
} Widths;

static int whole_width(const char *number) { return (int)strcspn(number, ".e"); }

static FgNumberText entry_text(const FgView *view, int32_t point, int index) {
    return fg_format_rounded(fg_table_entry(view, point, index), VALUE_DIGITS);
}

static Widths measure_column(const FgView *view, int index) {
    Widths widths = {0, 0};
    for (int32_t point = 0; point < view->point_count; point++) {
        const FgNumberText number = entry_text(view, point, index);
        const int whole = whole_width(number.text);
        widths.whole = larger(widths.whole, whole);
        widths.fraction = larger(widths.fraction, (int)strlen(number.text) - whole);
    }
    const int header_width = text_width(fg_table_header(view, index).text);
    widths.fraction = larger(widths.fraction, header_width - widths.whole);
    return widths;
}

static void put_table(FILE *stream, const FgView *view) {
    enum { MAX_COLUMNS = 64 }; /* far wider than any screen */
    Widths widths[MAX_COLUMNS];
    const int count = fg_table_width(view) < MAX_COLUMNS ? fg_table_width(view) : MAX_COLUMNS;
    fputc('\n', stream);
    for (int i = 0, owed = 0; i < count; i++) {
        const FgLabel header = fg_table_header(view, i);
        widths[i] = measure_column(view, i);
        fprintf(stream, "%*s%s", owed, "", header.text);
        owed = widths[i].whole + widths[i].fraction + GAP - text_width(header.text);
    }
    fputc('\n', stream);
    for (int32_t point = 0; point < view->point_count; point++) {
        for (int i = 0, owed = 0; i < count; i++) {
            const FgNumberText number = entry_text(view, point, i);
            const int whole = whole_width(number.text);
            fprintf(stream, "%*s%s", owed + widths[i].whole - whole, "", number.text);
            owed = widths[i].fraction + GAP - ((int)strlen(number.text) - whole);
        }
        fputc('\n', stream);
    }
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
        fprintf(stream, ", %s s", fg_format_rounded(total, SECONDS_DIGITS).text);
    }
    fputc('\n', stream);
    if (nodal) put_table(stream, nodal);
    put_sections(stream, summary);
}
