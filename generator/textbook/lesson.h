/* A spec, made ready to be worked through: on its own mesh, and on a typical cell in symbols. */
#ifndef FEMGEN_TEXTBOOK_LESSON_H
#define FEMGEN_TEXTBOOK_LESSON_H

#include "textbook/solve.h"
#include "textbook/trial.h"

enum { MOST_CELL_UNKNOWNS = 130, STEP_WORK = 10000000 };

typedef struct {
    Problem *problem;
    Equation equation;
    Trial trial;
    const FgMesh *mesh;
    FgShape shape;     /* of the first cell */
    int cell_unknowns; /* of that cell */
    long cell_count;
    bool nonlinear, even; /* even: a grid whose cells are all alike */
    bool small;           /* enough to be assembled */

    /* Each has a ring of its own, so that a crowd of symbols in one does not harm the other. */
    System symbolic, numeric;
    Ring *ring; /* the symbolic one */

    Expr spacing[3]; /* the symbols for a typical cell's size, if there is such a cell */
    double sizes[3]; /* their values on this mesh */
} Lesson;

/* Takes over the problem. */
Lesson *lesson_open(Problem *problem, TrialDepth depth);
void lesson_close(Lesson *lesson);

/* A symbol whose name no parameter, field or column has: the first such of two. */
Expr lesson_symbol(const Lesson *lesson, const char *name, const char *other_name);

/* Whether cells are alike enough for one in symbols to stand for all: on intervals, on links and
 * members, and on grids. */
bool lesson_has_typical_cell(const Lesson *lesson);

/* Cell `index` of a brick, or the one typical line. Its data stay symbols. */
Cell lesson_typical_cell(Lesson *lesson, int index);
Cell lesson_typical_member(Lesson *lesson, bool along_x);

/* Two cells along each axis of a grid, about a node at x_i, y_j, z_k. */
System lesson_patch(Lesson *lesson);

/* The system in symbols where that can be had and read, else the one at the defaults. */
System *lesson_system(Lesson *lesson);

/* One of a model's vectors, in the numbering of a small lesson's unknowns. */
Table lesson_state(Lesson *lesson, const double *vector);

/* Which of a cell's unknowns no neighbour shares, or NULL if there are none such. */
bool *lesson_inner_unknowns(const Lesson *lesson, FgShape shape);

#endif
