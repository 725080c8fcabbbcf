#include "emit/c_text.h"

#include "base/number.h"
#include "support/texts.h"

#include <ctype.h>
#include <stdarg.h>
#include <string.h>

const char *c_string(FgPool *pool, const char *text) {
    if (!text) return "NULL";
    char *literal = NEW(pool, char, 4 * strlen(text) + 3), *end = literal;
    *end++ = '"';
    for (const unsigned char *c = (const unsigned char *)text; *c; c++) {
        if (*c == '"' || *c == '\\' || *c == '?') *end++ = '\\';
        if (*c < ' ' || *c > '~')
            end += sprintf(end, "\\%03o", *c);
        else
            *end++ = (char)*c;
    }
    *end = '"';
    return literal;
}

/* U+202A to U+202E and U+2066 to U+2069 can make code read other than it compiles. */
static bool turns_the_text(const unsigned char *c) {
    return c[0] == 0xe2 && ((c[1] == 0x80 && c[2] >= 0xaa && c[2] <= 0xae) ||
                            (c[1] == 0x81 && c[2] >= 0xa6 && c[2] <= 0xa9));
}

const char *c_comment(FgPool *pool, const char *text) {
    char *safe = NEW(pool, char, 2 * strlen(text) + 1), *end = safe;
    for (const unsigned char *c = (const unsigned char *)text; *c; c++) {
        if (turns_the_text(c)) {
            c += 2;
            continue;
        }
        *end++ = (char)(*c < ' ' || *c == '\\' ? ' ' : *c);
        if (strchr("*/?", *c) && (!c[1] || turns_the_text(c + 1) || strchr("*/?", c[1])))
            *end++ = ' ';
    }
    return safe;
}

const char *c_letters(FgPool *pool, const char *text) {
    char *name = text_of(pool, "%s", text);
    for (char *c = name; *c; c++)
        if ((unsigned char)*c > '~' || !isalnum((unsigned char)*c)) *c = '_';
    return name;
}

static const char *c_integer(FgPool *pool, const fmpz_t value, const char *suffix) {
    const char *digits = whole_text(pool, value);
    const int length = (int)strlen(digits);
    int zeros = 0;
    while (zeros < length - 1 && digits[length - 1 - zeros] == '0') zeros++;
    if (zeros < 6) return text_of(pool, "%s.0%s", digits, suffix);
    return text_of(pool, "%.*se%d%s", length - zeros, digits, zeros, suffix);
}

const char *c_fraction(FgPool *pool, const fmpq_t value, const char *suffix) {
    if (fmpq_height_bits(value) > DBL_MAX_EXP - 2) { /* its parts would overflow */
        const double rounded = double_of(value);
        if (!isfinite(rounded)) return rounded < 0 ? "-HUGE_VAL" : "HUGE_VAL";
        const FgNumberText digits = fg_format_number(rounded);
        return text_of(pool, "%s%s", digits.text, strpbrk(digits.text, ".e") ? "" : ".0");
    }
    const char *numerator = c_integer(pool, fmpq_numref(value), suffix);
    if (fmpz_is_one(fmpq_denref(value))) return numerator;
    return text_of(pool, "%s / %s", numerator, c_integer(pool, fmpq_denref(value), suffix));
}

const char *c_double(Algebra *algebra, double value) {
    if (!isfinite(value)) return isnan(value) ? "NAN" : value < 0 ? "-HUGE_VAL" : "HUGE_VAL";
    return c_fraction(algebra_pool(algebra), &expr_from_double(algebra, value)->number, "");
}

const char *c_integers(FgPool *pool, int count, const int *values) {
    FgBuffer list;
    buffer_open(&list);
    for (int i = 0; i < count; i++) fprintf(list.stream, "%s%d", i ? ", " : "", values[i]);
    return text_of(pool, "{%s}", buffer_close(&list, pool));
}

const char *c_shape(FgPool *pool, FgShape shape) {
    char *name = text_of(pool, "FG_%s", fg_shape(shape)->name);
    for (char *c = name; *c; c++) *c = (char)toupper(*c);
    return name;
}

void put_wrapped(FILE *stream, int indent, const char *format, ...) {
    FgBuffer line;
    va_list arguments;
    va_start(arguments, format);
    vfprintf(buffer_open(&line), format, arguments);
    va_end(arguments);
    if (fputc('\0', line.stream) < 0 || fflush(line.stream) != 0 || ferror(line.stream))
        needed(NULL);
    put_lines(stream, "", indent, AS_CODE, line.bytes);
    fg_buffer_discard(&line);
}
