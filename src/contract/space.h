/* Spaces, and the known functions that lie in them.
 *
 * Components are numbered through the fields. A cell's unknowns are numbered field by field, and
 * within a field dof by dof, with the components of a dof together. */
#ifndef FG_CONTRACT_SPACE_H
#define FG_CONTRACT_SPACE_H

#include "contract/element.h"
#include "contract/kernel.h"

typedef struct {
    const char *name;
    int rank, components, first_component;
    bool displacement;
    bool multiplier; /* like a pressure: gets mean zero if its constant is left undetermined */
    bool has_exact;
    const FgElement *elements[FG_SHAPE_COUNT]; /* NULL for shapes it was not generated for */
} FgField;

/* A product of fields. On a mesh it becomes an FgSpace. */
typedef struct {
    const char *name;
    int field_count, component_count;
    const FgField *fields;
    const FgLoops *loops; /* [FG_SHAPE_COUNT] */
} FgFunctionSpace;

/* A member of a space whose dof values the runtime holds, and which functions of a point read. */
typedef struct {
    const char *name; /* "u", "dt(u)" */
    const FgFunctionSpace *space;
} FgKnown;

#endif
