#include "base/error.h"

#include <stdarg.h>
#include <stdio.h>
#include <string.h>

static void append(FgError *error, const char *format, va_list arguments) {
    const size_t used = strlen(error->message);
    vsnprintf(error->message + used, sizeof error->message - used, format, arguments);
}

void fg_error_set(FgError *error, FgStatus status, const char *format, ...) {
    *error = (FgError){.status = status};
    va_list arguments;
    va_start(arguments, format);
    append(error, format, arguments);
    va_end(arguments);
}

void fg_error_append(FgError *error, const char *format, ...) {
    va_list arguments;
    va_start(arguments, format);
    append(error, format, arguments);
    va_end(arguments);
}

void fg_error_prefix(FgError *error, const char *format, ...) {
    const FgError cause = *error;
    error->message[0] = '\0';
    va_list arguments;
    va_start(arguments, format);
    append(error, format, arguments);
    va_end(arguments);
    fg_error_append(error, ": %s", cause.message);
}
