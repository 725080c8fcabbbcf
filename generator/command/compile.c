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

/* Starting a compiler and reading the headers takes as long as compiling about this much of tables,
 * or a quarter as much of unrolled kernels. */
enum { BYTES_WORTH_A_COMPILER = 16 << 10 };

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

/* Runs a script that makes .solver. In it `compile` and `link` call the runtime's compiler, $1 is
 * the runtime's sources, $2 the folder of its library, and $3 and $4 are `objects`. */
static const char *compile_with_runtime(const Bundle *bundle, const char *commands,
                                        const char *const objects[2]) {
    FgPool *pool = bundle->pool;
    const char *library = home_library(pool);
    /* Its first line is the compiler with its flags, and its second the linker's flags. */
    const char *lines = read_file(pool, text_of(pool, "%s/runtime-compiler", library)).bytes;
    const int first = (int)strcspn(lines, "\n");
    const char *script = text_of(pool,
                                 "sources=$1\n"
                                 "compile() { %.*s -pipe -I\"$sources\" \"$@\"; }\n"
                                 "link() { compile -o .solver \"$@\" %s\n}\n%s",
                                 first, lines, lines + first + (lines[first] != '\0'), commands);
    return compile(bundle,
                   (const char *[]){"sh", "-c", script, "sh", home_path(pool, "src"), library,
                                    objects[0], objects[1], NULL},
                   ".solver");
}

void require_petsc(FgPool *pool) {
    const char *flags = home_path(pool, "src/mpi/flags.sh");
    if (!succeeds_in(".", (const char *[]){"sh", flags, NULL}))
        stop(FG_BAD_INPUT, NULL, "the solver was not built");
}

/* PETSc may have come after the runtime was built, so this part is compiled on first use. */
static const char *compile_mpi_part(FgPool *pool) {
    Bundle part = {.pool = pool};
    bundle_add_tree(&part, home_path(pool, "src/mpi"), ".", "");
    return compile_with_runtime(&part,
                                "compile -o .solver $(sh flags.sh --cflags) -r -nostdlib *.c",
                                (const char *[2]){NULL});
}

/* Below its heading, loops.c depends only on the sizes, which most changes to a spec leave alone.
 */
static const char *loops_entry(FgPool *pool, const FgText *loops) {
    Digest digest = digest_of_tools(pool);
    digest_text(&digest, strstr(loops->bytes, "*/"));
    const char *entry = cache_entry(pool, digest, ".solver");
    cache_holds(entry); /* marks it as in use */
    return entry;
}

/* The small files share main.c's compiler, and a large one gets its own. loops.c, short but slow to
 * compile, is kept in the cache. The commands of a pipeline run side by side and all hear Ctrl-C;
 * one that fails leaves no object to link. */
const char *compile_quickly(const Bundle *own_files, bool mpi) {
    FgPool *pool = own_files->pool;
    const char *apart = "", *objects = "", *included = "", *loops = NULL;
    for (const FgText *file = own_files->files; file < own_files->files + own_files->count;
         file++) {
        if (!is_solver_source(file)) continue;
        if (strcmp(file->name, "loops.c") == 0) {
            loops = loops_entry(pool, file);
        } else if (file->size < BYTES_WORTH_A_COMPILER) {
            included = text_of(pool, "%s -include %s", included, file->name);
        } else {
            apart = text_of(pool, "%scompile -I" RUNTIME_FOLDER " -c %s -o %s.o | ", apart,
                            file->name, file->name);
            objects = text_of(pool, "%s %s.o", objects, file->name);
        }
    }
    const char *commands = text_of(
        pool,
        "{ [ -f \"$3\" ] || { compile -c loops.c && mv -f loops.o \"$3\"; }; } | %scompile "
        "-I" RUNTIME_FOLDER "%s -c main.c && link main.o%s \"$3\" %s \"$2\"/libruntime.a %s -lm",
        apart, included, objects, mpi ? "\"$4\"" : "",
        mpi ? "$(sh \"$1\"/mpi/flags.sh --libs)" : "");
    return compile_with_runtime(own_files, commands,
                                (const char *[]){loops, mpi ? compile_mpi_part(pool) : NULL});
}

const char *compile_by_make(const Bundle *complete, const char *assignment) {
    return compile(complete,
                   (const char *[]){"make", "-s", "--no-print-directory", assignment, NULL},
                   complete->binary);
}
