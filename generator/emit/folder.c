/* Writes a bundle. A list in the folder remembers which files are the generator's. */
#include "emit/bundle.h"

#include "support/files.h"

#include <string.h>
#include <unistd.h>

#define MANIFEST ".femgen-files"

static bool is_listed(FgPool *pool, const char *list, const char *name) {
    return strstr(list, text_of(pool, "\n%s\n", name)) != NULL;
}

static bool bears_the_mark(FgText file) {
    return strncmp(file.bytes, "/* " GENERATED_MARK, strlen("/* " GENERATED_MARK)) == 0;
}

static void write_manifest(FgPool *pool, const char *folder, const char *list) {
    write_file(pool, text_of(pool, "%s/" MANIFEST, folder),
               (FgText){.bytes = list, .size = strlen(list)});
}

static void remove_stale(FgPool *pool, const char *folder, const char *earlier, const char *now) {
    for (const char *line = strchr(earlier, '\n'); line && line[1]; line = strchr(line + 1, '\n')) {
        const char *name = text_of(pool, "%.*s", (int)strcspn(line + 1, "\n"), line + 1);
        if (!is_listed(pool, now, name) && !strstr(name, ".."))
            unlink(text_of(pool, "%s/%s", folder, name));
    }
}

void bundle_write(const Bundle *bundle, const char *folder) {
    FgPool *pool = bundle->pool;
    FgText found;
    const char *earlier =
        fg_read_bytes(pool, text_of(pool, "%s/" MANIFEST, folder), &found) ? found.bytes : "";
    bool *fresh = NEW(pool, bool, bundle->count);
    FgBuffer names;
    fputs("# The files here that femgen wrote, and may write again.\n", buffer_open(&names));
    for (int i = 0; i < bundle->count; i++) {
        const FgText *file = &bundle->files[i];
        const char *path = text_of(pool, "%s/%s", folder, file->name);
        const bool read = fg_read_bytes(pool, path, &found);
        fresh[i] =
            read && found.size == file->size && memcmp(found.bytes, file->bytes, file->size) == 0;
        const bool ours =
            fresh[i] || is_listed(pool, earlier, file->name) || (read && bears_the_mark(found));
        if (!ours && access(path, F_OK) == 0)
            stop(FG_BAD_INPUT, path,
                 "femgen did not write this file, and will not overwrite it; move it, or choose "
                 "another folder");
        fprintf(names.stream, "%s\n", file->name);
    }
    const char *now = buffer_close(&names, pool);
    /* In this order, the list names all that we wrote even if we are killed between two files. */
    remove_stale(pool, folder, earlier, now);
    if (strcmp(earlier, now) != 0) write_manifest(pool, folder, now);
    for (int i = 0; i < bundle->count; i++)
        if (!fresh[i])
            write_file(pool, text_of(pool, "%s/%s", folder, bundle->files[i].name),
                       bundle->files[i]);
}
