#include "emit/bundle.h"

#include "emit/emitter.h"
#include "support/files.h"
#include "support/home.h"

#include <ctype.h>
#include <string.h>

/* No solver's own header can have this name, which is no C identifier. */
#define TABLES "kernel-tables.h"

static void add_text(Bundle *bundle, const char *name, const char *text) {
    *APPEND(bundle->pool, bundle->files, bundle->count) = (FgText){name, text, strlen(text)};
}

static const char *prefix_for(FgPool *pool, const char *name) {
    const char *letters = c_letters(pool, name);
    const bool taken = strcmp(letters, "contract") == 0 || strcmp(letters, "fg") == 0 ||
                       strncmp(letters, "fg_", 3) == 0;
    return isalpha(letters[0]) && !taken ? letters : text_of(pool, "solver_%s", letters);
}

static const char *binary_for(FgPool *pool, const char *name) {
    const bool taken = strcmp(name, RUNTIME_FOLDER) == 0 || strcmp(name, "Makefile") == 0 ||
                       strcmp(name, "makefile") == 0 || strcmp(name, "GNUmakefile") == 0 ||
                       name[0] == '.' || strchr(name, '\n') || ends_with(name, ".c") ||
                       ends_with(name, ".h") || ends_with(name, ".mk") || ends_with(name, ".md");
    return taken ? text_of(pool, "%s_solver", c_letters(pool, name)) : name;
}

/* Puts escapes[i] for specials[i]. */
static const char *escaped(FgPool *pool, const char *text, const char *specials,
                           const char *const *escapes) {
    FgBuffer result;
    FILE *out = buffer_open(&result);
    for (; *text; text++) {
        const char *special = strchr(specials, *text);
        special ? fputs(escapes[special - specials], out) : fputc(*text, out);
    }
    return buffer_close(&result, pool);
}

/* The user's text, as the template's language needs it. In a Makefile that is one shell word. */
static const char *as_text_in(FgPool *pool, const char *template, const char *text) {
    if (ends_with(template, ".md"))
        return escaped(pool, text, "<>&\n", (const char *[]){"&lt;", "&gt;", "&amp;", " "});
    if (strcmp(template, "Makefile") != 0) return c_comment(pool, text);
    return text_of(
        pool, "'%s'",
        escaped(pool, text, "'$#\n\\", (const char *[]){"'\\''", "$$", "\\#", " ", "'\"\\\\\"'"}));
}

bool is_solver_source(const FgText *file) {
    return ends_with(file->name, ".c") && strcmp(file->name, "main.c") != 0;
}

static void add_template(Bundle *bundle, const Problem *problem, const char *template,
                         const char *name, bool mpi) {
    FgPool *pool = bundle->pool;
    const char *path = home_path(pool, text_of(pool, "templates/%s", template));
    texts_add(pool, &bundle->templates, path);
    const char *sources = ""; /* the Makefile comes right after the problem's own files */
    for (int i = 0; i < bundle->count; i++)
        if (is_solver_source(&bundle->files[i]))
            sources = text_of(pool, "%s %s", sources, bundle->files[i].name);
    const char *const fillings[][2] = {
        {"@PREFIX@", bundle->prefix},
        {"@NAME@", as_text_in(pool, template, bundle->binary)},
        {"@TITLE@", as_text_in(pool, template, problem->title ? problem->title : problem->name)},
        {"@HALF_BAND@",
         text_of(pool, "%d", has_sweeps(problem) ? local_size(problem, FG_INTERVAL) - 1 : 0)},
        {"@SOURCES@", sources},
        {"@MPI@", mpi ? "1" : ""}};
    const size_t count = sizeof fillings / sizeof *fillings;
    FgBuffer text;
    FILE *out = buffer_open(&text);
    for (const char *c = read_file(pool, path).bytes; *c;) {
        size_t k = *c == '@' ? 0 : count;
        while (k < count && strncmp(c, fillings[k][0], strlen(fillings[k][0])) != 0) k++;
        k < count ? fputs(fillings[k][1], out) : fputc(*c, out);
        c += k < count ? strlen(fillings[k][0]) : 1;
    }
    add_text(bundle, name, buffer_close(&text, pool));
}

