/* Writes a bundle. A list in the folder remembers which files are the generator's. */
#include "emit/bundle.h"

#include "support/files.h"

#include <string.h>
#include <unistd.h>

#define MANIFEST ".femgen-files"

static bool bears_the_mark(FgText file) {
    return strncmp(file.bytes, "/* " GENERATED_MARK, strlen("/* " GENERATED_MARK)) == 0;
}

void bundle_write(const Bundle *bundle, const char *folder) {
    FgPool *pool = bundle->pool;
    FgText found;
    const char *manifest = text_of(pool, "%s/" MANIFEST, folder);
    const char *listed = fg_read_bytes(pool, manifest, &found) ? found.bytes : "";
    const Texts earlier = lines_of(pool, listed);
    bool *fresh = NEW(pool, bool, bundle->count);
    Texts names = {0};
    texts_add(pool, &names, "# The files here that femgen wrote, and may write again.");
    for (int i = 0; i < bundle->count; i++) {
        const FgText *file = &bundle->files[i];
        const char *path = text_of(pool, "%s/%s", folder, file->name);
        const bool read = fg_read_bytes(pool, path, &found);
        fresh[i] =
            read && found.size == file->size && memcmp(found.bytes, file->bytes, file->size) == 0;
        const bool ours =
            fresh[i] || texts_find(earlier, file->name) > 0 || (read && bears_the_mark(found));
        if (!ours && access(path, F_OK) == 0)
            stop(FG_BAD_INPUT, path,
                 "femgen did not write this file, and will not overwrite it; move it, or choose "
                 "another folder");
        texts_add(pool, &names, file->name);
    }
    const char *now = text_of(pool, "%s\n", texts_join(pool, names, "\n"));
    /* In this order, the list names all that we wrote even if we are killed between two files. */
    for (int i = 1; i < earlier.count; i++)
        if (texts_find(names, earlier.items[i]) < 0 && !strstr(earlier.items[i], ".."))
            unlink(text_of(pool, "%s/%s", folder, earlier.items[i]));
    if (strcmp(listed, now) != 0) write_text(pool, manifest, now);
    for (int i = 0; i < bundle->count; i++)
        if (!fresh[i])
            write_file(pool, text_of(pool, "%s/%s", folder, bundle->files[i].name),
                       bundle->files[i]);
}
