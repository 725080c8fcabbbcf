/* What is said of one entry. */
#ifndef FEMGEN_AUDIT_VERDICT_H
#define FEMGEN_AUDIT_VERDICT_H

#include "audit/entry.h"

/* They are exit statuses too, and so keep clear of those of a stop. */
typedef enum { TABLE_RIGHT = 0, TABLE_WRONG = 10, TABLE_UNCLEAR = 11 } Verdict;

/* Prints it, for an entry that has been read. */
Verdict judge(Entry *entry, const char *name, bool compiled);

#endif