static FILE *open_source(FgBuffer *buffer, const Emitter *emitter, const char *contents,
                         const char *includes) {
    const Problem *problem = emitter->problem;
    fprintf(buffer_open(buffer),
            "/* " GENERATED_MARK
            " from %s; edits are lost at the next `femgen generate`.\n *\n * %s\n * %s */\n%s",
            c_comment(emitter->pool, without_folders(problem->path)),
            c_comment(emitter->pool, problem->title ? problem->title : problem->name), contents,
            includes);
    return buffer->stream;
}

Bundle bundle_of(FgPool *pool, const Problem *problem) {
    Bundle bundle = {.pool = pool,
                     .prefix = prefix_for(pool, problem->name),
                     .binary = binary_for(pool, problem->name)};
    const Description *described = describe(problem);
    Emitter emitter = {.problem = problem,
                       .contract = &described->contract,
                       .pool = pool,
                       .prefix = bundle.prefix};
    FgBuffer kernels, general, tables, loops, description;
    emitter.kernels =
        open_source(&kernels, &emitter,
                    "The element tensors, on the kinds of cell that the spec's mesh has. A `real` "
                    "holds one number\n"
                    " * for each of several cells; contract/kernel.h says what a kernel is given. "
                    "At each point iq of a\n"
                    " * rule, G holds the coefficients on the reference cell, times the weight.",
                    "#include \"assembly/contraction.h\"\n#include \"" TABLES "\"\n");
    emitter.general =
        open_source(&general, &emitter,
                    "The integrals of kernels.c by quadrature alone, for any other cell that a "
                    "mesh may bring,\n"
                    " * and those that are seldom taken.",
                    "#include \"assembly/contraction.h\"\n");
    emitter.tables = open_source(
        &tables, &emitter, "The quadrature rules of kernels.c, and functions at their points.", "");
    emitter.loops =
        open_source(&loops, &emitter, "The loops about the kernels, at this problem's sizes.",
                    "#include \"assembly/loops.h\"\n#include \"solve/line/condense.h\"\n");
    emitter.description = open_source(
        &description, &emitter,
        "The coefficients, elements, mesh, conditions and results, as contract.h describes them.",
        "#include \"base/embed.h\"\n#include \"contract.h\"\n\n#include <string.h>\n");
    emit_problem(&emitter);
    map_free(&emitter.written);
    add_text(&bundle, "kernels.c", buffer_close(&kernels, pool));
    add_text(&bundle, "general.c", buffer_close(&general, pool));
    add_text(&bundle, TABLES, buffer_close(&tables, pool));
    add_text(&bundle, "loops.c", buffer_close(&loops, pool));
    add_text(&bundle, "problem.c", buffer_close(&description, pool));
    add_template(&bundle, problem, "main.c", "main.c", false);
    if (has_sweeps(problem)) add_template(&bundle, problem, "sweeps.c", "sweeps.c", false);
    const FgText *mesh = &problem->mesh_spec.source.file;
    if (mesh->bytes)
        *APPEND(pool, bundle.files, bundle.count) =
            (FgText){RUNTIME_FOLDER "/" EMBEDDED_MESH, mesh->bytes, mesh->size};
    return bundle;
}

void bundle_add_tree(Bundle *bundle, const char *path, const char *name, const char *left_out) {
    FgPool *pool = bundle->pool;
    if (!is_folder(path)) {
        FgText file = read_file(pool, path);
        file.name = name;
        *APPEND(pool, bundle->files, bundle->count) = file;
        return;
    }
    const Texts listing = list_folder(pool, path, "");
    for (int i = 0; i < listing.count; i++)
        if (strcmp(listing.items[i], left_out) != 0 && !ends_with(listing.items[i], "~"))
            bundle_add_tree(bundle, text_of(pool, "%s/%s", path, listing.items[i]),
                            text_of(pool, "%s/%s", name, listing.items[i]), "");
}

void bundle_complete(Bundle *bundle, const Problem *problem, bool mpi) {
    FgPool *pool = bundle->pool;
    static const char *const templates[] = {"Makefile", "flags.mk", "README.md", "api.c",
                                            "example.c"};
    for (size_t i = 0; i < sizeof templates / sizeof *templates; i++)
        add_template(bundle, problem, templates[i], templates[i], mpi);
    add_template(bundle, problem, "api.h", text_of(pool, "%s.h", bundle->prefix), mpi);
    bundle_add_tree(bundle, home_path(pool, "src"), RUNTIME_FOLDER, mpi ? "" : "mpi");
    bundle_add_tree(bundle, home_path(pool, "templates/viewer"), RUNTIME_FOLDER "/viewer", "");
}
