/* What an MSH file says, before it is made a mesh. */
#ifndef FG_MESH_GMSH_PARSE_H
#define FG_MESH_GMSH_PARSE_H

#include "base/text.h"
#include "mesh/mesh.h"

enum { FG_GMSH_TYPES = 20 };

/* Elements of one type that follow each other and share their groups. */
typedef struct {
    int type;
    int owner; /* in 4.1 their entity, in 2.2 their physical group or 0 */
    int32_t first, count;
} FgGmshRun;

typedef struct {
    int dimension, tag;
    size_t first, count; /* of `physicals` */
} FgGmshEntity;

typedef struct {
    int dimension, tag;
    const char *name;
} FgGmshName;

typedef struct {
    bool legacy;                     /* version 2 */
    FgBlock elements[FG_GMSH_TYPES]; /* by Gmsh's type; in the mesh's pool */
    size_t run_count, entity_count, physical_count, name_count;
    FgGmshRun *runs;
    FgGmshEntity *entities;
    int *physicals; /* negative where a group takes an entity reversed */
    FgGmshName *names;
} FgGmshContent;

/* The nodes go straight to the mesh, in the order of their tags. */
bool fg_parse_gmsh(FgPool *scratch, const FgText *file, FgMesh *mesh, FgGmshContent *content);

#endif
