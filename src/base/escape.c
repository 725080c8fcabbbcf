#include "base/escape.h"

#include "base/number.h"
#include "base/text.h"

#include <math.h>
#include <string.h>

enum { REPLACEMENT = 0xFFFD };

/* Reads one character of UTF-8 and steps past it. A stray byte reads as the replacement mark. */
static uint32_t next_character(const char **text) {
    const unsigned char *at = (const unsigned char *)*text;
    const int32_t code = fg_next_utf8(&at, PTRDIFF_MAX);
    *text = (const char *)at;
    return code < 0 || code == 0xFFFE || code == 0xFFFF ? REPLACEMENT : (uint32_t)code;
}

void fg_put_json_string(FILE *stream, const char *text) {
    fputc('"', stream);
    while (*text) {
        const char *start = text;
        const uint32_t code = next_character(&text);
        if (code == '"' || code == '\\')
            fprintf(stream, "\\%c", (int)code);
        else if (code < ' ' || code == '<' || code == '>' || code == REPLACEMENT)
            fprintf(stream, "\\u%04x", (unsigned)code);
        else
            fwrite(start, 1, (size_t)(text - start), stream);
    }
    fputc('"', stream);
}

void fg_put_json_number(FILE *stream, double value) {
    fputs(isfinite(value) ? fg_format_number(value).text : "null", stream);
}

void fg_put_xml_text(FILE *stream, const char *text) {
    while (*text) {
        const char *start = text;
        const uint32_t code = next_character(&text);
        if (code < 0x80 && strchr("&<>\"'\t\n\r", (int)code))
            fprintf(stream, "&#%u;", (unsigned)code);
        else if (code < ' ' || code == REPLACEMENT) /* XML has no way to write a control code */
            fprintf(stream, "&#%d;", REPLACEMENT);
        else
            fwrite(start, 1, (size_t)(text - start), stream);
    }
}

void fg_put_csv_field(FILE *stream, const char *text) {
    double number;
    const bool formula = *text && strchr("=+-@\t\r", *text) && !fg_parse_number(text, &number);
    const bool quoted = strpbrk(text, ",;\"\r\n") != NULL;
    if (quoted) fputc('"', stream);
    if (formula) fputc('\'', stream);
    for (; *text; text++) {
        if (*text == '"') fputc('"', stream);
        fputc(*text, stream);
    }
    if (quoted) fputc('"', stream);
}
