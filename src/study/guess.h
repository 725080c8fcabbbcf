/* Start vectors for a run of solves with one matrix, from the solutions so far. */
#ifndef FG_STUDY_GUESS_H
#define FG_STUDY_GUESS_H

#include "model/engine.h"

enum { FG_MOST_DIRECTIONS = 16, FG_RECALLED_SOLUTIONS = 8 };

/* Zero at first. */
typedef struct {
    int count;
    bool definite;
    double *directions,
        *tests;    /* [FG_MOST_DIRECTIONS][size]; one array if the matrix is definite */
    double *start; /* [size], the last guess */
    /* The last solutions in those directions, the newest first. */
    double solutions[FG_RECALLED_SOLUTIONS][FG_MOST_DIRECTIONS];
} FgGuess;

/* After the matrix has changed. */
static inline void fg_guess_forget(FgGuess *guess) { guess->count = 0; }

/* Sets x to the best that the directions can make of the solution for b. With none, x stays. */
bool fg_guess_solution(FgGuess *guess, const FgModel *model, const double *b, double *x);

/* Takes in the solution that followed. The matrix is reduced, and `work` has room for a vector. */
bool fg_guess_learn(FgPool *pool, FgGuess *guess, const FgModel *model, const FgMatrix *matrix,
                    bool definite, const double *x, double *work);

#endif
