/* The solver's own files go to its own compiler, with templates/audit.c for their main.c. */
#include "audit/kernels.h"

#include "audit/apart.h"
#include "command/compile.h"
#include "support/files.h"
#include "support/home.h"

#include <errno.h>
#include <string.h>
#include <unistd.h>

Kernels kernels_compile(const Problem *problem) {
    FgPool *pool = algebra_pool(problem->algebra);
    const Bundle bundle = bundle_of(pool, problem);
    for (FgText *file = bundle.files; file < bundle.files + bundle.count; file++) {
        if (strcmp(file->name, "main.c") != 0) continue;
        file->bytes = text_of(pool, "#define AUDITED %s_problem\n%s", bundle.prefix,
                              read_file(pool, home_path(pool, "templates/audit.c")).bytes);
        file->size = strlen(file->bytes);
    }
    return (Kernels){problem, compile_quickly(&bundle, false)};
}

static int execute(void *words) {
    execv(*(char **)words, words);
    printf("%s", strerror(errno));
    return FG_NO_ANSWER;
}

Outcome kernels_run(const Kernels *kernels, const Launch *launch) {
    const Problem *problem = kernels->problem;
    FgPool *pool = algebra_pool(problem->algebra);
    const long options[] = {launch->op,       launch->cell,     launch->lumped,  launch->general,
                            launch->cells[0], launch->cells[1], launch->cells[2]};
    Texts words = {0};
    texts_add(pool, &words, kernels->program);
    for (size_t i = 0; i < sizeof options / sizeof *options; i++)
        texts_add(pool, &words, text_of(pool, "%ld", options[i]));
    for (int i = 0; i < problem->parameter_count; i++)
        texts_add(pool, &words, text_of(pool, "%a", launch->parameters[i]));
    texts_add(pool, &words, NULL);
    FgText written;
    const int status = run_apart(pool, execute, (void *)words.items, STDOUT_FILENO, &written);
    if (status)
        return (Outcome){.failure = status > 0 && *written.bytes ? written.bytes : "they crashed"};

    const size_t count = written.size / sizeof(double),
                 head = 1 + 3 * FG_MAX_VERTICES + (size_t)problem->data_count;
    const double *numbers = memcpy(NEW(pool, double, count + 1), written.bytes, written.size);
    const int rows = (int)*numbers, columns = launch->op == FG_LOAD ? 1 : rows;
    if (count <= head || count != head + 1 + (size_t)numbers[head] + (size_t)rows * (size_t)columns)
        return (Outcome){.failure = "their output is cut short"};
    return (Outcome){NULL,
                     rows,
                     columns,
                     numbers + head + 1 + (size_t)numbers[head],
                     (const double(*)[3])(numbers + 1),
                     numbers + 1 + 3 * FG_MAX_VERTICES,
                     numbers + head + 1};
}
