#include "assembly/context.h"

#include "assembly/cache.h"
#include "assembly/gather.h"
#include "assembly/survey.h"
#include "base/parallel.h"
#include "base/suggest.h"

#include <string.h>
#include <strings.h>

const bool *fg_cells_inside(FgContext *context, int place) {
    FgCache *cache = context->cache;
    if (cache->inside[place]) return cache->inside[place];
    FG_SCRATCH(scratch, context->pool.error);
    FgEntities cells;
    bool *inside = FG_NEW(&context->pool, bool, fg_cell_count(context->mesh));
    if (!inside ||
        !fg_place_entities(&scratch, context->mesh, &context->places[place], FG_USE_CELLS, &cells))
        return NULL;
    for (int32_t i = 0; i < cells.count; i++)
        inside[cache->blocks[cells.items[i].block].first + cells.items[i].cell] = true;
    return cache->inside[place] = inside;
}

static const double *find_column(FgContext *context, const FgCellData *wanted) {
    const FgMesh *mesh = context->mesh;
    for (int i = 0; i < mesh->data_count; i++)
        if (strcmp(mesh->data[i].name, wanted->column) == 0) return mesh->data[i].values;
    for (int i = 0; i < mesh->data_count; i++)
        if (strcasecmp(mesh->data[i].name, wanted->column) == 0) return mesh->data[i].values;
    const char *lack =
        fg_pool_format(&context->pool, "%s: %s has no data", wanted->origin, mesh->name);
    if (lack) FG_FIND_NAME(context->pool.error, lack, wanted->column, mesh->data, mesh->data_count);
    return NULL;
}

double fg_cell_data(const FgContext *context, int index, int32_t cell, int *column) {
    const FgDataSource *source = &context->cache->data[index];
    *column = context->mesh->data_count - 1;
    while (*column >= 0 && context->mesh->data[*column].values != source->column) --*column;
    return source->column ? source->column[cell] : source->inside[cell];
}

bool fg_context_create(FgContext *context, const FgProblem *problem, const FgStep *step,
                       const FgSpace *space, const FgPlace *places, const double *parameters,
                       FgError *error) {
    *context = (FgContext){.pool = fg_pool(error),
                           .problem = problem,
                           .step = step,
                           .mesh = space->mesh,
                           .space = space,
                           .places = places,
                           .parameters = parameters};
    FgPool *pool = &context->pool;
    FgCache *cache = context->cache = FG_NEW(pool, FgCache, 1);
    if (!cache) return false;
    cache->threads = fg_thread_limit();
    cache->data = FG_NEW(pool, FgDataSource, problem->data_count);
    cache->inside = FG_NEW(pool, const bool *, problem->place_count);
    cache->regions =
        FG_NEW(pool, const struct FgRegion *, (problem->place_count + 1) * (FG_AT_POINTS + 1));
    cache->tensors = FG_NEW(pool, struct FgTensors *, problem->form_count);
    context->known = FG_NEW(pool, const double *, problem->known_count);
    if (!cache->data || !cache->inside || !cache->regions || !cache->tensors || !context->known ||
        !fg_survey_cells(context) || !fg_gathered_create(context))
        return false;
    for (int i = 0; i < problem->data_count; i++) {
        FgDataSource *source = &cache->data[i];
        if (problem->data[i].column)
            source->column = find_column(context, &problem->data[i]);
        else
            source->inside = fg_cells_inside(context, problem->data[i].place);
        if (!source->column && !source->inside) return false;
    }
    return true;
}

FgPool *fg_context_pool(FgContext *context) {
    FgCache *cache = context->cache;
    FgPool *pool = FG_NEW(&context->pool, FgPool, 1);
    if (!pool || !FG_RESERVE(&context->pool, cache->pools, cache->pool_count + 1)) return NULL;
    *pool = fg_pool(context->pool.error);
    return cache->pools[cache->pool_count++] = pool;
}

void fg_context_free(FgContext *context) {
    for (int i = 0; context->cache && i < context->cache->pool_count; i++)
        fg_pool_free(context->cache->pools[i]);
    fg_pool_free(&context->pool);
    *context = (FgContext){.pool = context->pool};
}
