/* A program with settings of its own, which two solvers on two threads must leave alone: at the
 * end of their calls, and all the while. */
#define _GNU_SOURCE
#include <assert.h>
#include <dlfcn.h>
#include <errno.h>
#include <fenv.h>
#include <locale.h>
#include <omp.h>
#include <pthread.h>
#include <signal.h>
#include <stdatomic.h>
#include <stdbool.h>
#include <stdio.h>
#include <stdlib.h>
#include <unistd.h>

/* As the generated header has them. */
typedef struct spec_solver spec_solver;
spec_solver *spec_create(void);
void spec_destroy(spec_solver *solver);
int spec_set(spec_solver *solver, const char *parameter, double value);
int spec_solve(spec_solver *solver);
int spec_report(spec_solver *solver, const char *name, double *value);

static atomic_int running = 2;

static void on_signal(int number, siginfo_t *info, void *context) {
    (void)number, (void)info, (void)context;
}

static void *solve(void *value) {
    const int traps = FE_INVALID | FE_DIVBYZERO | FE_OVERFLOW;
    spec_solver *solver = spec_create();
    sigset_t mask;
    feclearexcept(FE_ALL_EXCEPT);
    const bool traps_work = feenableexcept(traps) != -1;
    fesetround(FE_UPWARD);
    errno = EDOM;
    assert(!spec_set(solver, "b", *(double *)value) && !spec_solve(solver) &&
           !spec_report(solver, "middle", value));
    spec_destroy(solver);
    assert(errno == EDOM && fegetround() == FE_UPWARD && !fetestexcept(FE_ALL_EXCEPT));
    assert(!traps_work || fegetexcept() == traps);
    assert(uselocale((locale_t)0) == LC_GLOBAL_LOCALE && omp_get_max_active_levels() > 0);
    assert(!pthread_sigmask(SIG_BLOCK, NULL, &mask) && !sigismember(&mask, SIGTERM));
    running--;
    return NULL;
}

int main(void) {
    struct sigaction action = {.sa_sigaction = on_signal, .sa_flags = SA_SIGINFO};
    sigaction(SIGTERM, &action, NULL);
    void *blas = dlopen("libopenblas.so.0", RTLD_LAZY);
    int (*blas_threads)(void) = blas ? dlsym(blas, "openblas_get_num_threads") : NULL;
    const int threads = blas ? blas_threads() : 0, first_free = dup(0);
    close(first_free);
    struct random_data twin = {0};
    int32_t state[32], expected;
    initstate_r(5, (char *)state, sizeof state, &twin);
    srand(5);

    pthread_t workers[2];
    double values[2] = {0, 1};
    for (int i = 0; i < 2; i++) pthread_create(&workers[i], NULL, solve, &values[i]);
    for (int left = 2; left > 0; usleep(1000)) {
        left = running;
        assert(!sigaction(SIGTERM, NULL, &action) && action.sa_sigaction == on_signal);
        assert(!random_r(&twin, &expected) && rand() == expected);
    }
    for (int i = 0; i < 2; i++) pthread_join(workers[i], NULL);
    assert(dup(0) == first_free && (!blas || blas_threads() == threads));
    printf("%g %g\n", values[0], values[1]);
}
