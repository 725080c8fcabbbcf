/* A simplex cut into pieces on which a tape is smooth. */
#ifndef FG_TAPE_RESOLVE_H
#define FG_TAPE_RESOLVE_H

#include "tape/enclose.h"

typedef struct {
    FgEncloser encloser;
    int deepest;  /* splits, one within another */
    int64_t room; /* for splits in all; it is used up, and below 0 there was too little */
    bool follows; /* a curve that passes through two corners, and parts none, is a border */

    /* Sets x from xi. NULL if both are linear. */
    void (*place)(void *user, FgCorner *corner);
    /* Gets each piece, on a line from the first corner to the second. The tape is enclosed on it.
     */
    void (*visit)(void *user, const FgPiece *piece);
    void *user;

    bool split;      /* these are only ever set */
    bool jumps;      /* it was for more than a kink */
    bool unresolved; /* some piece still has a jump or a peak */
} FgResolver;

void fg_resolve(FgResolver *resolver, const FgPiece *piece);

/* On the axis x, from one number to another. */
static inline FgPiece fg_segment(double from, double to) {
    return (FgPiece){2, {{.x = {from}}, {.x = {to}}}};
}

#endif
