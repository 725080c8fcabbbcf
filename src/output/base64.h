/* Binary data inside a text file. */
#ifndef FG_OUTPUT_BASE64_H
#define FG_OUTPUT_BASE64_H

#include <stdio.h>

/* Start with `FgBase64 encoder = {.stream = stream}`. */
typedef struct {
    FILE *stream;
    size_t waiting;
    unsigned char bytes[3 * 1024];
} FgBase64;

void fg_base64_put(FgBase64 *encoder, const void *data, size_t size);
void fg_base64_end(FgBase64 *encoder);

#endif
