/* The state of a parse of an MSH file, and the part of it that reads and indexes the nodes. */
#ifndef FG_MESH_GMSH_NODES_H
#define FG_MESH_GMSH_NODES_H

#include "mesh/gmsh_parse.h"
#include "mesh/gmsh_scan.h"

#define FG_RESAVE "save it with gmsh -format msh41"

typedef struct {
    FgScanner in;
    FgPool *scratch;
    FgMesh *mesh;
    FgGmshContent *content;
    bool indexed;                 /* the nodes are sorted, and elements may name them */
    uint64_t first_tag, tag_span; /* the span is 0 if the tags are very sparse */
    int32_t *by_tag;              /* [tag_span], a node's index plus 1; NULL if no tag is missing */
} FgGmshParser;

void fg_gmsh_read_nodes(FgGmshParser *parser);
void fg_gmsh_read_legacy_nodes(FgGmshParser *parser, bool parametric);
bool fg_gmsh_index_nodes(FgGmshParser *parser);

#endif
