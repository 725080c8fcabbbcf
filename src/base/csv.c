#include "base/csv.h"

#include "base/number.h"

#include <string.h>
#include <strings.h>

enum { MAX_NUMERAL = 400, MAX_COLUMNS = 1000, MAX_CELLS = 1 << 29, SAMPLED_BYTES = 1 << 14 };

static bool is_digit(char c) { return c >= '0' && c <= '9'; }

static bool begins_as_number(const char *cell) {
    cell += *cell == '-' || *cell == '+';
    return is_digit(cell[*cell == '.' || *cell == ',']);
}

/* Reads a number whose decimal mark is `mark`. The other mark may set off thousands. */
static bool read_numeral(const char *cell, char mark, double *value) {
    const char grouping = mark == '.' ? ',' : '.';
    char plain[MAX_NUMERAL], *out = plain;
    if (strlen(cell) >= sizeof plain) return false;
    if (strncmp(cell, "\xE2\x88\x92", 3) == 0) { /* a typeset minus */
        *out++ = '-';
        cell += 3;
    } else if (*cell == '-' || *cell == '+') {
        *out++ = *cell++;
    }
    const size_t leading = strspn(cell, "0123456789");
    const bool may_group = leading >= 1 && leading <= 3 && *cell != '0';
    memcpy(out, cell, leading);
    out += leading;
    cell += leading;
    for (; may_group && *cell == grouping && strspn(cell + 1, "0123456789") == 3; cell += 4) {
        if (cell[4] == 'e' || cell[4] == 'E') return false;
        memcpy(out, cell + 1, 3);
        out += 3;
    }
    if (strchr(cell, grouping) || (*cell == ',' && !cell[1])) return false;
    for (; *cell; cell++) *out++ = (char)(*cell == mark ? '.' : *cell);
    *out = '\0';
    return fg_parse_number(plain, value);
}

bool fg_csv_looks_numeric(const char *cell) {
    double value;
    return read_numeral(cell, '.', &value) || read_numeral(cell, ',', &value);
}

typedef struct {
    size_t first; /* of the cells */
    int width;    /* up to the last cell that is filled */
    int32_t line;
} Row;

/* The text cut into cells, before its header and its data are told apart. */
typedef struct {
    const char **cells;
    Row *rows;
    int32_t count;
    int32_t open_quote; /* the line of a quotation mark that is never closed, or 0 */
} Sheet;

typedef struct {
    const char *at, *end;
    char *out;
    char separator;
    int32_t line;
} Cutter;

static size_t blank_length(const char *text, char separator) {
    if (*text == ' ' || (*text == '\t' && separator != '\t')) return 1;
    return strncmp(text, "\xC2\xA0", 2) == 0 ? 2 : 0; /* a no-break space */
}

static void skip_blanks(Cutter *in) {
    for (size_t length; in->at < in->end && (length = blank_length(in->at, in->separator));)
        in->at += length;
}

/* Returns false if the text ends first. */
static bool copy_quoted(Cutter *in) {
    for (in->at++; in->at < in->end; in->at++) {
        if (*in->at == '"' && *++in->at != '"') return true;
        in->line += *in->at == '\n';
        *in->out++ = *in->at;
    }
    return false;
}

static const char *cut_cell(Cutter *in, Sheet *sheet) {
    char *cell = in->out;
    const int32_t line = in->line;
    skip_blanks(in);
    if (in->at < in->end && *in->at == '"' && !copy_quoted(in)) sheet->open_quote = line;
    while (in->at < in->end && *in->at != '\n' && *in->at != in->separator &&
           !(in->separator == ' ' && *in->at == '\t'))
        *in->out++ = *in->at++;
    *in->out++ = '\0';
    for (size_t length; (length = blank_length(cell, 0));) cell += length;
    char *end = cell;
    for (char *at = cell; *at;) {
        const size_t length = blank_length(at, 0);
        at += length ? length : 1;
        if (!length) end = at;
    }
    *end = '\0';
    return cell;
}

/* The byte at text[size] can be read. */
static bool cut_sheet(FgPool *pool, const char *text, size_t size, char separator, Sheet *sheet) {
    size_t lines = 1, cuts = 0, used = 0;
    for (size_t i = 0; i < size; i++) {
        lines += text[i] == '\n';
        cuts += text[i] == separator || text[i] == '\t';
    }
    *sheet = (Sheet){FG_NEW(pool, const char *, lines + cuts), FG_NEW(pool, Row, lines), 0, 0};
    Cutter in = {text, text + size, FG_NEW(pool, char, size + 2), separator, 1};
    if (!sheet->cells || !sheet->rows || !in.out) return false;
    for (; in.at < in.end; in.at++, in.line++) {
        Row row = {used, 0, in.line};
        skip_blanks(&in);
        const bool remark = *in.at == '#' && in.at[1] != separator &&
                            strncmp(in.at, "#N/A", 4) != 0 &&
                            !memchr(in.at, '!', strcspn(in.at, " ,;\t\n")); /* not #VALUE! */
        while (remark && in.at < in.end && *in.at != '\n') in.at++;
        for (; !remark; in.at++) {
            sheet->cells[used] = cut_cell(&in, sheet);
            if (*sheet->cells[used++]) row.width = (int)(used - row.first);
            if (in.at >= in.end || *in.at == '\n') break;
        }
        if (row.width > 0) sheet->rows[sheet->count++] = row;
        if (in.at >= in.end) break;
    }
    return true;
}

