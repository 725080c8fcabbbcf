/* Places: the parts of a mesh that conditions, measures and probes name. */
#ifndef FG_MESH_PLACE_H
#define FG_MESH_PLACE_H

#include "mesh/mesh.h"

typedef enum { FG_PLACE_NAME, FG_PLACE_NUMBER, FG_PLACE_NODE, FG_PLACE_POINT } FgPlaceKind;

/* Names the whole boundary even in a file that has its own group called "boundary". */
#define FG_WHOLE_BOUNDARY "whole boundary"

typedef struct {
    FgPlaceKind kind;
    const char *name; /* a group's, or "boundary" */
    int64_t number;   /* a group's or a node's */
    double point[3];
    const struct FgLocated *located; /* for a node or point on a partial mesh, else NULL */
} FgPlaceItem;

/* The union of its items. */
typedef struct {
    const char *label;  /* "left", "node(3)" */
    const char *origin; /* "rod.lua:7" */
    int count;
    const FgPlaceItem *items;
} FgPlace;

/* Chooses among groups of different dimensions that share a name or a number. */
typedef enum {
    FG_USE_CELLS,    /* only groups of cells */
    FG_USE_BOUNDARY, /* only lower dimensions, the highest of them */
    FG_USE_ANY       /* as FG_USE_BOUNDARY, else a group of cells */
} FgPlaceUse;

/* The place's entities, sorted by block, dimension, index and cell. A node or point must be a
 * vertex, or a middle node listed with the vertices about it. With FG_USE_BOUNDARY, nodes that span
 * facets of the boundary stand for those. An unknown or empty place is bad input; messages begin
 * with the place's origin. */
bool fg_place_entities(FgPool *pool, const FgMesh *mesh, const FgPlace *place, FgPlaceUse use,
                       FgEntities *entities);

/* Makes a group of each place that only the whole, first mesh can resolve: the sides that a list of
 * nodes spans, and an inner cut whose parts were drawn in different directions. */
bool fg_keep_places(FgMesh *mesh, const FgPlace *places, int count);

/* That group, or NULL. */
const FgGroup *fg_kept_place(const FgMesh *mesh, const FgPlace *place);

typedef struct {
    int block;
    int32_t cell;
    double xi[3];
} FgLocation;

enum { FG_MAX_LOCATIONS = 64 };

/* The cells that hold a node or a point: several if it lies on a border. A point just outside, as
 * one on a curved boundary is, counts as in the nearest cell. Returns 0 for bad input. */
int fg_locate(const FgMesh *mesh, const FgPlaceItem *node_or_point,
              FgLocation found[FG_MAX_LOCATIONS], FgError *error);

/* Of the `total` cells that hold a node or a point, the `count` that this mesh has. */
typedef struct FgLocated {
    int count, total;
    bool first; /* the first of them is here */
    FgLocation here[FG_MAX_LOCATIONS];
} FgLocated;

/* fg_locate for any mesh, also a partial one. */
bool fg_locate_here(const FgMesh *mesh, const FgPlaceItem *node_or_point, FgLocated *located,
                    FgError *error);

/* Appends "(1, 0.5)" to a message, with at least `axes` coordinates. */
void fg_append_point(FgError *error, const double point[3], int axes);

#endif
