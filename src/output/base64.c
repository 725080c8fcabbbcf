#include "output/base64.h"

#include <string.h>

void fg_base64_put(FgBase64 *encoder, const void *data, size_t size) {
    for (const unsigned char *next = data; size > 0;) {
        const size_t room = sizeof encoder->bytes - encoder->waiting;
        const size_t taken = size < room ? size : room;
        memcpy(encoder->bytes + encoder->waiting, next, taken);
        encoder->waiting += taken;
        next += taken;
        size -= taken;
        /* A full buffer is a multiple of three bytes, so this adds no padding. */
        if (taken == room) fg_base64_end(encoder);
    }
}

void fg_base64_end(FgBase64 *encoder) {
    static const char digits[] = "ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnopqrstuvwxyz0123456789+/";
    char text[sizeof encoder->bytes / 3 * 4];
    const size_t padding = (3 - encoder->waiting % 3) % 3;
    memset(encoder->bytes + encoder->waiting, 0, padding);
    size_t length = 0;
    for (const unsigned char *in = encoder->bytes; in < encoder->bytes + encoder->waiting;
         in += 3) {
        const int group = in[0] << 16 | in[1] << 8 | in[2];
        for (int shift = 18; shift >= 0; shift -= 6) text[length++] = digits[group >> shift & 63];
    }
    memset(text + length - padding, '=', padding);
    fwrite(text, 1, length, encoder->stream);
    encoder->waiting = 0;
}
