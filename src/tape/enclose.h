/* A tape bounded on a simplex or a box, and what keeps it from being smooth there. */
#ifndef FG_TAPE_ENCLOSE_H
#define FG_TAPE_ENCLOSE_H

#include "mesh/mesh.h"
#include "tape/operate.h"
#include "tape/range.h"

enum { FG_MAX_CORNERS = 4, FG_PASSES = (FG_MAX_CORNERS + FG_LANES - 1) / FG_LANES };

typedef struct {
    double xi[3], x[3];
} FgCorner;

/* A simplex. */
typedef struct {
    int count;
    FgCorner corners[FG_MAX_CORNERS];
} FgPiece;

/* The inputs that are the same throughout a cell. */
typedef struct {
    const double *parameters, *data;
    double t, cell_size, tangent[3];
} FgGiven;

typedef enum { FG_CONSTANT, FG_LINEAR, FG_CURVED } FgShapeOfData;

/* Of one operation. */
typedef struct {
    FgRange range;
    double noise; /* the round-off in its values */
    FgShapeOfData shape;
    int trouble;  /* the first operation below it that is not smooth, or -1 */
    bool trusted; /* the caller's: judge it by the corners alone */
} FgEnclosure;

typedef struct {
    const FgTape *tape;
    FgGiven given;
    double most_features;    /* that a smooth function may pass */
    bool bent;               /* x is not linear in xi */
    real *values;            /* [FG_PASSES][tape->count], room */
    FgEnclosure *enclosures; /* [tape->count], zero at first */
    double sliver; /* a switch this near a corner, as a share of the piece, passes through it */
} FgEncloser;

/* What an operation's trouble is measured by: one value, less another unless that is -1. A switch
 * changes where this passes the level. */
typedef struct {
    int value, less;
    bool is_switch;
    double level, slack; /* within the slack of the level, a corner lies on the switch */
    double power;        /* for fg_features */
    FgOpcode code;
    FgShapeOfData shape;
} FgGauge;

/* Both return the first operation that keeps an output from being smooth, or -1. On a box, what
 * differs from cell to cell may be anything, and the gauge is not set. */
int fg_enclose(const FgEncloser *encloser, const FgPiece *piece, FgGauge *gauge);
int fg_enclose_box(const FgEncloser *encloser, const FgBox *box);

/* Sets the values alone, at the piece's corners. */
void fg_sample(const FgEncloser *encloser, const FgPiece *piece);

/* After fg_enclose, a corner on a switch has the value that the piece's inside tends to. */
static inline double fg_value_at(const FgEncloser *encloser, int operation, int corner) {
    return encloser
        ->values[corner / FG_LANES * encloser->tape->count + operation][corner % FG_LANES];
}

static inline double fg_gauge_at(const FgEncloser *encloser, const FgGauge *gauge, int corner) {
    return fg_value_at(encloser, gauge->value, corner) -
           (gauge->less < 0 ? 0 : fg_value_at(encloser, gauge->less, corner));
}

#endif
