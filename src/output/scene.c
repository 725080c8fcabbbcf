#include "output/scene.h"

#include "output/layout.h"
#include "output/skin.h"

#include <math.h>
#include <string.h>

/* About how many pieces make a picture look smooth. */
enum { SMOOTH_LINE = 1200, SMOOTH_SURFACE = 16000, MAX_COMPONENTS = 64 };

typedef struct {
    FgPool *pool, *scratch;
    const FgView *view;
    FgScene *scene;
    int32_t *vertex_of; /* [point_count], plus 1; 0 for a point that has no vertex yet */
} Builder;

/* Into how many parts each side of a patch is cut; never fewer than its own points give. */
static int choose_divisions(const FgView *view, const FgViewBlock *patches, double total,
                            int32_t vertex_limit) {
    const int order = patches->order;
    const bool line = patches->shape == FG_INTERVAL;
    const bool exact_curve = view->exact_at && view->space_dimension == 1;
    if (order == 1 && fg_shape(patches->shape)->simplex && !exact_curve) return 1;
    const double wanted = line ? fmin(SMOOTH_LINE, vertex_limit / 2.0) / total
                               : sqrt(fmin(SMOOTH_SURFACE, vertex_limit / 3.0) / total);
    const double most = view->space_dimension == 1 ? SMOOTH_LINE : 12 * order;
    return (int)fmax(order, fmin(wanted, most));
}

/* [fine lattice][patch's lattice]: the patch's Lagrange functions at the finer points. */
static double *weight_table(Builder *builder, const FgViewBlock *patches, int divisions) {
    const FgShape shape = patches->shape;
    const int size = fg_lattice_size(shape, patches->order);
    const int fine_size = fg_lattice_size(shape, divisions);
    double *table = FG_NEW(builder->pool, double, (int64_t)fine_size *size);
    int(*points)[3] =
        fg_pool_allocate(builder->scratch, (size_t)size + (size_t)fine_size, sizeof *points);
    if (!table || !points) return NULL;
    fg_lattice(shape, patches->order, points);
    fg_lattice(shape, divisions, points + size);
    for (int i = 0; i < fine_size * size; i++) {
        const int *fine = points[size + i / size];
        double xi[3] = {(double)fine[0] / divisions, (double)fine[1] / divisions}, gradient[3];
        table[i] =
            fg_lagrange_function(shape, patches->order, points[i % size], xi, gradient, NULL);
    }
    return table;
}

static double interpolate(const FgVertex *vertex, const double *values, int64_t stride) {
    if (vertex->count == 0) return values[vertex->point * stride];
    const double first = values[vertex->points[0] * stride];
    double change = 0; /* from the first value, so that a constant stays one */
    for (int i = 1; i < vertex->count; i++)
        change += vertex->weights[i] * (values[vertex->points[i] * stride] - first);
    return first + change;
}

static int32_t add_vertex(Builder *builder, FgVertex vertex) {
    const FgView *view = builder->view;
    for (int axis = 0; axis < view->space_dimension; axis++)
        vertex.x[axis] = interpolate(&vertex, view->coordinates + axis, view->space_dimension);
    builder->scene->vertices[builder->scene->vertex_count] = vertex;
    return builder->scene->vertex_count++;
}

static int32_t shared_vertex(Builder *builder, int32_t point) {
    if (!builder->vertex_of[point])
        builder->vertex_of[point] = 1 + add_vertex(builder, (FgVertex){.point = point});
    return builder->vertex_of[point] - 1;
}

/* `vertices` are those of the patch's fine lattice. */
static void add_pieces(FgScene *scene, FgShape shape, int n, const int32_t *vertices,
                       int32_t cell) {
    FgPiece *next = scene->pieces + scene->piece_count;
    for (int i = 0; shape == FG_INTERVAL && i < n; i++)
        *next++ = (FgPiece){
            {vertices[i], vertices[i + 1], vertices[i + 1]}, cell, (i == 0) | (i == n - 1) << 1};
    const bool triangle = shape == FG_TRIANGLE;
    for (int j = 0; shape != FG_INTERVAL && j < n; j++) {
        const int width = triangle ? n - j : n;
        const int32_t *above = vertices + width + 1;
        for (int i = 0; i < width; i++) {
            const bool last = i == width - 1;
            *next++ = (FgPiece){{vertices[i], vertices[i + 1], above[i]},
                                cell,
                                (j == 0) | (triangle && last) << 1 | (i == 0) << 2};
            if (!triangle || !last)
                *next++ = (FgPiece){
                    {vertices[i + 1], above[i + 1], above[i]}, cell, last | (j == n - 1) << 1};
        }
        vertices = above;
    }
    scene->piece_count = (int32_t)(next - scene->pieces);
}

