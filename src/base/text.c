#include "base/text.h"

#include <errno.h>
#include <fcntl.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

/* A pipe or a device has no size to judge beforehand, and may never end. */
enum { FIRST_CAPACITY = 1 << 16, MAX_STREAM_BYTES = 1 << 29 };

static bool cannot_read(const char *path, int cause, FgError *error) {
    return fg_fail(error, FG_BAD_INPUT, "cannot read '%s': %s", path, strerror(cause));
}

static bool read_all(FgPool *pool, int descriptor, FgText *content) {
    struct stat status;
    if (fstat(descriptor, &status) != 0) return cannot_read(content->name, errno, pool->error);
    const bool regular = S_ISREG(status.st_mode);
    size_t capacity = regular ? (size_t)status.st_size + 1 : FIRST_CAPACITY, size = 0;
    char *bytes = FG_NEW(pool, char, capacity + 1);
    while (bytes) {
        const ssize_t count = read(descriptor, bytes + size, capacity - size);
        if (count == 0) break;
        if (count < 0 && errno != EINTR) return cannot_read(content->name, errno, pool->error);
        size += count < 0 ? 0 : (size_t)count;
        if (size < capacity) continue;
        if (!regular && size >= MAX_STREAM_BYTES)
            return fg_fail(pool->error, FG_BAD_INPUT,
                           "cannot read '%s': a pipe or a device may bring at most 512 MB",
                           content->name);
        capacity *= 2;
        bytes = fg_pool_resize(pool, bytes, capacity + 1, 1);
    }
    content->bytes = bytes;
    content->size = size;
    return bytes != NULL;
}

bool fg_read_bytes(FgPool *pool, const char *path, FgText *content) {
    *content = (FgText){.name = fg_pool_string(pool, path)};
    if (!content->name) return false;
    const int descriptor = open(path, O_RDONLY | O_CLOEXEC);
    if (descriptor < 0) return cannot_read(path, errno, pool->error);
    const bool done = read_all(pool, descriptor, content);
    close(descriptor);
    return done;
}

typedef enum { UTF_8, UTF_16_LITTLE, UTF_16_BIG, WINDOWS_1252 } Encoding;

enum { MALFORMED = -1, DOS_END_OF_FILE = 0x1A };

typedef struct {
    const unsigned char *at, *end;
    Encoding encoding;
} Decoder;

int32_t fg_next_utf8(const unsigned char **at, ptrdiff_t left) {
    const int32_t lead = *(*at)++;
    if (lead < 0x80) return lead;
    const int following = lead < 0xE0 ? 1 : lead < 0xF0 ? 2 : 3;
    if (lead < 0xC2 || lead > 0xF4 || left <= following) return MALFORMED;
    int32_t code = lead & (0x3F >> following);
    for (int i = 0; i < following; i++) {
        if ((**at & 0xC0) != 0x80) return MALFORMED;
        code = code << 6 | (*(*at)++ & 0x3F);
    }
    const int32_t least = following == 1 ? 0x80 : following == 2 ? 0x800 : 0x10000;
    return code < least || code > 0x10FFFF || (code & ~0x7FF) == 0xD800 ? MALFORMED : code;
}

static int32_t next_unit(Decoder *in) {
    if (in->end - in->at < 2) return in->at = in->end, MALFORMED;
    const int high = in->encoding == UTF_16_LITTLE;
    in->at += 2;
    return in->at[high - 2] << 8 | in->at[-1 - high];
}

static int32_t next_utf16(Decoder *in) {
    const int32_t first = next_unit(in);
    if ((first & ~0x7FF) != 0xD800) return first;
    const int32_t second = next_unit(in);
    if (first >= 0xDC00 || (second & ~0x3FF) != 0xDC00) return MALFORMED;
    return 0x10000 + ((first & 0x3FF) << 10 | (second & 0x3FF));
}