static const char *cell_of(const Sheet *sheet, int32_t row, int column) {
    const Row *cells = &sheet->rows[row];
    return column < cells->width ? sheet->cells[cells->first + (size_t)column] : "";
}

/* The separator that leaves the most whole numbers and the fewest broken ones. */
static bool choose_separator(const FgText *text, char *separator, FgError *error) {
    static const char candidates[] = ",;\t ";
    int best = INT32_MIN;
    for (const char *candidate = candidates; *candidate; candidate++) {
        FG_SCRATCH(scratch, error);
        Sheet sheet;
        const size_t size = text->size < SAMPLED_BYTES ? text->size : SAMPLED_BYTES;
        if (!cut_sheet(&scratch, text->bytes, size, *candidate, &sheet)) return false;
        int score = 0;
        for (int32_t row = 0; row < sheet.count; row++)
            for (int column = 0; column < sheet.rows[row].width; column++) {
                const char *cell = cell_of(&sheet, row, column);
                if (*candidate == ' ' && !begins_as_number(cell_of(&sheet, row, 0))) break;
                score += fg_csv_looks_numeric(cell) ? 1 : -begins_as_number(cell);
            }
        if (score > best) *separator = *candidate;
        if (score > best) best = score;
    }
    return true;
}

typedef struct {
    int filled, numbers;
    bool leads_with_number, units;
} Census;

static Census take_census(const Sheet *sheet, int32_t row) {
    Census census = {.units = true};
    for (int column = 0; column < sheet->rows[row].width; column++) {
        const char *cell = cell_of(sheet, row, column);
        if (!*cell) continue;
        if (census.filled++ == 0) census.leads_with_number = begins_as_number(cell);
        census.numbers += fg_csv_looks_numeric(cell);
        census.units &= *cell == '[' || *cell == '(' || strcmp(cell, "-") == 0;
    }
    return census;
}

/* The header is the last row of several words before the numbers begin. A row after it that holds
 * a number is data however odd it looks, so that a mistake in it is reported and not skipped. */
static int32_t find_data(const Sheet *sheet, int32_t *header) {
    int32_t first = -1;
    int widest = 0;
    *header = -1;
    for (int32_t row = 0; row < sheet->count; row++) {
        const Census census = take_census(sheet, row);
        const bool data = census.numbers > 0 || (census.leads_with_number && census.filled > 1);
        if (data && first < 0) first = row;
        if (data && (census.leads_with_number || census.numbers > 1)) break;
        if (data || census.units || (census.filled == 1 && widest > 1)) continue;
        widest = census.filled;
        *header = row;
        if (census.filled > 1) first = -1;
    }
    if (first >= 0 && *header >= 0 &&
        (*header > first || (widest == 1 && take_census(sheet, first).filled > 1)))
        *header = -1; /* a title */
    return first;
}

static bool check_widths(const Sheet *sheet, const FgCsv *table, int32_t model, int32_t first,
                         FgError *error) {
    const int width = sheet->rows[model].width;
    if (width > MAX_COLUMNS || (double)width * (sheet->count - first) > MAX_CELLS)
        return fg_fail(error, FG_BAD_INPUT,
                       "%s: the table is past the limit of %d columns or %d cells", table->name,
                       MAX_COLUMNS, MAX_CELLS);
    for (int32_t row = first; row < sheet->count; row++)
        for (int column = width; column < sheet->rows[row].width; column++)
            if (fg_csv_looks_numeric(cell_of(sheet, row, column)))
                return fg_fail(error, FG_BAD_INPUT,
                               "%s:%d: this row has %d cells, but line %d has %d%s", table->name,
                               sheet->rows[row].line, sheet->rows[row].width,
                               sheet->rows[model].line, width,
                               table->separator == ','
                                   ? "; numbers with decimal commas need semicolons between them"
                                   : "");
    return true;
}

static void note_decimal_mark(FgCsv *table, const char *cell) {
    if (!strpbrk(cell, ".,")) return;
    double value;
    const bool point = read_numeral(cell, '.', &value), comma = read_numeral(cell, ',', &value);
    table->decimal_point |= point && !comma;
    table->decimal_comma |= comma && !point;
}

