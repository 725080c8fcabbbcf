/* What the libFuzzer targets share. Each reads seeds/NAME, and NAME.dict if there is one. */
#ifndef TESTS_FUZZ_H
#define TESTS_FUZZ_H

#include "base/error.h"

#include <stdint.h>
#include <stdlib.h>
#include <string.h>

int LLVMFuzzerTestOneInput(const uint8_t *bytes, size_t size);

static inline void require(bool condition) {
    if (!condition) abort();
}

/* A small input can only be refused as bad, and with a message. */
static inline void require_refusal(const FgError *error, const char *start) {
    require(error->status == FG_BAD_INPUT && error->message[0] &&
            strncmp(error->message, start, strlen(start)) == 0);
}

/* The input with a zero after it, to be freed. */
static inline char *as_string(const uint8_t *bytes, size_t size) {
    char *text = calloc(size + 1, 1);
    require(text != NULL);
    return memcpy(text, bytes, size);
}

#endif
