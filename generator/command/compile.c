#include "command/compile.h"

#include "command/cache.h"
#include "support/files.h"
#include "support/home.h"

#include <errno.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/wait.h>
#include <unistd.h>

/* Standard output is the solver's, so a tool's goes to standard error. */
static bool succeeds_in(const char *folder, const char *const *words) {
    fflush(NULL);
    const pid_t child = fork();
    if (child == 0) {
        unsetenv("MAKEFLAGS");
        if (chdir(folder) == 0 && dup2(STDERR_FILENO, STDOUT_FILENO) >= 0)
            execvp(words[0], (char *const *)words);
        stop(FG_NO_ANSWER, NULL, "cannot run %s: %s", words[0], strerror(errno));
    }
    int status = 1;
    while (child > 0 && waitpid(child, &status, 0) < 0 && errno == EINTR) continue;
    return status == 0;
}

static const char *compile(const Bundle *bundle, const char *const *words, const char *product) {
    FgPool *pool = bundle->pool;
    Digest digest = digest_of_tools(pool);
    for (const char *const *word = words; *word; word++) digest_text(&digest, *word);
    for (int i = 0; i < bundle->count; i++)
        digest_bytes(&digest, bundle->files[i].bytes, bundle->files[i].size);
    const char *entry = cache_entry(pool, digest, ".solver");
    if (cache_holds(entry)) return entry;
    const char *workshop = cache_workshop(pool);
    bundle_write(bundle, workshop);
    const bool built = succeeds_in(workshop, words) &&
                       rename(text_of(pool, "%s/%s", workshop, product), entry) == 0;
    remove_tree(pool, workshop);
    if (!built) stop(FG_NO_ANSWER, NULL, "the solver could not be compiled");
    return entry;
}

/* Runs the runtime's compiler on `arguments`, in which $1 is the runtime's sources, $2 the folder
 * of its library and $3 `extra`. */
static const char *compile_with_runtime(const Bundle *bundle, const char *arguments,
                                        const char *extra) {
    FgPool *pool = bundle->pool;
    const char *library = home_library(pool);
    const FgText compiler = read_file(pool, text_of(pool, "%s/runtime-compiler", library));
    const char *script = text_of(pool, "%.*s -pipe -I\"$1\" %s -o .solver",
                                 (int)strcspn(compiler.bytes, "\n"), compiler.bytes, arguments);
    return compile(
        bundle,
        (const char *[]){"sh", "-c", script, "sh", home_path(pool, "src"), library, extra, NULL},
        ".solver");
}

void require_petsc(FgPool *pool) {
    const char *flags = home_path(pool, "src/mpi/flags.sh");
    if (!succeeds_in(".", (const char *[]){"sh", flags, NULL}))
        stop(FG_BAD_INPUT, NULL, "the solver was not built");
}

/* PETSc may have come after the runtime was built, so this part is compiled on first use. */
static const char *compile_mpi_part(FgPool *pool) {
    const char *folder = home_path(pool, "src/mpi");
    const Listing listing = list_folder(pool, folder, "");
    Bundle part = {.pool = pool};
    for (int i = 0; i < listing.count; i++) {
        FgText file = read_file(pool, text_of(pool, "%s/%s", folder, listing.names[i]));
        file.name = listing.names[i];
        *APPEND(pool, part.files, part.count) = file;
    }
    return compile_with_runtime(&part, "$(sh flags.sh --cflags) -r -nostdlib *.c", NULL);
}

const char *compile_quickly(const Bundle *own_files, bool mpi) {
    FgPool *pool = own_files->pool;
    const char *sources = "";
    for (int i = 0; i < own_files->count; i++)
        if (ends_with(own_files->files[i].name, ".c") &&
            strcmp(own_files->files[i].name, "main.c") != 0)
            sources = text_of(pool, "%s -include %s", sources, own_files->files[i].name);
    const char *arguments =
        text_of(pool, "-I" RUNTIME_FOLDER "%s main.c %s \"$2\"/libruntime.a %s -lm", sources,
                mpi ? "\"$3\"" : "", mpi ? "$(sh \"$1\"/mpi/flags.sh --libs)" : "");
    return compile_with_runtime(own_files, arguments, mpi ? compile_mpi_part(pool) : NULL);
}

const char *compile_by_make(const Bundle *complete, const char *assignment) {
    return compile(complete,
                   (const char *[]){"make", "-s", "--no-print-directory", assignment, NULL},
                   complete->binary);
}
