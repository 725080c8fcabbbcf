/* A file is refused by name, or gives a mesh whose places, probes and refinements all work. */
#include "fuzz.h"
#include "mesh/place.h"
#include "mesh/refine.h"
#include "mesh/source.h"

static void use_places(FgMesh *mesh) {
    for (int i = 0; i < mesh->group_count; i++) {
        const FgPlaceItem items[] = {{.kind = FG_PLACE_NUMBER, .number = mesh->groups[i].tag},
                                     {.kind = FG_PLACE_NAME, .name = "boundary"}};
        FgEntities entities;
        if (!fg_place_entities(&mesh->pool, mesh, &(FgPlace){"it", "spec", 2, items},
                               (FgPlaceUse)(i % 3), &entities))
            continue;
        for (int32_t j = 0; j < entities.count; j++) {
            int32_t nodes[FG_MAX_VERTICES];
            fg_entity_vertices(mesh, entities.items[j], nodes);
            require(nodes[0] >= 0 && nodes[0] < mesh->node_count);
        }
    }
}

static void use_mesh(FgMesh *mesh, FgError *error) {
    FgLocation found[FG_MAX_LOCATIONS];
    for (int32_t node = 0; node < mesh->node_count; node++) {
        const FgPlaceItem item = {.kind = FG_PLACE_NODE, .number = fg_node_tag(mesh, node)};
        require(fg_find_node(mesh, item.number) == node && fg_locate(mesh, &item, found, error));
    }
    fg_locate(mesh, &(FgPlaceItem){.kind = FG_PLACE_POINT, .point = {1.01, -0.01}}, found, error);
    use_places(mesh);
    FgMesh fine;
    uint8_t *times = FG_NEW(&mesh->pool, uint8_t, fg_cell_count(mesh));
    require(times != NULL);
    times[0] = 2;
    if (fg_shape(mesh->blocks[0].shape)->simplex && mesh->node_count % 2
            ? fg_bisect(mesh, times, &fine, error)
            : fg_refine_uniformly(mesh, &fine, error))
        use_places(&fine);
    fg_mesh_free(&fine);
}

int LLVMFuzzerTestOneInput(const uint8_t *bytes, size_t size) {
    const FgMeshSource source = {.kind = FG_MESH_GMSH,
                                 .file = {"part.msh", (const char *)bytes, size}};
    FgError error = {0};
    FgMesh mesh;
    if (fg_mesh_create(&mesh, &source, &error))
        use_mesh(&mesh, &error);
    else
        require_refusal(&error, "part.msh");
    fg_mesh_free(&mesh);
    return 0;
}
