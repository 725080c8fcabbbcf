/* The tails of a pulse fade through the subnormal numbers, below 1e-308, where arithmetic can be a
 * hundred times slower. Between these two calls the thread takes them as zero. */
#ifndef FG_BASE_SUBNORMAL_H
#define FG_BASE_SUBNORMAL_H

#include <stdint.h>

#if defined(__SSE2__)
#include <xmmintrin.h>

static inline void fg_restore_subnormals(uint64_t mode) { _mm_setcsr((unsigned)mode); }

static inline uint64_t fg_drop_subnormals(void) {
    const unsigned mode = _mm_getcsr(), results = 1U << 15, operands = 1U << 6;
    _mm_setcsr(mode | results | operands);
    return mode;
}
#elif defined(__aarch64__)
static inline void fg_restore_subnormals(uint64_t mode) {
    __asm__ volatile("msr fpcr, %0" : : "r"(mode) : "memory");
}

static inline uint64_t fg_drop_subnormals(void) {
    uint64_t mode;
    __asm__ volatile("mrs %0, fpcr" : "=r"(mode));
    fg_restore_subnormals(mode | 1U << 24);
    return mode;
}
#else
static inline void fg_restore_subnormals(uint64_t mode) { (void)mode; }
static inline uint64_t fg_drop_subnormals(void) { return 0; }
#endif

#endif
