/* A call borrows its host's thread. It works in the default floating-point environment and the C
 * locale, and gives the thread back as it was, down to the exception flags and errno. */
#ifndef FG_LIBRARY_HOST_H
#define FG_LIBRARY_HOST_H

#include <fenv.h>
#include <locale.h>

typedef struct {
    int error_number;
    locale_t locale;
    fenv_t arithmetic;
    fenv_t *team; /* of each of OpenMP's threads, if the host traps or rounds in its own way */
} FgHost;

FgHost fg_borrow_thread(void);
void fg_return_thread(FgHost *host);

/* Until the scope is left. */
#define FG_BORROW_THREAD                                                                           \
    __attribute__((cleanup(fg_return_thread), unused)) FgHost host = fg_borrow_thread()

#endif
