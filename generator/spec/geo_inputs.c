/* The script is not run, only split into words. A file that it names by a plain string is followed,
 * and any other way to reach outside it is UNKNOWN_INPUT. */
#include "spec/geo_inputs.h"

#include "support/files.h"

#include <ctype.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

/* Files that include each other by ever longer paths end here. */
enum { DEEPEST_INCLUDE = 16 };

/* Each list has a blank at both ends. The last word is STEP's, for a part in another file. */
static const char READERS[] = " Include Merge MergeWithBoundingBox ShapeFromFile ListFromFile ";
static const char OUTSIDE[] = " GetEnv System SystemCall NonBlockingSystemCall CommandLine Plugin "
                              "OnelabRun Today Cpu Memory TotalMemory DOCUMENT_FILE ";

static bool is_among(const char *list, const char *word, size_t length) {
    for (const char *at = list; at[1]; at = strchr(at + 1, ' '))
        if (strncmp(at + 1, word, length) == 0 && at[length + 1] == ' ') return true;
    return false;
}

/* As FileExists and a field's FileName do. Mesh.MshFileVersion does not. */
static bool speaks_of_file(const char *word, size_t length) {
    for (size_t i = 0; i + 4 <= length; i++)
        if (memcmp(word + i, "File", 4) == 0) return !is_among(" MshFileVersion ", word, length);
    return false;
}

static bool is_quote(char c) { return c == '"' || c == '\''; }

static bool is_in_word(char c) { return isalnum((unsigned char)c) || c == '_'; }

static const char *past(const char *at, const char *end) {
    const char *found = strstr(at, end);
    return found ? found + strlen(end) : at + strlen(at);
}

static const char *past_token(const char *at) {
    if (is_quote(*at)) return past(at + 1, *at == '"' ? "\"" : "'");
    if (at[0] == '/' && at[1] == '/') return past(at, "\n");
    if (at[0] == '/' && at[1] == '*') return past(at + 2, "*/");
    if (!is_in_word(*at)) return at + 1;
    while (is_in_word(*at)) at++;
    return at;
}

/* The file that is named at `at`, beside the script that names it; NULL if it is computed. */
static const char *named_file(FgPool *pool, const char *script, const char *at) {
    at += strspn(at, " \t\r\n([");
    const int length = is_quote(*at) ? (int)(past_token(at) - at) - 2 : 0;
    if (length <= 0) return NULL;
    const int folder = at[1] == '/' ? 0 : (int)(without_folders(script) - script);
    return text_of(pool, "%.*s%.*s", folder, script, length, at + 1);
}

/* Gmsh takes a file with any unknown ending for a script, so each is searched as one. */
static void note_script(Shelf *shelf, const char *path, int depth) {
    FgPool *pool = algebra_pool(shelf->algebra);
    if (texts_find(shelf->inputs, path) >= 0) return;
    shelf_note_input(shelf, path);
    FgError ignored;
    FG_SCRATCH(scratch, &ignored);
    FgText text;
    if (!fg_read_bytes(&scratch, path, &text)) return;
    note_script(shelf, text_of(pool, "%s.opt", path), depth); /* Gmsh merges it unasked */
    for (const char *at = text.bytes, *end; *at; at = end) {
        end = past_token(at);
        if (!isalpha((unsigned char)*at)) continue;
        const size_t length = (size_t)(end - at);
        const bool reads = is_among(READERS, at, length);
        const char *file = reads && depth < DEEPEST_INCLUDE ? named_file(pool, path, end) : NULL;
        if (file && access(file, F_OK) == 0)
            note_script(shelf, file, depth + 1);
        else if (reads || is_among(OUTSIDE, at, length) || speaks_of_file(at, length))
            shelf_note_input(shelf, UNKNOWN_INPUT);
    }
}

void geo_note_inputs(Shelf *shelf, const char *path) {
    FgPool *pool = algebra_pool(shelf->algebra);
    const char *home = getenv("GMSH_HOME") ? getenv("GMSH_HOME") : getenv("HOME");
    note_script(shelf, path, 0);
    if (!home) return;
    shelf_note_input(shelf, text_of(pool, "%s/.gmshrc", home));
    shelf_note_input(shelf, text_of(pool, "%s/.gmsh-options", home));
}
