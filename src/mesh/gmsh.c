#include "mesh/gmsh.h"

#include "mesh/gmsh_parse.h"
#include "mesh/sort.h"
#include "mesh/topology.h"

#include <stdlib.h>
#include <string.h>

typedef struct {
    FgPool *scratch;
    FgMesh *mesh;
    FgGmshContent content;
    int block_of[FG_GMSH_TYPES];     /* for the types that are cells */
    int32_t *cell_of[FG_MAX_BLOCKS]; /* by element, where repeats were merged; else NULL */
    uint64_t *group_keys;            /* [group_count], ascending */
} Builder;

static int dimension_of(const FgBlock *elements) { return fg_shape(elements->shape)->dimension; }

static bool refuse_mixture(const FgMesh *mesh, const FgBlock *a, const FgBlock *b) {
    return fg_fail(mesh->pool.error, FG_BAD_INPUT,
                   "%s: %d-node %s cells are mixed with %d-node %s cells; only triangles and "
                   "quadrilaterals of one order may share a mesh",
                   mesh->name, a->nodes_per_cell, fg_shape(a->shape)->name, b->nodes_per_cell,
                   fg_shape(b->shape)->name);
}

/* Once there are physical groups, Gmsh saves only the elements in them. */
static bool check_cells_were_saved(const Builder *builder) {
    const FgMesh *mesh = builder->mesh;
    int highest = 0;
    for (size_t i = 0; i < builder->content.entity_count; i++)
        if (builder->content.entities[i].dimension > highest)
            highest = builder->content.entities[i].dimension;
    if (mesh->dimension > 1 || (mesh->dimension == 1 && highest <= 1)) return true;
    return fg_fail(mesh->pool.error, FG_BAD_INPUT,
                   "%s: the file has %s; put the domain in a Physical %s, since Gmsh saves only "
                   "what is in a group, and mesh it with gmsh -%d",
                   mesh->name, mesh->dimension ? "only the lines of its surfaces" : "no cells",
                   highest == 3   ? "Volume"
                   : highest == 1 ? "Curve"
                                  : "Surface",
                   highest ? highest : 2);
}

static bool choose_cells(Builder *builder) {
    FgMesh *mesh = builder->mesh;
    const FgBlock *elements = builder->content.elements;
    for (int type = 0; type < FG_GMSH_TYPES; type++)
        if (elements[type].count && dimension_of(&elements[type]) > mesh->dimension)
            mesh->dimension = dimension_of(&elements[type]);
    if (!check_cells_were_saved(builder)) return false;
    for (int type = 0; type < FG_GMSH_TYPES; type++) {
        const FgBlock *block = &elements[type];
        if (!block->count || dimension_of(block) != mesh->dimension) continue;
        for (const FgBlock *other = mesh->blocks; other < mesh->blocks + mesh->block_count; other++)
            if (mesh->dimension != 2 || other->order != block->order ||
                other->shape == block->shape)
                return refuse_mixture(mesh, other, block);
        builder->block_of[type] = mesh->block_count;
        mesh->blocks[mesh->block_count++] = *block;
    }
    return fg_check_mesh_size(mesh, fg_cell_count(mesh), "cells");
}

static bool same_vertices(const void *cells, int32_t cell, int32_t other) {
    const FgBlock *block = cells;
    const int count = fg_vertex_count(block->shape);
    for (int i = 0; i < count; i++) {
        int j = 0;
        while (j < count && fg_cell_node(block, cell, j) != fg_cell_node(block, other, i)) j++;
        if (j == count) return false;
    }
    return true;
}

/* The same in whatever order they are listed. */
static uint64_t digest_vertices(const void *cells, int32_t cell) {
    const FgBlock *block = cells;
    uint64_t digest = 0;
    for (int i = 0; i < fg_vertex_count(block->shape); i++)
        digest += fg_scramble(fg_cell_node(block, cell, i));
    return digest;
}

