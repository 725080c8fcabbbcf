/* Lets a target outlive the generator's stop(). The linker sends _Exit here. */
#ifndef TESTS_FUZZ_STOP_H
#define TESTS_FUZZ_STOP_H

#include "fuzz.h"

#include <setjmp.h>

static jmp_buf *after_stop;

_Noreturn void __real__Exit(int status);
_Noreturn void __wrap__Exit(int status);

void __wrap__Exit(int status) {
    if (!after_stop) __real__Exit(status);
    require(status == FG_BAD_INPUT);
    longjmp(*after_stop, 1);
}

/* False if the call stopped. */
static bool survives(void (*call)(void *), void *argument) {
    jmp_buf landing;
    after_stop = &landing;
    if (setjmp(landing) != 0) return after_stop = NULL, false;
    call(argument);
    after_stop = NULL;
    return true;
}

#endif