static bool fill_table(FgPool *pool, const Sheet *sheet, int32_t header, int32_t first,
                       FgCsv *table) {
    const int32_t model = header < 0 ? first : header;
    if (!check_widths(sheet, table, model, first, pool->error)) return false;
    int kept[MAX_COLUMNS] = {0};
    for (int column = 0; column < sheet->rows[model].width; column++) {
        bool filled = false;
        for (int32_t row = first; !filled && row < sheet->count; row++)
            filled = *cell_of(sheet, row, column);
        if (filled) kept[table->columns++] = column;
    }
    if (table->columns == 0)
        return fg_fail(pool->error, FG_BAD_INPUT, "%s:%d: nothing stands under this row's headers",
                       table->name, sheet->rows[model].line);
    table->rows = sheet->count - first;
    table->cells = FG_NEW(pool, const char *, (int64_t)table->rows * table->columns);
    table->lines = FG_NEW(pool, int32_t, table->rows);
    if (!table->cells || !table->lines) return false;
    const char **out = table->cells;
    for (int32_t row = first; row < sheet->count; row++) {
        table->lines[row - first] = sheet->rows[row].line;
        for (int column = 0; column < table->columns; column++)
            note_decimal_mark(table, *out++ = cell_of(sheet, row, kept[column]));
    }
    if (header < 0) return true;
    table->headers = FG_NEW(pool, const char *, table->columns);
    if (!table->headers) return false;
    for (int column = 0; column < table->columns; column++) {
        const char *name = table->headers[column] = cell_of(sheet, header, kept[column]);
        for (int earlier = 0; *name && earlier < column; earlier++)
            if (strcmp(name, table->headers[earlier]) == 0)
                return fg_fail(pool->error, FG_BAD_INPUT, "%s:%d: two columns are called '%s'",
                               table->name, sheet->rows[header].line, name);
    }
    return true;
}

bool fg_csv_parse(FgPool *pool, const FgText *raw, FgCsv *table) {
    *table = (FgCsv){.name = raw->name};
    if (raw->size > MAX_CELLS)
        return fg_fail(pool->error, FG_BAD_INPUT, "%s: a table may take at most 512 MB", raw->name);
    FgText text;
    Sheet sheet;
    if (!fg_decode_text(pool, raw, &text) ||
        !choose_separator(&text, &table->separator, pool->error) ||
        !cut_sheet(pool, text.bytes, text.size, table->separator, &sheet))
        return false;
    if (sheet.open_quote)
        return fg_fail(pool->error, FG_BAD_INPUT, "%s:%d: a quotation mark is never closed",
                       raw->name, sheet.open_quote);
    int32_t header;
    const int32_t first = find_data(&sheet, &header);
    if (first < 0)
        return fg_fail(pool->error, FG_BAD_INPUT, "%s: %s", raw->name,
                       sheet.count
                           ? "no row holds numbers, with commas, semicolons, tabs or blanks "
                             "between them"
                           : "the file is empty");
    return fill_table(pool, &sheet, header, first, table);
}

int fg_csv_column(const FgCsv *table, const char *header) {
    int found = -1;
    for (int column = 0; table->headers && column < table->columns; column++) {
        if (strcmp(table->headers[column], header) == 0) return column;
        if (found < 0 && strcasecmp(table->headers[column], header) == 0) found = column;
    }
    return found;
}

/* The decimal mark of a cell such as 1,250 or 1.250, or 0 if the table does not settle it. */
static char settle_mark(const FgCsv *table, const char *cell) {
    if (strchr(cell, '.'))
        return !table->decimal_comma && (table->decimal_point || table->separator != ';') ? '.' : 0;
    if (table->decimal_point) return table->separator == ',' && !table->decimal_comma ? '.' : 0;
    return table->decimal_comma || table->separator == ';' ? ',' : 0;
}

bool fg_csv_number(const FgCsv *table, int32_t row, int column, double *value, FgError *error) {
    const char *cell = fg_csv_cell(table, row, column);
    double with_point = 0, with_comma = 0;
    const bool point = read_numeral(cell, '.', &with_point);
    const bool comma = strpbrk(cell, ".,") && read_numeral(cell, ',', &with_comma);
    const int mark = point && comma ? settle_mark(table, cell) : point ? '.' : comma ? ',' : 0;
    *value = mark == '.' ? with_point : with_comma;
    if (mark) return true;
    fg_error_set(error, FG_BAD_INPUT, "%s:%d: ", table->name, table->lines[row]);
    if (table->headers && *table->headers[column])
        fg_error_append(error, "in the column '%.60s', ", table->headers[column]);
    else
        fg_error_append(error, "in column %d, ", column + 1);
    if (point)
        fg_error_append(error,
                        "'%s' could mean %s or %s; use one decimal mark, and none for thousands",
                        cell, fg_format_number(with_point).text, fg_format_number(with_comma).text);
    else if (*cell)
        fg_error_append(error, "'%.60s' is not a finite number", cell);
    else
        fg_error_append(error, "a number is missing");
    return false;
}
