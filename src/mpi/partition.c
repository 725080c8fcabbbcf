/* Which process gets which cell. A large mesh has its cells in order along a space-filling curve,
 * so short runs of them are compact, and PETSc partitions the much smaller graph of those runs. */
#include "base/forest.h"
#include "mesh/sort.h"
#include "mesh/topology.h"
#include "mpi/share.h"

enum { CLUSTERS_PER_PART = 2048, MAX_CLUSTER = 256 };

typedef struct {
    int32_t cells_each, count;
    size_t link_count;
    uint64_t *links; /* from << 32 | to, once for each node that joins the two */
} Clusters;

/* Links the cluster of each cell to the last other cluster that had the same node. */
static bool link_clusters(FgPool *scratch, const FgMesh *mesh, Clusters *clusters) {
    int32_t *last = FG_NEW(scratch, int32_t, mesh->node_count), index = 0;
    if (!last) return false;
    for (int32_t node = 0; node < mesh->node_count; node++) last[node] = -1;
    for (const FgBlock *block = mesh->blocks; block < mesh->blocks + mesh->block_count; block++)
        for (int32_t cell = 0; cell < block->count; cell++) {
            const int32_t cluster = index++ / clusters->cells_each;
            for (int vertex = 0; vertex < fg_vertex_count(block->shape); vertex++) {
                int32_t *other = &last[fg_cell_node(block, cell, vertex)];
                if (*other >= 0 && *other != cluster) {
                    if (!FG_RESERVE(scratch, clusters->links, clusters->link_count + 2))
                        return false;
                    clusters->links[clusters->link_count++] =
                        (uint64_t)cluster << 32 | (uint64_t)*other;
                    clusters->links[clusters->link_count++] =
                        (uint64_t)*other << 32 | (uint64_t)cluster;
                }
                *other = cluster;
            }
        }
    return fg_sort_keys(clusters->links, clusters->link_count, 0, scratch->error);
}

/* The matrix takes over the three arrays. */
static bool create_graph(const Clusters *clusters, Mat *graph) {
    PetscInt *starts, *neighbours, *weights, count = 0;
    FG_PETSC(PetscCalloc1((size_t)clusters->count + 1, &starts));
    FG_PETSC(PetscMalloc1(clusters->link_count + 1, &neighbours));
    FG_PETSC(PetscCalloc1(clusters->link_count + 1, &weights));
    for (size_t i = 0; i < clusters->link_count; i++) {
        if (i == 0 || clusters->links[i] != clusters->links[i - 1]) {
            starts[(clusters->links[i] >> 32) + 1]++;
            neighbours[count++] = (PetscInt)(clusters->links[i] & UINT32_MAX);
        }
        weights[count - 1]++;
    }
    for (int32_t i = 0; i < clusters->count; i++) starts[i + 1] += starts[i];
    FG_PETSC(MatCreateMPIAdj(PETSC_COMM_SELF, clusters->count, clusters->count, starts, neighbours,
                             weights, graph));
    return true;
}

static bool split_graph(const Clusters *clusters, int part_count, int32_t *parts) {
    Mat graph;
    MatPartitioning partitioning;
    IS result;
    const PetscInt *found;
    if (!create_graph(clusters, &graph)) return false;
    FG_PETSC(MatPartitioningCreate(PETSC_COMM_SELF, &partitioning));
    FG_PETSC(MatPartitioningSetAdjacency(partitioning, graph));
    FG_PETSC(MatPartitioningSetNParts(partitioning, part_count));
    FG_PETSC(MatPartitioningSetUseEdgeWeights(partitioning, PETSC_TRUE));
    FG_PETSC(MatPartitioningSetFromOptions(partitioning));
    FG_PETSC(MatPartitioningApply(partitioning, &result));
    FG_PETSC(ISGetIndices(result, &found));
    for (int32_t i = 0; i < clusters->count; i++) parts[i] = (int32_t)found[i];
    FG_PETSC(ISRestoreIndices(result, &found));
    FG_PETSC(ISDestroy(&result));
    FG_PETSC(MatPartitioningDestroy(&partitioning));
    FG_PETSC(MatDestroy(&graph));
    return true;
}

static bool uses_every_part(const int32_t *parts, int32_t count, bool *used, int part_count) {
    for (int32_t i = 0; i < count; i++) used[parts[i]] = true;
    for (int part = 0; part < part_count; part++)
        if (!used[part]) return false;
    return true;
}

/* A tiny mesh, or a PETSc without a partitioner, can leave a part empty: then equal runs serve. */
bool fg_partition(const FgMesh *mesh, int part_count, int32_t *parts, FgError *error) {
    const int32_t cells = fg_cell_count(mesh), wanted = cells / part_count / CLUSTERS_PER_PART;
    Clusters clusters = {.cells_each = wanted < 1             ? 1
                                       : wanted > MAX_CLUSTER ? MAX_CLUSTER
                                                              : wanted};
    clusters.count = (cells - 1) / clusters.cells_each + 1;
    FG_SCRATCH(scratch, error);
    int32_t *of_cluster = FG_NEW(&scratch, int32_t, clusters.count);
    bool *used = FG_NEW(&scratch, bool, part_count);
    const bool done = of_cluster && used &&
                      (part_count == 1 || (link_clusters(&scratch, mesh, &clusters) &&
                                           split_graph(&clusters, part_count, of_cluster)));
    const bool usable = done && uses_every_part(of_cluster, clusters.count, used, part_count);
    for (int32_t cell = 0; done && cell < cells; cell++)
        parts[cell] = usable ? of_cluster[cell / clusters.cells_each]
                             : (int32_t)((int64_t)cell * part_count / cells);
    return done;
}

bool fg_find_hinges(const FgMesh *mesh, bool *hinged, FgError *error) {
    FG_SCRATCH(scratch, error);
    FgNeighbours neighbours;
    const int32_t count = fg_cell_count(mesh);
    int32_t *parent = FG_NEW(&scratch, int32_t, count), index = 0;
    if (!parent || !fg_find_neighbours(&scratch, mesh, &neighbours)) return false;
    for (int32_t i = 0; i < count; i++) parent[i] = i;
    for (int b = 0; b < mesh->block_count; b++) {
        const FgEntity *other = neighbours.across[b];
        for (int32_t cell = 0; cell < mesh->blocks[b].count; cell++, index++)
            for (int facet = 0; facet < neighbours.facets_per_cell[b]; facet++, other++)
                if (other->cell >= 0)
                    fg_join_sets(parent, index, fg_first_cell(mesh, other->block) + other->cell);
    }
    *hinged = fg_number_sets(parent, count) > 1;
    return true;
}