static bool cut_skin(Builder *builder, const FgSkin *skin, int divisions) {
    const FgViewBlock *patches = &skin->patches;
    const int size = fg_lattice_size(patches->shape, patches->order);
    const int fine_size = fg_lattice_size(patches->shape, divisions);
    const bool finer = divisions > patches->order;
    const size_t kept = finer ? (size_t)patches->count * (size_t)size : 0;
    const double *weights = finer ? weight_table(builder, patches, divisions) : NULL;
    int32_t *points = FG_NEW(builder->pool, int32_t, kept);
    int32_t *vertices = FG_NEW(builder->scratch, int32_t, fine_size);
    if (!points || !vertices || (finer && !weights)) return false;
    if (finer) memcpy(points, patches->points, kept * sizeof *points);
    for (int64_t patch = 0; patch < patches->count; patch++) {
        for (int64_t i = 0; i < fine_size; i++)
            vertices[i] = finer ? add_vertex(builder, (FgVertex){.count = size,
                                                                 .points = points + patch * size,
                                                                 .weights = weights + i * size})
                                : shared_vertex(builder, patches->points[patch * size + i]);
        const int32_t cell = skin->first_cell + (skin->cells ? skin->cells[patch] : (int32_t)patch);
        FgScene *scene = builder->scene;
        const int32_t first = scene->piece_count;
        add_pieces(scene, patches->shape, divisions, vertices, cell);
        for (int32_t p = first; skin->marks && p < scene->piece_count; p++)
            scene->pieces[p].sides |= skin->marks[patch];
    }
    return true;
}

static bool cut_view(Builder *builder, int32_t vertex_limit) {
    const FgView *view = builder->view;
    FgSkins skins;
    if (!fg_find_skins(builder->scratch, view, &skins)) return false;
    double total = 0, vertices = view->point_count, pieces = 0;
    for (int b = 0; b < skins.count; b++) total += skins.items[b].patches.count;
    int divisions = 1; /* the same in all blocks, so that their vertices meet */
    for (int b = 0; b < skins.count; b++)
        divisions = (int)fmax(divisions,
                              choose_divisions(view, &skins.items[b].patches, total, vertex_limit));
    for (int b = 0; b < skins.count; b++) {
        const FgViewBlock *patches = &skins.items[b].patches;
        const double n = divisions;
        if (n > patches->order)
            vertices += (double)patches->count * fg_lattice_size(patches->shape, divisions);
        const FgShapeInfo *shape = fg_shape(patches->shape);
        pieces += patches->count * pow(n, shape->dimension) * (shape->simplex ? 1 : 2);
    }
    if (fmax(vertices, 3 * pieces) >= INT32_MAX)
        return fg_fail(builder->pool->error, FG_NO_ANSWER, "the result is too large to draw");
    builder->scene->vertices = FG_NEW(builder->scratch, FgVertex, vertices);
    builder->scene->pieces = FG_NEW(builder->scratch, FgPiece, pieces);
    builder->vertex_of = FG_NEW(builder->scratch, int32_t, view->point_count);
    if (!builder->scene->vertices || !builder->scene->pieces || !builder->vertex_of) return false;
    for (int b = 0; b < skins.count; b++)
        if (!cut_skin(builder, &skins.items[b], divisions)) return false;
    return true;
}

/* The arrays were made in scratch memory, for a scene that may since have been thinned. */
static bool keep_arrays(FgPool *pool, FgScene *scene) {
    bool done = true;
    scene->vertices = FG_COPY(pool, scene->vertices, scene->vertex_count, &done);
    scene->pieces = FG_COPY(pool, scene->pieces, scene->piece_count, &done);
    return done;
}

bool fg_scene_build(FgPool *pool, const FgView *view, int32_t vertex_limit, FgScene *scene) {
    FG_SCRATCH(scratch, pool->error);
    FgView placed = *view;
    if (!view->coordinates) {
        placed.coordinates = fg_network_layout(&scratch, view);
        placed.space_dimension = 2;
    }
    *scene =
        (FgScene){.dimension = placed.space_dimension, .corner_count = view->dimension > 1 ? 3 : 2};
    if (placed.coordinates)
        fg_bounds(placed.coordinates, view->point_count, scene->dimension, scene->low, scene->high);
    Builder builder = {pool, &scratch, &placed, scene, NULL};
    return placed.coordinates && cut_view(&builder, vertex_limit) &&
           fg_scene_mark_outline(scene, pool->error) &&
           fg_scene_thin(&scratch, scene, vertex_limit) && keep_arrays(pool, scene);
}

void fg_scene_sample(const FgScene *scene, const FgView *view, const FgColumn *column,
                     double *values) {
    const int64_t count = column->components;
    const int64_t rows = column->on_cells ? scene->piece_count : scene->vertex_count;
    const bool known = column->role == FG_COLUMN_EXACT && view->exact_at && !column->on_cells &&
                       count <= MAX_COMPONENTS;
    for (int64_t row = 0; row < rows; row++) {
        double exact[MAX_COMPONENTS];
        const bool between = known && scene->vertices[row].count > 0;
        if (between) view->exact_at(view->context, column, scene->vertices[row].x, exact);
        for (int64_t c = 0; c < count; c++)
            values[c * rows + row] =
                column->on_cells ? column->values[scene->pieces[row].cell * count + c]
                : between        ? exact[c]
                                 : interpolate(&scene->vertices[row], column->values + c, count);
    }
}
