/* The allocators of FLINT and GMP. */
#include "algebra/expr.h"

#include <flint/flint.h>
#include <gmp.h>
#include <stdlib.h>

static void *resize(void *memory, size_t size) { return needed(realloc(memory, size ? size : 1)); }
static void *allocate(size_t size) { return needed(malloc(size ? size : 1)); }

static void *allocate_zeros(size_t count, size_t size) {
    return needed(calloc(count ? count : 1, size ? size : 1));
}

static void *resize_for_gmp(void *memory, size_t old_size, size_t size) {
    (void)old_size;
    return resize(memory, size);
}

void stop_when_libraries_lack_memory(void) {
    mp_set_memory_functions(allocate, resize_for_gmp, NULL);
    __flint_set_memory_functions(allocate, allocate_zeros, resize, free);
}