static int32_t next_windows_1252(Decoder *in) {
    static const uint16_t from_0x80[32] = {
        0x20AC, 0xFFFD, 0x201A, 0x0192, 0x201E, 0x2026, 0x2020, 0x2021, 0x02C6, 0x2030, 0x0160,
        0x2039, 0x0152, 0xFFFD, 0x017D, 0xFFFD, 0xFFFD, 0x2018, 0x2019, 0x201C, 0x201D, 0x2022,
        0x2013, 0x2014, 0x02DC, 0x2122, 0x0161, 0x203A, 0x0153, 0xFFFD, 0x017E, 0x0178};
    const int32_t byte = *in->at++;
    return byte >= 0x80 && byte < 0xA0 ? from_0x80[byte - 0x80] : byte;
}

static int32_t next_code(Decoder *in) {
    if (in->encoding == UTF_8) return fg_next_utf8(&in->at, in->end - in->at);
    return in->encoding == WINDOWS_1252 ? next_windows_1252(in) : next_utf16(in);
}

static bool skip_mark(Decoder *in, const char *mark) {
    const size_t length = strlen(mark);
    if ((size_t)(in->end - in->at) < length || memcmp(in->at, mark, length) != 0) return false;
    in->at += length;
    return true;
}

/* UTF-16 without a mark shows by the zeros that pad its ASCII characters. */
static Encoding detect_encoding(Decoder *in) {
    if (skip_mark(in, "\xFF\xFE")) return UTF_16_LITTLE;
    if (skip_mark(in, "\xFE\xFF")) return UTF_16_BIG;
    skip_mark(in, "\xEF\xBB\xBF");
    const ptrdiff_t sampled = in->end - in->at < 1024 ? in->end - in->at : 1024;
    int zeros[2] = {0};
    for (ptrdiff_t i = 0; i < sampled; i++) zeros[i % 2] += in->at[i] == 0;
    if (4 * zeros[1] > sampled && zeros[1] > 8 * zeros[0]) return UTF_16_LITTLE;
    if (4 * zeros[0] > sampled && zeros[0] > 8 * zeros[1]) return UTF_16_BIG;
    for (const unsigned char *at = in->at; at < in->end;)
        if (fg_next_utf8(&at, in->end - at) == MALFORMED) return WINDOWS_1252;
    return UTF_8;
}

static char *put_utf8(char *out, int32_t code) {
    const int following = code < 0x80 ? 0 : code < 0x800 ? 1 : code < 0x10000 ? 2 : 3;
    *out++ = (char)(following ? (0xFF80 >> following & 0xFF) | code >> 6 * following : code);
    for (int i = following - 1; i >= 0; i--) *out++ = (char)(0x80 | (code >> 6 * i & 0x3F));
    return out;
}

static bool is_binary(int32_t code) { return code < '\a' || (code > '\r' && code < 0x1B); }

static bool refuse_binary(const FgText *raw, long line, int32_t code, FgError *error) {
    if (raw->bytes && raw->size >= 4 && memcmp(raw->bytes, "PK\3\4", 4) == 0)
        return fg_fail(error, FG_BAD_INPUT,
                       "%s: this is a workbook or a zip archive, not text; save it as CSV or text",
                       raw->name);
    return fg_fail(error, FG_BAD_INPUT, "%s:%ld: this is not a text file: %s; save it as UTF-8",
                   raw->name, line,
                   code == MALFORMED ? "its UTF-16 is broken" : "it holds binary data");
}

bool fg_decode_text(FgPool *pool, const FgText *raw, FgText *text) {
    const unsigned char *bytes = (const unsigned char *)(raw->bytes ? raw->bytes : "");
    Decoder in = {bytes, bytes + raw->size, UTF_8};
    in.encoding = detect_encoding(&in);
    char *start = FG_NEW(pool, char, (in.encoding == UTF_8 ? 1 : 3) * raw->size + 1), *out = start;
    if (!start) return false;
    long line = 1;
    for (int32_t previous = 0, code; in.at < in.end; previous = code) {
        code = next_code(&in);
        if (code == DOS_END_OF_FILE && in.at == in.end) break;
        if (is_binary(code)) return refuse_binary(raw, line, code, pool->error);
        if (code == '\n' && previous == '\r') continue;
        line += code == '\n' || code == '\r';
        out = put_utf8(out, code == '\r' ? '\n' : code);
    }
    *text = (FgText){raw->name, start, (size_t)(out - start)};
    return true;
}

int fg_text_width(const char *text) {
    int width = 0;
    for (; *text; text++) width += (*text & 0xC0) != 0x80;
    return width;
}
