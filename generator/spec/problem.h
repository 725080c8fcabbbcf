/* A spec, read and checked. Vectors and matrices are gone: all is scalar expressions. The members
 * mean what their namesakes in contract.h do. Every `origin` is like "rod.lua:7". */
#ifndef FEMGEN_SPEC_PROBLEM_H
#define FEMGEN_SPEC_PROBLEM_H

#include "algebra/calculus.h"
#include "element/element.h"

typedef struct {
    const char *name, *origin;
    Expr value; /* the default; free of atoms but pi. Problem.mesh does not follow a change. */
} Parameter;

/* Expressions here and in places depend on parameters at most. */
typedef struct {
    const char *origin;
    FgMeshSource source; /* but for the numbers below; a file has its bytes, and a .geo is meshed */
    Expr *from, *to, *cells; /* of a grid: [space_dimension] */
    const Expr *coordinates; /* NULL if there are none */
    const Expr *data;        /* [data_count][cell_count] */
} MeshSpec;

typedef struct {
    FgPlaceKind kind;
    const char *name;
    int64_t number;
    const Expr *point; /* [3], with 0 past the dimension; NULL unless it is a point */
} PlaceItem;

typedef struct {
    const char *label, *origin;
    int count;
    PlaceItem *items;
} Place;

typedef struct {
    const char *name;
    int rank, components, first_component;
    bool displacement;
    const Element *elements[FG_SHAPE_COUNT]; /* for the shapes that the mesh has */
} Field;

typedef struct {
    FgDomain domain;
    int place;  /* -1 for all cells; plain `ds` has the place "boundary" */
    int degree; /* -1 unless asked for */
    const char *origin;
} Measure;

static inline bool is_over_all_cells(const Measure *measure) {
    return measure->domain == FG_OVER_CELLS && measure->place < 0;
}

typedef struct {
    const char *origin;
    int place, count;
    FgJet *jets;
    const Expr *values;
} Fixed;

typedef struct {
    const char *origin, *message;
    Expr holds, shown; /* holds is positive where all is well */
    bool warning, at_vertices;
    unsigned where;
    int place;
} Check;

/* A scalar, a vector or a square matrix by rows. */
typedef struct {
    const char *name, *origin;
    int rank, count;
    const Expr *values;
} Named;

typedef struct {
    int count;
    Named *items;
} NamedList;

/* One number: a probe, or an integral over one measure. */
typedef struct {
    Measure measure;
    Expr value;
} Quantity;

typedef struct { // NOLINT(clang-analyzer-optin.performance.Padding): there is only one
    Algebra *algebra;
    const char *path, *name, *title; /* "problems/rod.lua", "rod", "Heated rod" */
    Texts inputs;                    /* the path of every file read, for caches and for make */

    int parameter_count;
    Parameter *parameters;

    MeshSpec mesh_spec;
    FgMesh mesh; /* for a grid, only one cell of it: see problem_source */
    int dimension, space_dimension;
    bool has_shape[FG_SHAPE_COUNT];
    int place_count, data_count;
    Place *places;
    FgCellData *data;

    int field_count, component_count;
    Field *fields;

    bool axisymmetric; /* derivatives have their hoop terms, and matrices are 3 by 3 */
    Expr ring;         /* 2 pi x or 1: a factor of every measure, which the members below hold */

    /* Linear in EXPR_TEST and in EXPR_MEASURE, with the section, the natural conditions and the
     * point loads in it, and `dt` terms whatever the analysis. dx("steel") here is when(data, 1)
     * times the measure of all cells, so that a cell's terms stay together. */
    Expr residual;
    Expr stored, unstored; /* it is the rate of the first plus the second; see form/storage.h */
    const char *residual_origin;
    int measure_count;
    Measure *measures;

    int fixed_count, periodic_count, check_count;
    Fixed *fixed;
    FgPeriodic *periodic;
    Check *checks;
    NamedList coefficients;

    FgAnalysis analysis;
    const char *analysis_origin;
    int time_order; /* the residual's highest, whatever the analysis */
    FgStep options; /* just its solver, scheme, lumping, modes and bounds of refinement */
    Expr step, stop;
    const Expr *initial[2]; /* [components], or NULL */
    bool adapt;

    const Expr *exact; /* [components], NULL for a field without; or NULL altogether */
    const char *initial_origin, *exact_origin;
    NamedList derived, reported; /* reported values are in EXPR_MEASURED, parameters and time */
    int quantity_count;
    Quantity *quantities;
} Problem;

/* Stops at bad input. If `mesh_path` is not NULL that mesh stands in for the spec's. */
Problem *problem_read(const char *path, const char *mesh_path);
void problem_free(Problem *problem);

bool is_parameter(const Problem *problem, const char *name);

/* An expression in parameters alone, at their defaults. */
Expr problem_at_defaults(const Problem *problem, Expr e);
double problem_value(const Problem *problem, Expr e);

/* The whole mesh and a place, at the parameters' defaults. */
FgMeshSource problem_source(const Problem *problem);
FgPlace problem_place(const Problem *problem, int place);

#endif
