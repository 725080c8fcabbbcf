#include "command/command.h"
#include "support/files.h"
#include "support/home.h"

#include <stdio.h>
#include <sys/stat.h>

int command_new(int count, char **words) {
    const char *name = read_options(count, words, (const Option[]){{0}}, "the new spec");
    if (!*name || ends_with(name, "/"))
        stop(FG_BAD_INPUT, NULL, "the new spec needs a name, as in `femgen new plate`");
    FgError error;
    FG_SCRATCH(pool, &error);
    const char *path = ends_with(name, ".lua") ? name : text_of(&pool, "%s.lua", name);
    struct stat existing;
    if (lstat(path, &existing) == 0)
        stop(FG_BAD_INPUT, NULL, "'%s' exists already, and is left as it is", path);
    write_file(&pool, path, read_file(&pool, home_path(&pool, "templates/new.lua")));
    printf("Wrote %s. Solve it with `femgen run`.\n"
           "For completion in an editor, add this folder to the Lua language server's library:\n"
           "  %s\n",
           path, home_path(&pool, "templates/annotations"));
    return FG_OK;
}
