/* Memory that is freed together. A pool belongs to one thread at a time.
 *
 *     FG_SCRATCH(scratch, error);
 *     double *a = FG_NEW(&scratch, double, n), *b = FG_NEW(&scratch, double, n);
 *     return a && b && work(a, b);
 */
#ifndef FG_BASE_POOL_H
#define FG_BASE_POOL_H

#include "base/error.h"

#include <stddef.h>

typedef struct FgAllocation FgAllocation;

typedef struct {
    FgAllocation *newest;
    FgError *error; /* told when an allocation fails */
} FgPool;

static inline FgPool fg_pool(FgError *error) { return (FgPool){NULL, error}; }

/* Zeroed and aligned to 64 bytes. NULL only on failure, even for a count of 0. Large blocks are
 * mapped on demand, so pages that are never touched cost nothing. */
void *fg_pool_allocate(FgPool *pool, size_t count, size_t size);
#define FG_NEW(pool, type, count) ((type *)fg_pool_allocate(pool, (size_t)(count), sizeof(type)))

/* Like realloc, with new space zeroed. On failure `memory` stays valid. */
void *fg_pool_resize(FgPool *pool, void *memory, size_t count, size_t size);

/* Makes an array, which starts as NULL, hold at least `count` items. It at least doubles when it
 * grows, so items may be added one by one. On failure it stays as it was. */
bool fg_pool_reserve(FgPool *pool, void *array_address, size_t count, size_t size);
#define FG_RESERVE(pool, array, count)                                                             \
    fg_pool_reserve(pool, &(array), (size_t)(count), sizeof *(array))

/* NULL stays NULL. Clears `done` on failure, so that a run of copies needs one test. */
void *fg_pool_copy(FgPool *pool, const void *source, size_t bytes, bool *done);
#define FG_COPY(pool, array, count, done)                                                          \
    fg_pool_copy(pool, array, (size_t)(count) * sizeof *(array), done)

char *fg_pool_string(FgPool *pool, const char *text);
FG_PRINTF(2) char *fg_pool_format(FgPool *pool, const char *format, ...);

/* Frees one block early. NULL is allowed. */
void fg_pool_release(FgPool *pool, void *memory);

/* Frees every block. The pool may be used again, and may itself lie in one of its blocks. */
void fg_pool_free(FgPool *pool);

/* Declares a pool that is freed when its scope is left, by whatever way. */
#define FG_SCRATCH(name, error) __attribute__((cleanup(fg_pool_free))) FgPool name = fg_pool(error)

#endif
