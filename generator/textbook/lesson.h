/* A spec, made ready to be worked through: on its own mesh, and on a typical cell in symbols. */
#ifndef FEMGEN_TEXTBOOK_LESSON_H
#define FEMGEN_TEXTBOOK_LESSON_H

#include "textbook/system.h"

enum { MOST_UNKNOWNS = 300, MOST_CELL_UNKNOWNS = 130, STEP_WORK = 10000000, MAX_SYMBOLS = 8 };

typedef struct {
    Problem *problem;
    Equation equation;
    FgMesh built; /* the whole of a grid, where that is not large */
    const FgMesh *mesh;
    long cell_count;
    long unknown_count; /* 0 if there are too many to count quickly */
    bool small;         /* enough to be assembled */

    /* Each has a ring of its own, so that a crowd of symbols in one does not harm the other. */
    System symbolic, numeric;

    int symbol_count; /* the lengths made up for a typical cell, with their values on the mesh */
    Expr symbols[MAX_SYMBOLS];
    double samples[MAX_SYMBOLS];
    FgMesh patch;
} Lesson;

/* Takes over the problem. */
Lesson *lesson_open(Problem *problem);
void lesson_close(Lesson *lesson);

/* A symbol whose name no parameter, field or column has: the first such of two. */
Expr lesson_symbol(const Lesson *lesson, const char *name, const char *other_name);

/* The symbol for a typical cell's size along an axis. */
Expr lesson_spacing(Lesson *lesson, int axis);

/* Whether cells are alike enough for one in symbols to stand for all: on intervals, on links and
 * members, and on grids. */
bool lesson_has_typical_cell(const Lesson *lesson);

/* Cell `index` of a brick, or the one typical line. Its data stay symbols. */
Cell lesson_typical_cell(Lesson *lesson, int index);

/* Two cells along each axis of a grid, about a node at x_i, y_j, z_k. Not yet numbered. */
Discrete lesson_patch(Lesson *lesson);

/* The system in symbols where that can be had and read, else the one at the defaults. */
System *lesson_system(Lesson *lesson);

/* Which of a cell's unknowns no neighbour shares, or NULL if there are none such. */
bool *lesson_inner_unknowns(const Lesson *lesson, FgShape shape);

#endif
