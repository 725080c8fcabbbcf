/* The generator is a short-lived program that writes nothing until all is known, so a failure
 * simply ends it. */
#ifndef FEMGEN_SUPPORT_STOP_H
#define FEMGEN_SUPPORT_STOP_H

#include "base/buffer.h"

/* Prints "origin: message" to standard error and exits. `origin` is "rod.lua:7", or NULL. */
FG_PRINTF(3) _Noreturn void stop(FgStatus status, const char *origin, const char *format, ...);
_Noreturn void stop_with(const FgError *error);

/* The index of a word among items that are names or begin with theirs. If it is not there, stops
 * with "origin: unknown `what` 'word'; did you mean ...". */
int one_of(const char *origin, const char *what, const char *word, const void *items, size_t size,
           int count);
#define ONE_OF(origin, what, word, items, count)                                                   \
    one_of(origin, what, word, items, sizeof *(items), count)

/* Memory that cannot fail to come. */
void *needed(void *memory) __attribute__((returns_nonnull));
#define NEW(pool, type, count) ((type *)needed(FG_NEW(pool, type, count)))

/* Makes room for one more item in a pool's array, and gives its address. */
void *room_for_one(FgPool *pool, void *items_address, int count, size_t size)
    __attribute__((returns_nonnull));
#define APPEND(pool, items, count)                                                                 \
    ((__typeof__(items))room_for_one(pool, (void *)&(items), (count)++, sizeof *(items)))

#define text_of(...) ((char *)needed(fg_pool_format(__VA_ARGS__)))

FILE *buffer_open(FgBuffer *buffer);
const char *buffer_close(FgBuffer *buffer, FgPool *pool); /* the text, in the pool */

#endif
