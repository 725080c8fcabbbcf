/* generate, build and run: spec -> Problem -> Bundle -> folder or binary. */
#include "base/file.h"
#include "command/cache.h"
#include "command/command.h"
#include "command/compile.h"
#include "spec/geo.h"
#include "spec/geo_inputs.h"
#include "support/files.h"

#include <errno.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

static Problem *read_for(const char *spec, const char *mesh, bool mpi) {
    Problem *problem = problem_read(spec, mesh);
    if (mpi && (problem->analysis == FG_MODES || problem->adapt))
        stop(FG_BAD_INPUT, problem->analysis_origin ? problem->analysis_origin : spec,
             "`%s` is not supported with --mpi", problem->adapt ? "adapt" : "modes");
    return problem;
}

int command_generate(int count, char **words) {
    const char *folder = NULL, *mesh = NULL;
    bool mpi = false;
    const Option options[] = {
        {"-o", &folder, NULL}, {"--mesh", &mesh, NULL}, {"--mpi", NULL, &mpi}, {0}};
    const char *spec = read_options(count, words, options, "a spec");
    Problem *problem = read_for(spec, mesh, mpi);
    FgPool *pool = algebra_pool(problem->algebra);
    Bundle bundle = bundle_of(pool, problem);
    bundle_complete(&bundle, problem, mpi);
    bundle_write(&bundle, folder ? folder : text_of(pool, "generated/%s", problem->name));
    problem_free(problem);
    return FG_OK;
}

static void put_make_word(FILE *out, const char *path) {
    for (; *path; path++) {
        if (strchr(" #:$", *path)) fputc(*path == '$' ? '$' : '\\', out);
        fputc(*path, out);
    }
}

/* An empty rule for each input lets make go on when one is removed. It also makes the binary
 * out of date while the input is absent, as UNKNOWN_INPUT always is; any other counts once it
 * exists. */
static void write_dependencies(FgPool *pool, const char *path, const char *binary,
                               const Problem *problem) {
    FgBuffer text;
    FILE *out = buffer_open(&text);
    for (int i = 0; i < problem->inputs.count; i++) {
        const char *input = problem->inputs.items[i];
        const bool awaited = access(input, F_OK) != 0 && strcmp(input, UNKNOWN_INPUT) != 0;
        put_make_word(out, binary);
        fputs(awaited ? ": ${wildcard " : ": ", out);
        put_make_word(out, input);
        fputs(awaited ? "}\n" : "\n", out);
        if (awaited) continue;
        put_make_word(out, input);
        fputs(":\n", out);
    }
    write_text(pool, path, buffer_close(&text, pool));
}

int command_build(int count, char **words) {
    const char *target = NULL, *mesh = NULL, *sources = NULL, *depends = NULL;
    bool mpi = false, portable = false;
    const Option options[] = {{"-o", &target, NULL},
                              {"--mesh", &mesh, NULL},
                              {"--sources", &sources, NULL},
                              {"--depends", &depends, NULL},
                              {"--mpi", NULL, &mpi},
                              {"--portable", NULL, &portable},
                              {0}};
    const char *spec = read_options(count, words, options, "a spec");
    Problem *problem = read_for(spec, mesh, mpi);
    FgPool *pool = algebra_pool(problem->algebra);
    Bundle bundle = bundle_of(pool, problem);
    if (!target) target = bundle.binary;
    for (int i = 0; i < problem->inputs.count; i++)
        if (fg_is_same_file(target, problem->inputs.items[i]))
            stop(FG_BAD_INPUT, target, "this file is an input; give -o another name");
    if (is_folder(target))
        stop(FG_BAD_INPUT, target, "this is a folder; -o takes the binary's own name");

    if (mpi) require_petsc(pool);
    const char *binary = portable ? NULL : compile_quickly(&bundle, mpi);
    if (portable || sources) bundle_complete(&bundle, problem, mpi);
    if (portable) binary = compile_by_make(&bundle, "ARCH=");
    if (sources) bundle_write(&bundle, sources);
    if (depends) write_dependencies(pool, depends, target, problem);
    write_program(pool, target, read_file(pool, binary));
    problem_free(problem);
    return FG_OK;
}

static const char *build_and_record(FgPool *pool, Digest request, const char *spec,
                                    const char *mesh, bool embed) {
    struct timespec began;
    clock_gettime(CLOCK_REALTIME_COARSE, &began);
    Problem *problem = problem_read(spec, mesh);
    if (!embed) problem->mesh_spec.source.file = (FgText){.name = "the mesh"};
    Bundle bundle = bundle_of(pool, problem);
    const char *binary = compile_quickly(&bundle, false);
    for (int i = 0; i < problem->inputs.count; i++)
        texts_add(pool, &bundle.templates, problem->inputs.items[i]);
    if (texts_find(problem->inputs, UNKNOWN_INPUT) < 0)
        cache_record(pool, request, began, binary, bundle.templates);
    problem_free(problem);
    return binary;
}

int command_run(int count, char **words) {
    if (count == 0 || words[0][0] == '-')
        stop(FG_BAD_INPUT, NULL, "name a spec, before the solver's options; see femgen --help");
    FgError error;
    FgPool pool = fg_pool(&error);
    const char *spec = words[0], *mesh = NULL;
    const char **arguments = NEW(&pool, const char *, count + 1);
    int kept = 1;
    for (int i = 1; i < count; i++) {
        const bool joined = strncmp(words[i], "--mesh=", 7) == 0;
        if (joined || (strcmp(words[i], "--mesh") == 0 && i + 1 < count))
            mesh = joined ? words[i] + 7 : words[++i];
        else
            arguments[kept++] = words[i];
    }
    /* One binary serves all mesh files with the same cells; a .geo is meshed here, and goes in. */
    const bool embed = !mesh || is_geo(mesh);
    if (!embed) arguments[kept] = text_of(&pool, "--mesh=%s", mesh);

    Digest request = digest_of_tools(&pool);
    digest_text(&request, getcwd(NEW(&pool, char, 4096), 4096));
    digest_text(&request, spec);
    digest_text(&request, mesh);
    digest_text(&request, getenv("GMSH_HOME"));
    digest_text(&request, getenv("HOME"));
    const char *binary = cache_recall(&pool, request);
    if (!binary) binary = build_and_record(&pool, request, spec, mesh, embed);
    arguments[0] = text_of(&pool, "femgen run %s", spec);
    fflush(NULL);
    execv(binary, (char *const *)arguments);
    stop(FG_NO_ANSWER, binary, "cannot run the solver: %s", strerror(errno));
}
