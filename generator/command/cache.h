/* The folder of compiled solvers. Entries are named by what they were made from, and appear by
 * renaming, so runs at once and killed runs do no harm. */
#ifndef FEMGEN_COMMAND_CACHE_H
#define FEMGEN_COMMAND_CACHE_H

#include "support/texts.h"

#include <stdint.h>
#include <time.h>

typedef struct {
    uint64_t words[2];
} Digest;

void digest_bytes(Digest *digest, const void *bytes, size_t size);
void digest_text(Digest *digest, const char *text); /* NULL is allowed */

/* Starts from the generator and the runtime library as they are now. */
Digest digest_of_tools(FgPool *pool);

/* Where the entry is, or would be. */
const char *cache_entry(FgPool *pool, Digest digest, const char *ending);

/* A new, empty folder there. Making one also drops the entries that were used longest ago. */
const char *cache_workshop(FgPool *pool);

/* Whether the entry exists; notes that it was used. */
bool cache_holds(const char *entry);

/* A record says which binary came of some files, read since `began`, as long as they stay as they
 * were. */
void cache_record(FgPool *pool, Digest request, struct timespec began, const char *binary,
                  Texts inputs);
const char *cache_recall(FgPool *pool, Digest request);

#endif
