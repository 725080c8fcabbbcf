/* The one error convention: a function that can fail returns false or NULL and fills an FgError.
 * Nothing in the runtime prints or exits, except the command line in cli/. */
#ifndef FG_BASE_ERROR_H
#define FG_BASE_ERROR_H

#include <stdbool.h>

#define FG_PRINTF(format_index) __attribute__((format(printf, format_index, (format_index) + 1)))

/* The values are the programs' exit statuses. */
typedef enum { FG_OK = 0, FG_NO_ANSWER = 1, FG_BAD_INPUT = 2 } FgStatus;

typedef struct {
    FgStatus status;
    char message[2048];
} FgError;

FG_PRINTF(3) void fg_error_set(FgError *error, FgStatus status, const char *format, ...);

/* Puts "text: " in front of the message, as in "rod.lua:12: ...". */
FG_PRINTF(2) void fg_error_prefix(FgError *error, const char *format, ...);
FG_PRINTF(2) void fg_error_append(FgError *error, const char *format, ...);

/* `return fg_fail(error, FG_BAD_INPUT, "...")`. A macro, so that analysers see the false. */
#define fg_fail(...) (fg_error_set(__VA_ARGS__), false)

#endif
