/* Grids that hide their regularity: nodes are numbered at random, and each cell is turned or
 * mirrored at random and dealt to one of three blocks. */
#ifndef TESTS_SHUFFLED_H
#define TESTS_SHUFFLED_H

#include "mesh/finish.h"
#include "meshes.h"

enum { BLOCKS = 3 };

static inline void shuffle(int32_t *items, int32_t count, uint64_t *seed) {
    for (int32_t i = 0; i < count; i++) {
        const int32_t j = (int32_t)(next_random(seed) * (i + 1));
        items[i] = items[j];
        items[j] = i;
    }
}

/* Where a random symmetry of a reference cell takes its vertices. */
static inline void random_symmetry(const FgShapeInfo *info, int32_t *images, uint64_t *seed) {
    shuffle(images, info->part_count[0], seed);
    int32_t axes[3] = {0, 1, 2};
    shuffle(axes, info->dimension, seed);
    const int flips = (int)(next_random(seed) * (1 << info->dimension));
    for (int v = 0; !info->simplex && v < info->part_count[0]; v++) {
        int corner[3];
        for (int j = 0; j < 3; j++) corner[j] = info->corners[v][axes[j]] ^ (flips >> j & 1);
        for (images[v] = 0; memcmp(corner, info->corners[images[v]], sizeof corner) != 0;)
            images[v]++;
    }
}

/* 4 x 3 x 2 bricks over [0, 1] x [0, 2] x [0, 3], in two or three dimensions. The group holds the
 * cells of the last block, and the data are the cells' own mean x. */
static inline FgMesh shuffled_mesh(FgShape shape, uint64_t seed) {
    FgMesh grid = make_mesh(grid_of(shape, 4, 3, 2));
    const int d = grid.dimension, width = fg_vertex_count(shape), cells = fg_cell_count(&grid);
    FgMesh mesh = {.pool = fg_pool(&mesh_error),
                   .name = "shuffled",
                   .dimension = d,
                   .space_dimension = d,
                   .node_count = grid.node_count,
                   .block_count = BLOCKS,
                   .group_count = 1};
    int32_t *moved = FG_NEW(&mesh.pool, int32_t, grid.node_count);
    shuffle(moved, grid.node_count, &seed);
    mesh.coordinates = FG_NEW(&mesh.pool, double, d *grid.node_count);
    for (int i = 0; i < d * grid.node_count; i++)
        mesh.coordinates[moved[i / d] * d + i % d] = grid.coordinates[i];
    mesh.groups = FG_NEW(&mesh.pool, FgGroup, 1);
    *mesh.groups = (FgGroup){"last", d, .entities.items = FG_NEW(&mesh.pool, FgEntity, cells)};
    double *means = FG_NEW(&mesh.pool, double, cells), *mean = means;
    for (int b = 0; b < BLOCKS; b++) {
        FgBlock *block = &mesh.blocks[b];
        *block = (FgBlock){shape, 1, width, .nodes = FG_NEW(&mesh.pool, int32_t, cells * width)};
        for (int32_t cell = b; cell < cells; cell += BLOCKS, block->count++, mean++) {
            int32_t images[FG_MAX_VERTICES] = {0};
            random_symmetry(fg_shape(shape), images, &seed);
            for (int v = 0; v < width; v++) {
                const int32_t node = fg_cell_node(grid.blocks, cell, images[v]);
                block->nodes[block->count * width + v] = moved[node];
                *mean += fg_node_coordinate(&grid, node, 0) / width;
            }
            if (b == BLOCKS - 1)
                mesh.groups->entities.items[mesh.groups->entities.count++] =
                    (FgEntity){block->count, (uint8_t)b, (uint8_t)d, 0};
        }
    }
    fg_mesh_free(&grid);
    ck_assert(fg_copy_cell_data(&mesh, 1, &(FgLinkData){"x", means}, NULL));
    ck_assert_msg(fg_finish_mesh(&mesh, NULL, 0), "%s", mesh_error.message);
    return mesh;
}

#endif
