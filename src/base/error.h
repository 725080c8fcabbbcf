/* The one error convention: a function that can fail returns false or NULL and fills an FgError.
 * Nothing in the runtime prints or exits, except the command line in cli/. */
#ifndef FG_BASE_ERROR_H
#define FG_BASE_ERROR_H

#include <stdbool.h>
#include <stdint.h>

#define FG_PRINTF(format_index) __attribute__((format(printf, format_index, (format_index) + 1)))

/* The values are the programs' exit statuses. */
typedef enum { FG_OK = 0, FG_NO_ANSWER = 1, FG_BAD_INPUT = 2 } FgStatus;

/* Why a solver gave no answer, for a caller that has another to try. */
typedef enum {
    FG_OTHER_CAUSE, /* none of its own: bad input, or a lack of memory or of a library */
    FG_UNSUITED,    /* the method does not apply to this matrix, or does not converge on it */
    FG_INDEFINITE,  /* it needs a definite matrix */
    FG_SINGULAR,
    FG_ROUND_OFF /* keeps every method from the tolerance */
} FgCause;

typedef struct {
    FgStatus status;
    FgCause cause;
    int64_t unknown; /* with FG_SINGULAR: one that is free to move, or -1 */
    char message[2048];
} FgError;

FG_PRINTF(3) void fg_error_set(FgError *error, FgStatus status, const char *format, ...);

/* Puts "text: " in front of the message, as in "rod.lua:12: ...". */
FG_PRINTF(2) void fg_error_prefix(FgError *error, const char *format, ...);
FG_PRINTF(2) void fg_error_append(FgError *error, const char *format, ...);

/* Forgets a failure that another way may overcome, as any but bad input may. */
static inline bool fg_error_dismiss(FgError *error) {
    if (error->status == FG_BAD_INPUT) return false;
    *error = (FgError){0};
    return true;
}

/* `return fg_fail(error, FG_BAD_INPUT, "...")`. A macro, so that analysers see the false. */
#define fg_fail(...) (fg_error_set(__VA_ARGS__), false)

/* The same with FG_NO_ANSWER and a cause. */
#define fg_fail_because(error, why, ...)                                                           \
    (fg_error_set(error, FG_NO_ANSWER, __VA_ARGS__), (error)->cause = (why), false)

#endif
