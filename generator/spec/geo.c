#include "spec/geo.h"

#include "base/file.h"
#include "spec/geo_inputs.h"
#include "support/files.h"

#include <errno.h>
#include <fcntl.h>
#include <spawn.h>
#include <stdlib.h>
#include <string.h>
#include <sys/wait.h>

extern char **environ;

/* Read after the user's file, so that it overrides the format chosen there. */
static const char OPTIONS[] = "Mesh.MshFileVersion = 4.1;\nMesh.Binary = 0;\n";

bool is_geo(const char *path) { return ends_with(path, ".geo") || ends_with(path, ".GEO"); }

static bool write_options(const char *path, bool save_all, FgError *error) {
    FgFile file;
    if (!fg_file_open(&file, path, error)) return false;
    fprintf(file.stream, "%s%s", OPTIONS, save_all ? "Mesh.SaveAll = 1;\n" : "");
    return fg_file_commit(&file, error);
}

static void append_errors(const char *log_path, FgError *error) {
    FgError ignored;
    FG_SCRATCH(scratch, &ignored);
    FgText log;
    const char *at = fg_read_bytes(&scratch, log_path, &log) ? log.bytes : "";
    for (int shown = 0; shown < 3 && (at = strstr(at, "Error")); shown++) {
        const int length = (int)strcspn(at, "\n\033");
        if (at[length - 1] == '-') break; /* the summary repeats them */
        fg_error_append(error, "\n  %.*s", length, at);
        at += length;
    }
}

typedef struct {
    char *geometry, *options, *mesh, *log;
} Paths;

static bool run_gmsh(FgPool *pool, const Paths *paths, bool save_all, FgText *mesh) {
    FgError *error = pool->error;
    if (!write_options(paths->options, save_all, error)) return false;
    /* -3 stops at the geometry's own dimension. */
    char *words[] = {"gmsh", paths->geometry, paths->options, "-3", "-v", "1", "-o", paths->mesh,
                     NULL};
    posix_spawn_file_actions_t actions;
    posix_spawn_file_actions_init(&actions);
    posix_spawn_file_actions_addopen(&actions, 0, "/dev/null", O_RDONLY, 0);
    posix_spawn_file_actions_addopen(&actions, 1, paths->log, O_WRONLY | O_CREAT | O_TRUNC, 0600);
    posix_spawn_file_actions_adddup2(&actions, 1, 2);
    pid_t child;
    const int failure = posix_spawnp(&child, "gmsh", &actions, NULL, words, environ);
    posix_spawn_file_actions_destroy(&actions);
    if (failure)
        return fg_fail(error, FG_BAD_INPUT,
                       "cannot run gmsh to mesh %s: %s. Install gmsh, or name a .msh file",
                       paths->geometry, strerror(failure));
    int status = 0;
    while (waitpid(child, &status, 0) < 0 && errno == EINTR) continue;
    if (status == 0 && fg_read_bytes(pool, paths->mesh, mesh)) return true;
    fg_error_set(error, FG_BAD_INPUT, "gmsh could not mesh %s", paths->geometry);
    if (status == 0) fg_error_append(error, ": it saved no mesh; does the file have an Exit?");
    if (WIFSIGNALED(status)) fg_error_append(error, ": it ended on signal %d", WTERMSIG(status));
    append_errors(paths->log, error);
    return false;
}

/* With any physical group, Gmsh saves only the groups: if they are all on the boundary, no cells.
 * This looks for an entity of the highest dimension that is in a group. */
static bool lacks_cells(const char *mesh) {
    const char *section = strstr(mesh, "$Entities");
    if (!section) return false;
    char *at = (char *)section + strlen("$Entities");
    long counts[4];
    int top = 0;
    for (int dimension = 0; dimension < 4; dimension++)
        if ((counts[dimension] = strtol(at, &at, 10)) > 0) top = dimension;
    bool grouped[4] = {false};
    for (int dimension = 0; dimension < 4; dimension++)
        for (long i = 0; i < counts[dimension] && (at = strchr(at, '\n')); i++) {
            for (int skipped = 0; skipped < (dimension ? 7 : 4); skipped++) (void)strtod(at, &at);
            grouped[dimension] |= strtol(at, &at, 10) > 0;
        }
    return !grouped[top] && (grouped[0] || grouped[1] || grouped[2]);
}

FgText geo_mesh(Shelf *shelf, const char *path, const char *origin) {
    FgPool *pool = algebra_pool(shelf->algebra);
    FgText mesh;
    if (!fg_read_bytes(pool, path, &mesh)) stop(FG_BAD_INPUT, origin, "%s", pool->error->message);
    geo_note_inputs(shelf, path);

    const char *parent = getenv("TMPDIR");
    char *folder = text_of(pool, "%s/femgen-XXXXXX", parent && *parent ? parent : "/tmp");
    if (!mkdtemp(folder))
        stop(FG_NO_ANSWER, origin, "cannot make the folder %s: %s", folder, strerror(errno));
    const Paths paths = {text_of(pool, "%s%s", path[0] == '-' ? "./" : "", path),
                         text_of(pool, "%s/options.geo", folder),
                         text_of(pool, "%s/mesh.msh", folder), text_of(pool, "%s/log", folder)};
    bool done = run_gmsh(pool, &paths, false, &mesh);
    if (done && lacks_cells(mesh.bytes)) done = run_gmsh(pool, &paths, true, &mesh);
    remove_tree(pool, folder);
    if (!done) stop(pool->error->status, origin, "%s", pool->error->message);
    return mesh;
}
