/* Threads, through OpenMP where the compiler offers it. */
#ifndef FG_BASE_PARALLEL_H
#define FG_BASE_PARALLEL_H

#ifdef _OPENMP
#include <omp.h>
#define FG_PRAGMA(...) _Pragma(#__VA_ARGS__)
/* FG_OMP(parallel for if (n > 10000)) is the pragma, or nothing without OpenMP. */
#define FG_OMP(...) FG_PRAGMA(omp __VA_ARGS__)
static inline int fg_thread_limit(void) { return omp_get_max_threads(); }
static inline int fg_thread_index(void) { return omp_get_thread_num(); }
static inline void fg_use_threads(int count) { omp_set_num_threads(count); }
#else
#define FG_OMP(...)
static inline int fg_thread_limit(void) { return 1; }
static inline int fg_thread_index(void) { return 0; }
static inline void fg_use_threads(int count) { (void)count; }
#endif

#endif
