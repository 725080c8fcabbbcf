/* The whole contract between generated code and the runtime: one constant FgProblem. */
#ifndef FG_CONTRACT_H
#define FG_CONTRACT_H

#include "contract/step.h"
#include "mesh/place.h"
#include "mesh/source.h"

typedef struct {
    const char *name;
    double value;
    bool in_setting; /* the mesh or a place depends on it */
} FgParameter;

/* The data that may depend on parameters. */
typedef struct {
    FgMeshSource mesh;
    const FgPlace *places;
    double step, stop;
} FgSetting;

/* Where a number stands in an FgSetting. A point's index is 3 * item + axis. */
typedef struct {
    enum {
        FG_SLOT_FROM,
        FG_SLOT_TO,
        FG_SLOT_CELLS,
        FG_SLOT_COORDINATE,
        FG_SLOT_LINK_DATA,
        FG_SLOT_POINT,
        FG_SLOT_STEP,
        FG_SLOT_STOP
    } kind;
    int list, index; /* the list is a column of link data, or a place */
} FgSlot;

/* A count that was computed from parameters, and so may be off by round-off, as 0.3 / 0.1 is; -1 if
 * it is no whole number. */
static inline int64_t fg_whole(double value) {
    return fabs(value) < 1e18 && fabs(value - round(value)) <= 1e-9 * fabs(value) ? llround(value)
                                                                                  : -1;
}

typedef struct {
    const char *name, *title, *spec; /* "rod", "Heated rod", "rod.lua" */
    int dimension, space_dimension;

    int parameter_count;
    const FgParameter *parameters;
    FgSetting setting;      /* at their defaults */
    const FgSlot *slots;    /* the numbers in it that depend on them, or NULL */
    FgFunction slot_values; /* [slots], of the parameters alone */
    int place_count, data_count;
    const FgCellData *data;

    int check_count;
    const FgCheck *checks;
    int coefficient_count; /* by their names in the spec, to say which one is not finite */
    const FgNamedFunction *coefficients;

    int space_count, known_count, form_count, step_count;
    const FgFunctionSpace *spaces;
    const FgKnown *known; /* u, its rates in order, and last the operand */
    const FgForm *forms;
    const FgStep *steps;
} FgProblem;

/* The known function that a matrix's action reads. Its values are lent for the length of a call. */
static inline int fg_operand(const FgProblem *problem) { return problem->known_count - 1; }

/* The command line of a solver. Returns its exit status. */
int fg_main(const FgProblem *problem, int argc, char **argv);

#endif
