/* A command line, one word a line, is read or refused by a solver and by the generator. */
#include "cli/options.h"
#include "command/command.h"
#include "stop.h"

enum { MAX_WORDS = 64 };

typedef struct {
    int count;
    char *words[MAX_WORDS];
} Line;

static void read_as_solver(Line *line, int time_order) {
    static const FgParameter parameters[] = {{"k", 1, false}, {"λ", 2, true}};
    const FgProblem problem = {.name = "rod",
                               .spec = "rod.lua",
                               .parameter_count = 2,
                               .parameters = parameters,
                               .steps = &(FgStep){.time_order = time_order}};
    FgError error = {0};
    FgPool pool = fg_pool(&error);
    FgOptions options;
    if (fg_options_read(&pool, &problem, line->count, line->words, &options))
        require(isfinite(options.parameters[0]) && options.request.step >= 0 &&
                options.request.cell_axes <= 3 && options.threads >= 0);
    else
        require_refusal(&error, "");
    fg_pool_free(&pool);
}

static void read_as_generator(void *argument) {
    Line *line = argument;
    const char *out = NULL, *cell = NULL;
    bool mpi = false;
    const Option options[] = {
        {"-o", &out, NULL}, {"--cell", &cell, NULL}, {"--mpi", NULL, &mpi}, {0}};
    require(read_options(line->count - 1, line->words + 1, options, "a spec") != NULL);
}

int LLVMFuzzerTestOneInput(const uint8_t *bytes, size_t size) {
    char *text = as_string(bytes, size);
    Line line = {1, {"rod"}};
    for (char *rest = text; rest && *rest && line.count < MAX_WORDS;)
        line.words[line.count++] = strsep(&rest, "\n");
    read_as_solver(&line, size % 2 == 0);
    survives(read_as_generator, &line);
    free(text);
    return 0;
}
