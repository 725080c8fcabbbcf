/* What the printers of one kernel share. A size is C text: a number in a special kernel, and read
 * from the rule in a general one. */
#ifndef FEMGEN_EMIT_KERNEL_WRITER_H
#define FEMGEN_EMIT_KERNEL_WRITER_H

#include "emit/emitter.h"

typedef struct {
    Emitter *emitter;
    Kernel *kernel;
    FgPool *pool;
    FILE *body, *helpers; /* the functions that the body calls stand behind it */
    FILE *declarations;   /* and theirs before it */
    const char *points, *per_axis;
    long work, most_work;  /* reals taken now and at most, with the largest rule */
    const char *arguments; /* their declarations */
    ExprMap declared;      /* and names, by their initialisers */
    int basis_count;
    FgBasis *bases; /* that are left to the runtime */
    int term_count;
    const char *terms; /* the initialisers of those that it lists */
} KernelWriter;

/* Declares `declarator` over the next `count` reals of the room to work; `most` bounds that. */
void put_array(KernelWriter *writer, const char *declarator, const char *count, long most);

/* The name of an FgArgument. Its table is a constant where the kernel is special and that
 * takes no great space. */
const char *argument_text(KernelWriter *writer, FgBasis basis);

/* The rule's weights [point] and points [point][3]; and monomials [point][count]. */
const char *weights_text(KernelWriter *writer);
const char *points_text(KernelWriter *writer);
const char *monomials_text(KernelWriter *writer, Polynomial monomials);

/* Before the loop over the points, the block's G; after it, the contraction into the tensor. */
void put_block_array(KernelWriter *writer, int index);
void list_block_terms(KernelWriter *writer, int index); /* just before its array */
void put_block(KernelWriter *writer, int index);

#endif
