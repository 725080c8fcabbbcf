#include "mesh/gmsh_scan.h"

#include "base/number.h"

#include <inttypes.h>
#include <stdarg.h>
#include <stdio.h>

bool fg_scan_fail(FgScanner *in, const char *format, ...) {
    if (in->failed) return false;
    char cause[1024];
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(cause, sizeof cause, format, arguments);
    va_end(arguments);
    if (in->binary_file) {
        fg_error_set(in->error, FG_BAD_INPUT, "%s: at byte %td: %s", in->file.name,
                     in->at - in->file.bytes, cause);
    } else {
        long line = 1;
        for (const char *at = in->file.bytes; at + 1 < in->at; at++) line += *at == '\n';
        fg_error_set(in->error, FG_BAD_INPUT, "%s:%ld: %s", in->file.name, line, cause);
    }
    return fg_scan_stop(in);
}

static void fail_truncated(FgScanner *in) {
    fg_scan_fail(in, "the file ends inside %s: it is truncated; save or copy it again",
                 in->section.text);
}

static bool is_space(char c) { return c == ' ' || (c >= '\t' && c <= '\r'); }

static void skip_spaces(FgScanner *in) {
    while (in->at < in->end && is_space(*in->at)) in->at++;
}

FgWord fg_scan_word(FgScanner *in) {
    FgWord word = {{0}};
    skip_spaces(in);
    for (size_t length = 0; in->at < in->end && !is_space(*in->at); in->at++)
        if (length + 1 < sizeof word.text)
            word.text[length++] = (char)(*in->at > ' ' && *in->at <= '~' ? *in->at : '?');
    return word;
}

FgText fg_scan_line(FgScanner *in) {
    const char *start = in->at, *newline = memchr(start, '\n', (size_t)(in->end - start));
    const char *end = newline ? newline : in->end;
    in->at = newline ? newline + 1 : in->end;
    while (start < end && is_space(*start)) start++;
    while (start < end && is_space(end[-1])) end--;
    return (FgText){in->file.name, start, (size_t)(end - start)};
}

void fg_scan_record_end(FgScanner *in) {
    if (!in->binary && fg_scan_line(in).size > 0)
        fg_scan_fail(in,
                     "this line of %s is too long: the counts disagree with the data, or the "
                     "line has a wrong type; save the mesh again",
                     in->section.text);
}

static void fail_at_word(FgScanner *in, FgWord word, const char *expected) {
    if (in->at == in->end && word.text[0] != '$')
        fail_truncated(in);
    else if (word.text[0] == '$')
        fg_scan_fail(in,
                     "%.40s comes early: the counts in %s promise more data than there is; "
                     "save the mesh again",
                     word.text, in->section.text);
    else
        fg_scan_fail(in, "%s needs %s here, not '%.40s'", in->section.text, expected, word.text);
}

static inline bool read_binary(FgScanner *in, void *value, int bytes) {
    if (in->end - in->at < bytes) return fail_truncated(in), false;
    memcpy(value, in->at, (size_t)bytes);
    for (int i = 0; in->swapped && i < bytes; i++) ((char *)value)[i] = in->at[bytes - 1 - i];
    in->at += bytes;
    return true;
}

int64_t fg_scan_integer(FgScanner *in, int bytes) {
    int32_t narrow = 0;
    int64_t value = 0;
    if (in->binary && bytes == 4) return read_binary(in, &narrow, 4) ? narrow : 0;
    if (in->binary) return read_binary(in, &value, 8) ? value : 0;
    skip_spaces(in);
    const bool negative = in->at < in->end && *in->at == '-';
    const char *const digits = in->at + negative, *at = digits;
    for (; at < in->end && *at >= '0' && *at <= '9' && at - digits < 18; at++)
        value = 10 * value + (*at - '0');
    if (at == digits || at == in->end || !is_space(*at) || (bytes == 4 && value > INT32_MAX))
        return fail_at_word(in, fg_scan_word(in), "a whole number"), 0;
    in->at = at;
    return negative ? -value : value;
}

double fg_scan_double(FgScanner *in) {
    double value = 0;
    if (in->binary) return read_binary(in, &value, 8) ? value : 0;
    const FgWord word = fg_scan_word(in);
    if (word.text[sizeof word.text - 2] || !fg_parse_number(word.text, &value))
        fail_at_word(in, word, "a finite number");
    return value;
}

size_t fg_scan_count(FgScanner *in, int numbers, const char *things) {
    const int64_t count = fg_scan_size(in);
    if (count >= 0 && count <= (in->end - in->at) / (2 * numbers)) return (size_t)count;
    fg_scan_fail(in,
                 "%s promises %" PRId64 " %s, more than the file holds: it is truncated, or its "
                 "counts disagree with the data; save or copy it again",
                 in->section.text, count, things);
    return 0;
}

void fg_scan_section_end(FgScanner *in) {
    const FgWord word = fg_scan_word(in);
    if (strncmp(word.text, "$End", 4) == 0 && strcmp(word.text + 4, in->section.text + 1) == 0)
        return;
    if (in->at == in->end)
        fail_truncated(in);
    else
        fg_scan_fail(in,
                     "'%.40s' stands where $End%s should: the counts disagree with the data; "
                     "save the mesh again",
                     word.text, in->section.text + 1);
}

void fg_scan_skip_section(FgScanner *in) {
    const size_t length = strlen(in->section.text + 1);
    for (const char *at; (at = memchr(in->at, '$', (size_t)(in->end - in->at)));) {
        in->at = at + 1;
        if ((size_t)(in->end - at) >= 4 + length && memcmp(at, "$End", 4) == 0 &&
            memcmp(at + 4, in->section.text + 1, length) == 0) {
            in->at = at + 4 + length;
            return;
        }
    }
    in->at = in->end;
    fail_truncated(in);
}

void fg_scan_skip_doubles(FgScanner *in, int count) {
    for (int i = 0; i < count; i++)
        if (in->binary)
            fg_scan_double(in);
        else
            fg_scan_word(in);
}

size_t fg_scan_legacy_count(FgScanner *in, int numbers, const char *things) {
    in->binary = false;
    const size_t count = fg_scan_count(in, numbers, things);
    fg_scan_record_end(in);
    in->binary = in->binary_file;
    return count;
}

FgTotals fg_scan_totals(FgScanner *in, int numbers, const char *things) {
    FgTotals totals = {.blocks = fg_scan_count(in, 4, "blocks")};
    totals.total = fg_scan_count(in, numbers, things);
    fg_scan_size(in); /* the least tag and the greatest */
    fg_scan_size(in);
    return totals;
}

void fg_scan_check_total(FgScanner *in, FgTotals totals, size_t found, const char *things) {
    if (found != totals.total)
        fg_scan_fail(in,
                     "%s promises %zu %s, but its blocks hold %zu: the counts disagree with the "
                     "data; save the mesh again",
                     in->section.text, totals.total, things, found);
}
