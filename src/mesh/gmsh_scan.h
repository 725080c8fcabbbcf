/* The words and numbers of an MSH file, in text or binary. The first failure is kept: after it,
 * every read gives 0, so a caller need only test `failed` before it trusts a value. */
#ifndef FG_MESH_GMSH_SCAN_H
#define FG_MESH_GMSH_SCAN_H

#include "base/text.h"

#include <stdint.h>
#include <string.h>

typedef struct {
    char text[128]; /* cut short if longer */
} FgWord;

typedef struct {
    FgText file;
    const char *at, *end;
    FgWord section;
    bool binary_file, binary, swapped; /* `binary`: the numbers at hand are */
    int size_bytes;                    /* of a binary count or tag */
    bool failed;
    FgError *error;
} FgScanner;

/* Reports bad input at the present line or byte, and returns false. */
FG_PRINTF(2) bool fg_scan_fail(FgScanner *in, const char *format, ...);

/* For a failure that has its message already. */
static inline bool fg_scan_stop(FgScanner *in) {
    in->failed = true;
    in->at = in->end;
    return false;
}

/* Empty at the end of the file. */
FgWord fg_scan_word(FgScanner *in);

/* The rest of the line, without blanks at its ends. Steps past the line's end. */
FgText fg_scan_line(FgScanner *in);

/* In text, the line must end here. */
void fg_scan_record_end(FgScanner *in);

int64_t fg_scan_integer(FgScanner *in, int bytes);
double fg_scan_double(FgScanner *in);

static inline int fg_scan_int(FgScanner *in) { return (int)fg_scan_integer(in, 4); }

static inline int64_t fg_scan_size(FgScanner *in) { return fg_scan_integer(in, in->size_bytes); }

/* A count of things of `numbers` numbers each, or 0 and a failure if the file has no room for them.
 */
size_t fg_scan_count(FgScanner *in, int numbers, const char *things);

/* The same for the count that begins a section of version 2, which is text even in a binary file.
 */
size_t fg_scan_legacy_count(FgScanner *in, int numbers, const char *things);

/* What begins the nodes and the elements of version 4. */
typedef struct {
    size_t blocks, total;
} FgTotals;

FgTotals fg_scan_totals(FgScanner *in, int numbers, const char *things);
void fg_scan_check_total(FgScanner *in, FgTotals totals, size_t found, const char *things);

/* For boxes and parametric coordinates, where Gmsh may write "inf" or "nan". */
void fg_scan_skip_doubles(FgScanner *in, int count);

/* The section must end here. */
void fg_scan_section_end(FgScanner *in);
void fg_scan_skip_section(FgScanner *in);

#endif
