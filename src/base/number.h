/* Numbers to and from text, with a decimal point whatever the locale. */
#ifndef FG_BASE_NUMBER_H
#define FG_BASE_NUMBER_H

#include <stdbool.h>

typedef struct {
    char text[32];
} FgNumberText;

/* Few digits that read back as the same double: "0.1", "-1", "1e-09". Minus zero is "0". */
FgNumberText fg_format_number(double value);

/* The same, after rounding to at most `digits` significant digits, from 1 to 15. */
FgNumberText fg_format_rounded(double value, int digits);

/* True if the whole of `text` is one finite decimal number. */
bool fg_parse_number(const char *text, double *value);

#endif
