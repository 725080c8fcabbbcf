/* Preloaded into a program, this refuses its FAIL_AT-th allocation. Without FAIL_AT it prints how
 * many there were. FAIL_FROM_BYTES leaves smaller allocations alone. It needs glibc. */
#include <errno.h>
#include <stdbool.h>
#include <stdio.h>
#include <stdlib.h>

void *__libc_malloc(size_t size);
void *__libc_calloc(size_t count, size_t size);
void *__libc_realloc(void *memory, size_t size);
void *__libc_memalign(size_t alignment, size_t size);

static long seen, victim = -1, least_bytes;

static long setting(const char *name) {
    const char *text = getenv(name);
    return text ? strtol(text, NULL, 10) : 0;
}

__attribute__((constructor)) static void begin(void) {
    victim = setting("FAIL_AT");
    least_bytes = setting("FAIL_FROM_BYTES");
    unsetenv("LD_PRELOAD");
}

__attribute__((destructor)) static void end(void) {
    if (victim == 0) fprintf(stderr, "\n%ld\n", seen);
}

static bool refuses(size_t size) {
    if (victim < 0 || size < (size_t)least_bytes || ++seen != victim) return false;
    errno = ENOMEM;
    return true;
}

// NOLINTBEGIN(readability-inconsistent-declaration-parameter-name)
void *malloc(size_t size) { return refuses(size) ? NULL : __libc_malloc(size); }

void *calloc(size_t count, size_t size) {
    return refuses(count * size) ? NULL : __libc_calloc(count, size);
}

void *realloc(void *memory, size_t size) {
    return refuses(size) ? NULL : __libc_realloc(memory, size);
}

int posix_memalign(void **memory, size_t alignment, size_t size) {
    *memory = refuses(size) ? NULL : __libc_memalign(alignment, size);
    return *memory ? 0 : ENOMEM;
}
// NOLINTEND(readability-inconsistent-declaration-parameter-name)
