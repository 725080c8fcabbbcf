/* The allocators of FLINT and GMP. */
#ifndef FEMGEN_ALGEBRA_MEMORY_H
#define FEMGEN_ALGEBRA_MEMORY_H

/* Both would otherwise abort. Call it before any other use of them. */
void stop_when_libraries_lack_memory(void);

#endif