/* Version 2 writes an element once for each group that it is in. */
static bool merge_repeats(Builder *builder, int index) {
    FgBlock *block = &builder->mesh->blocks[index];
    int32_t *cell_of = builder->cell_of[index] =
        fg_find_originals(builder->scratch, block->count, digest_vertices, same_vertices, block);
    int32_t kept = 0;
    if (!cell_of) return false;
    const size_t width = (size_t)block->nodes_per_cell;
    for (int32_t element = 0; element < block->count; element++) {
        if (cell_of[element] != element) {
            cell_of[element] = cell_of[cell_of[element]];
            continue;
        }
        memmove(block->nodes + (size_t)kept * width, block->nodes + (size_t)element * width,
                width * sizeof(int32_t));
        block->tags[kept] = block->tags[element];
        cell_of[element] = kept++;
    }
    block->count = kept;
    return true;
}

static uint64_t group_key(int dimension, int tag) {
    return (uint64_t)dimension << 32 | (uint64_t)(llabs(tag) & INT32_MAX);
}

static int compare_keys(const void *left, const void *right) {
    const uint64_t *a = left, *b = right;
    return (*a > *b) - (*a < *b);
}

static int find_group(const Builder *builder, int dimension, int tag) {
    const uint64_t key = group_key(dimension, tag);
    const uint64_t *found = bsearch(&key, builder->group_keys, (size_t)builder->mesh->group_count,
                                    sizeof key, compare_keys);
    return found ? (int)(found - builder->group_keys) : -1;
}

static bool list_groups(Builder *builder) {
    const FgGmshContent *content = &builder->content;
    FgMesh *mesh = builder->mesh;
    size_t count = 0, kept = 0;
    uint64_t *keys = builder->group_keys =
        FG_NEW(builder->scratch, uint64_t,
               content->name_count + content->physical_count + content->run_count);
    if (!keys) return false;
    for (size_t i = 0; i < content->name_count; i++)
        keys[count++] = group_key(content->names[i].dimension, content->names[i].tag);
    for (size_t i = 0; i < content->entity_count; i++)
        for (size_t j = 0; j < content->entities[i].count; j++)
            keys[count++] = group_key(content->entities[i].dimension,
                                      content->physicals[content->entities[i].first + j]);
    for (size_t i = 0; content->legacy && i < content->run_count; i++)
        keys[count++] = group_key(dimension_of(&content->elements[content->runs[i].type]),
                                  content->runs[i].owner);
    if (!fg_sort_keys(keys, count, 0, builder->scratch->error)) return false;
    for (size_t i = 0; i < count; i++)
        if ((uint32_t)keys[i] != 0 && (int)(keys[i] >> 32) <= mesh->dimension &&
            (kept == 0 || keys[kept - 1] != keys[i]))
            keys[kept++] = keys[i];
    if (!fg_check_mesh_size(mesh, (double)kept, "groups")) return false;
    mesh->groups = FG_NEW(&mesh->pool, FgGroup, kept);
    if (!mesh->groups) return false;
    mesh->group_count = (int)kept;
    for (size_t i = 0; i < kept; i++)
        mesh->groups[i] =
            (FgGroup){.dimension = (int)(keys[i] >> 32), .tag = (int)(uint32_t)keys[i]};
    for (size_t i = 0; i < content->name_count; i++) {
        const int group = find_group(builder, content->names[i].dimension, content->names[i].tag);
        if (group >= 0) mesh->groups[group].name = content->names[i].name;
    }
    return true;
}

static int compare_entities(const void *left, const void *right) {
    const FgGmshEntity *a = left, *b = right;
    if (a->dimension != b->dimension) return a->dimension - b->dimension;
    return (a->tag > b->tag) - (a->tag < b->tag);
}

static size_t physicals_of(const FgGmshContent *content, const FgGmshRun *run, const int **tags) {
    *tags = &run->owner;
    if (content->legacy || content->entity_count == 0) return content->legacy;
    const FgGmshEntity key = {dimension_of(&content->elements[run->type]), run->owner, 0, 0};
    const FgGmshEntity *entity =
        bsearch(&key, content->entities, content->entity_count, sizeof key, compare_entities);
    if (!entity || entity->count == 0) return 0;
    *tags = content->physicals + entity->first;
    return entity->count;
}

