/* Bodies that touch or overlap without sharing their nodes, so that nothing passes between them. */
#ifndef FG_MESH_CONTACT_H
#define FG_MESH_CONTACT_H

#include "mesh/mesh.h"

typedef struct {
    bool found;
    double x[3];
    FgEntity cells[2]; /* that both have the point; the second is one that lacks a node there */
} FgContact;

/* Finds one such point of a whole mesh, if there is any. joined[node] tells the nodes
 * that a condition ties to others. */
bool fg_find_contact(const FgMesh *mesh, const bool *joined, FgContact *contact, FgError *error);

#endif
