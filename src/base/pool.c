#include "base/pool.h"

#include <stdarg.h>
#include <stdint.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/mman.h>

enum { ALIGNMENT = 64, HUGE_PAGE = 2 << 20, STAGGER = 17 * ALIGNMENT };

/* Stands in the ALIGNMENT bytes before each block. */
struct FgAllocation {
    FgAllocation *newer, *older;
    void *base;
    size_t bytes, mapped_bytes;
    unsigned serial;
};

/* The address sanitizer only guards memory that comes from malloc. */
static bool worth_mapping(size_t bytes) {
#if defined(__SANITIZE_ADDRESS__) || !defined(MADV_HUGEPAGE)
    return (void)bytes, false;
#else
    return bytes >= HUGE_PAGE;
#endif
}

/* Page faults dominate the first pass over a large array, and huge pages take 512 times fewer.
 * Blocks are staggered so that equal indices of different arrays miss each other in the cache. */
static FgAllocation *map_block(size_t bytes, unsigned serial) {
    const size_t offset = (size_t)(serial % 16) * STAGGER;
    const size_t total = bytes + offset + ALIGNMENT + HUGE_PAGE;
    char *base = mmap(NULL, total, PROT_READ | PROT_WRITE, MAP_PRIVATE | MAP_ANONYMOUS, -1, 0);
    if (base == MAP_FAILED) return NULL; // NOLINT(performance-no-int-to-ptr)
    char *start = base + (HUGE_PAGE - (uintptr_t)base % HUGE_PAGE) % HUGE_PAGE;
#ifdef MADV_HUGEPAGE
    madvise(start, bytes + offset + ALIGNMENT, MADV_HUGEPAGE);
#endif
    FgAllocation *block = (void *)(start + offset);
    *block = (FgAllocation){.base = base, .mapped_bytes = total};
    return block;
}

static FgAllocation *heap_block(size_t bytes) {
    void *base = NULL;
    if (posix_memalign(&base, ALIGNMENT, bytes + ALIGNMENT) != 0) return NULL;
    FgAllocation *block = memset(base, 0, bytes + ALIGNMENT);
    block->base = base;
    return block;
}

static FgAllocation *block_of(void *memory) { return (void *)((char *)memory - ALIGNMENT); }

static void free_block(FgAllocation *block) {
    if (block->mapped_bytes)
        munmap(block->base, block->mapped_bytes);
    else
        free(block->base);
}

void *fg_pool_allocate(FgPool *pool, size_t count, size_t size) {
    const unsigned serial = pool->newest ? pool->newest->serial + 1 : 0;
    const size_t bytes = count * size;
    FgAllocation *block = NULL;
    if (size == 0 || count <= SIZE_MAX / 2 / size)
        block = worth_mapping(bytes) ? map_block(bytes, serial) : heap_block(bytes);
    if (!block) {
        fg_error_set(pool->error, FG_NO_ANSWER, "out of memory: could not get another %.1f MB",
                     (double)count * (double)size / 1e6);
        return NULL;
    }
    block->bytes = bytes;
    block->serial = serial;
    block->older = pool->newest;
    if (pool->newest) pool->newest->newer = block;
    pool->newest = block;
    return (char *)block + ALIGNMENT;
}

void *fg_pool_resize(FgPool *pool, void *memory, size_t count, size_t size) {
    void *resized = fg_pool_allocate(pool, count, size);
    if (!resized || !memory) return resized;
    const size_t old_bytes = block_of(memory)->bytes;
    memcpy(resized, memory, old_bytes < count * size ? old_bytes : count * size);
    fg_pool_release(pool, memory);
    return resized;
}

bool fg_pool_reserve(FgPool *pool, void *array_address, size_t count, size_t size) {
    void *array;
    memcpy(&array, array_address, sizeof array);
    if (array && count * size <= block_of(array)->bytes) return true;
    const size_t doubled = array ? 2 * block_of(array)->bytes / size : 0;
    array = fg_pool_resize(pool, array, count > doubled ? count : doubled, size);
    if (array) memcpy(array_address, &array, sizeof array);
    return array != NULL;
}

void *fg_pool_copy(FgPool *pool, const void *source, size_t bytes, bool *done) {
    if (!source) return NULL;
    void *copy = fg_pool_allocate(pool, bytes, 1);
    *done = *done && copy;
    return copy ? memcpy(copy, source, bytes) : NULL;
}

char *fg_pool_format(FgPool *pool, const char *format, ...) {
    va_list arguments;
    va_start(arguments, format);
    const size_t size = (size_t)vsnprintf(NULL, 0, format, arguments) + 1;
    va_end(arguments);
    char *text = FG_NEW(pool, char, size);
    va_start(arguments, format);
    if (text) vsnprintf(text, size, format, arguments);
    va_end(arguments);
    return text;
}

char *fg_pool_string(FgPool *pool, const char *text) { return fg_pool_format(pool, "%s", text); }

void fg_pool_release(FgPool *pool, void *memory) {
    if (!memory) return;
    FgAllocation *block = block_of(memory);
    if (block->older) block->older->newer = block->newer;
    if (block->newer)
        block->newer->older = block->older;
    else
        pool->newest = block->older;
    free_block(block);
}

void fg_pool_free(FgPool *pool) {
    FgAllocation *block = pool->newest;
    pool->newest = NULL;
    while (block) {
        FgAllocation *older = block->older;
        free_block(block);
        block = older;
    }
}