static void add_cells(const Builder *builder, const FgGmshRun *run, FgEntities *members) {
    const int block = builder->block_of[run->type];
    const int32_t *cell_of = builder->cell_of[block];
    FgEntity *out = members->items + members->count;
    for (int32_t element = run->first; element < run->first + run->count; element++)
        *out++ = (FgEntity){cell_of ? cell_of[element] : element, (uint8_t)block,
                            (uint8_t)builder->mesh->dimension, 0};
    members->count += run->count;
}

static void add_parts(const FgBlock *elements, const FgGmshRun *run, int group, bool reversed,
                      FgGroupPart *parts) {
    const int count = fg_vertex_count(elements->shape);
    for (int32_t i = 0; i < run->count; i++) {
        parts[i] = (FgGroupPart){group, count, {0}};
        for (int j = 0; j < count; j++)
            parts[i].nodes[reversed ? count - 1 - j : j] =
                fg_cell_node(elements, run->first + i, j);
    }
}

/* With no `parts`, only counts the members of each group of cells, and the parts. */
static bool deal_runs(const Builder *builder, FgGroupPart *parts, size_t *part_count) {
    const FgGmshContent *content = &builder->content;
    FgMesh *mesh = builder->mesh;
    double members = 0;
    *part_count = 0;
    for (size_t index = 0; index < content->run_count; index++) {
        const FgGmshRun *run = &content->runs[index];
        const FgBlock *elements = &content->elements[run->type];
        const int *tags;
        const size_t count = physicals_of(content, run, &tags);
        members += (double)count * run->count;
        if (!fg_check_mesh_size(mesh, members, "members of groups")) return false;
        for (size_t i = 0; i < count; i++) {
            const int group = find_group(builder, dimension_of(elements), tags[i]);
            if (group < 0) continue;
            if (dimension_of(elements) < mesh->dimension) {
                if (parts) add_parts(elements, run, group, tags[i] < 0, parts + *part_count);
                *part_count += (size_t)run->count;
            } else if (parts) {
                add_cells(builder, run, &mesh->groups[group].entities);
            } else {
                mesh->groups[group].entities.count += run->count;
            }
        }
    }
    return true;
}

static bool is_ascending(const FgEntities *members) {
    const FgEntity *items = members->items;
    for (int32_t i = 1; i < members->count; i++)
        if (items[i - 1].block != items[i].block || items[i - 1].cell >= items[i].cell)
            return false;
    return true;
}

static bool fill_groups(Builder *builder, FgGroupPart **parts, size_t *part_count) {
    FgMesh *mesh = builder->mesh;
    FgGmshContent *content = &builder->content;
    if (content->entity_count)
        qsort(content->entities, content->entity_count, sizeof(FgGmshEntity), compare_entities);
    if (!deal_runs(builder, NULL, part_count)) return false;
    for (int i = 0; i < mesh->group_count; i++) {
        FgEntities *members = &mesh->groups[i].entities;
        *members = (FgEntities){0, FG_NEW(&mesh->pool, FgEntity, members->count)};
        if (!members->items) return false;
    }
    *parts = FG_NEW(&mesh->pool, FgGroupPart, *part_count);
    if (!*parts || !deal_runs(builder, *parts, part_count)) return false;
    for (int i = 0; i < mesh->group_count; i++)
        if (!is_ascending(&mesh->groups[i].entities) &&
            !fg_drop_repeats(mesh, &mesh->groups[i].entities, mesh->pool.error))
            return false;
    return true;
}

bool fg_read_gmsh(FgMesh *mesh, const FgText *file, FgGroupPart **parts, size_t *part_count) {
    FG_SCRATCH(scratch, mesh->pool.error);
    Builder builder = {.scratch = &scratch, .mesh = mesh};
    mesh->space_dimension = 3;
    bool done = fg_parse_gmsh(&scratch, file, mesh, &builder.content) && choose_cells(&builder);
    for (int block = 0; done && builder.content.legacy && block < mesh->block_count; block++)
        done = merge_repeats(&builder, block);
    done = done && list_groups(&builder) && fill_groups(&builder, parts, part_count);
    for (int type = 0; done && type < FG_GMSH_TYPES; type++) {
        const FgBlock *elements = &builder.content.elements[type];
        if (dimension_of(elements) == mesh->dimension) continue;
        fg_pool_release(&mesh->pool, elements->nodes);
        fg_pool_release(&mesh->pool, elements->tags);
    }
    return done;
}
