/* The one reader of text: encodings and line ends. */
#ifndef FG_BASE_TEXT_H
#define FG_BASE_TEXT_H

#include "base/pool.h"

#include <stdint.h>

typedef struct {
    const char *name; /* for messages */
    const char *bytes;
    size_t size;
} FgText;

/* A file's bytes as they are, followed by a zero. A missing file or a folder is bad input. */
bool fg_read_bytes(FgPool *pool, const char *path, FgText *content);

/* UTF-8 without a byte-order mark and with "\n" line ends, followed by a zero, from UTF-8, UTF-16
 * or, failing those, Windows-1252. Binary data is bad input. */
bool fg_decode_text(FgPool *pool, const FgText *raw, FgText *text);

/* Steps past one character of UTF-8, of which at most `left` bytes may be read, and gives its code.
 * Negative if it is malformed; the step is then at least one byte, and passes no zero. */
int32_t fg_next_utf8(const unsigned char **at, ptrdiff_t left);

/* In characters of UTF-8. */
int fg_text_width(const char *text);

#endif
