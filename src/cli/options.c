#include "cli/options.h"

#include "base/file.h"
#include "base/number.h"
#include "base/suggest.h"
#include "model/parameters.h"

#include <inttypes.h>
#include <string.h>

enum { MAX_THREADS = 1024, MAX_SWEEP = 1000000 };

typedef struct {
    FgPool *pool;
    FgError *error;
    const FgProblem *problem;
    FgOptions *options;
    void *member; /* the one that the option at hand sets, if its row names one */
} Reader;

static bool read_number(Reader *reader, const char *text, double *value) {
    if (fg_parse_number(text, value)) return true;
    return fg_fail(reader->error, FG_BAD_INPUT, "'%s' is not a finite number%s", text,
                   strchr(text, ',') ? "; write decimals with a point" : "");
}

/* "1/3" too, since a spec can say that. */
static bool read_fraction(Reader *reader, char *text, double *value) {
    char *slash = strchr(text, '/');
    if (!slash) return read_number(reader, text, value);
    double divisor;
    *slash = '\0';
    if (!read_number(reader, text, value) || !read_number(reader, slash + 1, &divisor))
        return false;
    *value /= divisor;
    return isfinite(*value) || fg_fail(reader->error, FG_BAD_INPUT, "the value is not finite");
}

static bool read_positive(Reader *reader, char *text, double *value) {
    if (!read_fraction(reader, text, value)) return false;
    return *value > 0 || fg_fail(reader->error, FG_BAD_INPUT, "the value must be positive");
}

static bool read_count(Reader *reader, const char *text, int64_t most, int64_t *count) {
    double value;
    if (!fg_parse_number(text, &value) || value < 1 || value > (double)most ||
        value != floor(value))
        return fg_fail(reader->error, FG_BAD_INPUT, "'%s' is not a whole number from 1 to %" PRId64,
                       text, most);
    *count = (int64_t)value;
    return true;
}

/* Cuts the text at each separator. Returns the number of parts, or `most` + 1 if there are more. */
static int split(char *text, const char *separators, char **parts, int most) {
    int count = 0;
    while (text && count < most) {
        parts[count++] = text;
        text = strpbrk(text, separators);
        if (text) *text++ = '\0';
    }
    return text ? most + 1 : count;
}

/* Of "name=value": finds the parameter and returns the value. */
static char *read_assignment(Reader *reader, char *text, const char *example, int *parameter) {
    char *equals = strrchr(text, '=');
    if (!equals) {
        fg_error_set(reader->error, FG_BAD_INPUT, "expected %s", example);
        return NULL;
    }
    *equals = '\0';
    *parameter = fg_find_parameter(reader->problem, text, reader->error);
    return *parameter < 0 ? NULL : equals + 1;
}

static bool read_set(Reader *reader, char *text) {
    int parameter;
    char *value = read_assignment(reader, text, "NAME=VALUE, as in k=2", &parameter);
    return value && read_fraction(reader, value, &reader->options->parameters[parameter]);
}

static bool read_sweep(Reader *reader, char *text) {
    const char *example = "NAME=FROM:TO:COUNT, as in k=1:10:20";
    FgSweepRange *sweep = &reader->options->sweep;
    if (sweep->count) return fg_fail(reader->error, FG_BAD_INPUT, "a run sweeps one parameter");
    char *parts[3], *range = read_assignment(reader, text, example, &sweep->parameter);
    if (!range) return false;
    if (split(range, ":", parts, 3) != 3)
        return fg_fail(reader->error, FG_BAD_INPUT, "expected %s", example);
    return read_fraction(reader, parts[0], &sweep->from) &&
           read_fraction(reader, parts[1], &sweep->to) &&
           read_count(reader, parts[2], MAX_SWEEP, &sweep->count);
}

static bool read_cells(Reader *reader, char *text) {
    FgRequest *request = &reader->options->request;
    char *parts[3];
    request->cell_axes = split(text, "xX", parts, 3);
    if (request->cell_axes > 3)
        return fg_fail(reader->error, FG_BAD_INPUT, "expected N, NxM or NxMxK");
    for (int axis = 0; axis < request->cell_axes; axis++)
        if (!read_count(reader, parts[axis], FG_MAX_MESH_SIZE, &request->cells[axis])) return false;
    return true;
}

static bool read_text(Reader *reader, char *text) {
    *(const char **)reader->member = text;
    return true;
}

static bool read_refine(Reader *reader, char *text) {
    int64_t count = 0;
    if (strcmp(text, "0") != 0 && !read_count(reader, text, FG_MAX_REFINEMENTS, &count))
        return false;
    reader->options->request.refinements = (int)count;
    return true;
}

static bool read_converge(Reader *reader, char *text) {
    return read_count(reader, text, FG_MAX_REFINEMENTS, &reader->options->converge);
}

static bool needs_time(Reader *reader) {
    return reader->problem->steps->time_order > 0 ||
           fg_fail(reader->error, FG_BAD_INPUT, "%s has no `time`, so it takes no steps",
                   reader->problem->spec);
}

static bool read_time(Reader *reader, char *text) {
    return needs_time(reader) && read_positive(reader, text, reader->member);
}

static bool read_every(Reader *reader, char *text) {
    return needs_time(reader) && read_count(reader, text, INT32_MAX, &reader->options->every);
}

static bool read_out(Reader *reader, char *text) {
    FgOptions *options = reader->options;
    for (int i = 0; i < options->output_count; i++)
        if (strcmp(options->outputs[i], text) == 0) return true;
    options->outputs[options->output_count++] = text;
    return true;
}

static bool read_tolerance(Reader *reader, char *text) {
    double *tolerance = &reader->options->request.tolerance;
    return read_positive(reader, text, tolerance) &&
           (*tolerance < 1 ||
            fg_fail(reader->error, FG_BAD_INPUT, "a relative residual must be less than 1"));
}

static bool read_threads(Reader *reader, char *text) {
    return read_count(reader, text, MAX_THREADS, &reader->options->threads);
}

static bool read_integration(Reader *reader, char *text) {
    static const char *const names[] = {"exact", "quadrature"};
    const int index = FG_FIND_NAME(reader->error, "unknown way to integrate", text, names, 2);
    if (index >= 0) reader->options->request.integration = (FgIntegration)index;
    return index >= 0;
}

typedef struct {
    const char *name, *value, *help;
    bool (*read)(Reader *reader, char *text);
    size_t member; /* in FgOptions; a bool if there is no value */
} Option;

#define IN(member) offsetof(FgOptions, member)

static const Option table[] = {
    {"--set", "NAME=VALUE", "a parameter; may be repeated", read_set, 0},
    {"--sweep", "NAME=A:B:N", "solve for N values from A to B; one CSV row each", read_sweep, 0},
    {"--cells", "N[xM[xK]]", "another size of the built-in mesh", read_cells, 0},
    {"--mesh", "FILE", "another mesh: .msh, or .csv for a network", read_text, IN(request.mesh)},
    {"--refine", "N", "halve every cell N times first", read_refine, 0},
    {"--converge", "N", "solve on N finer meshes too; show the observed orders", read_converge, 0},
    {"--step", "TIME", "the time step", read_time, IN(request.step)},
    {"--stop", "TIME", "the end time", read_time, IN(request.stop)},
    {"--every", "N", "steps between saved frames", read_every, 0},
    {"--out", "FILE", ".csv, .vtu, .pvd, .html or .svg; may be repeated", read_out, 0},
    {"--derived", NULL, "add flux, stress and the like to tables", NULL, IN(derived)},
    {"--export-matrix", "FILE", "the matrix before fixed values, as Matrix Market", read_text,
     IN(matrix_path)},
    {"--solver", "NAME", "auto, band, direct, cg, gmres, bicgstab, matrix-free or petsc", read_text,
     IN(request.solver)},
    {"--tolerance", "1e-8", "bounds the true relative residual", read_tolerance, 0},
    {"--threads", "N", "by default, one for each core", read_threads, 0},
    {"--integration", "HOW", "exact (where there is such a kernel) or quadrature", read_integration,
     0},
    {"--json", NULL, "the summary as one JSON object", NULL, IN(json)},
    {"--benchmark", NULL, "also time a repeated assembly", NULL, IN(benchmark)},
    {"--help", NULL, "this text", NULL, IN(help)},
};
enum { OPTION_COUNT = sizeof table / sizeof *table };

/* Takes "--name value" or "--name=value" from `words`. Returns how many it took, or 0. */
static int read_option(Reader *reader, char **words, int count) {
    char *name = fg_pool_string(reader->pool, words[0]);
    if (!name) return 0;
    char *equals = name[0] == '-' ? strchr(name, '=') : NULL;
    if (equals) *equals = '\0';
    const char *word = strcmp(name, "-h") == 0   ? "--help"
                       : strcmp(name, "-o") == 0 ? "--out"
                                                 : name;
    const int index = FG_FIND_NAME(reader->error, "unknown option", word, table, OPTION_COUNT);
    if (index < 0) return 0;
    const Option *option = &table[index];
    reader->member = (char *)reader->options + option->member;
    if (!option->read) {
        if (equals) return fg_fail(reader->error, FG_BAD_INPUT, "%s takes no value", name);
        *(bool *)reader->member = true;
        return 1;
    }
    const char *given = equals ? equals + 1 : count > 1 ? words[1] : "";
    if (!*given || (!equals && strncmp(given, "--", 2) == 0))
        return fg_fail(reader->error, FG_BAD_INPUT, "%s needs a value: %s %s", name, name,
                       option->value);
    char *value = fg_pool_string(reader->pool, given);
    if (value && option->read(reader, value)) return equals ? 1 : 2;
    fg_error_prefix(reader->error, "%s %s", name, given);
    return 0;
}

static bool check_together(const FgOptions *options, FgError *error) {
    for (int i = 0; i <= options->output_count; i++) {
        const char *path = i < options->output_count ? options->outputs[i] : options->matrix_path;
        if (fg_is_same_file(path, options->request.mesh))
            return fg_fail(error, FG_BAD_INPUT, "cannot write '%s': it is the mesh", path);
    }
    if (options->request.mesh && options->request.cell_axes)
        return fg_fail(error, FG_BAD_INPUT, "give --cells or --mesh, not both");
    if (options->converge && (options->sweep.count || options->output_count ||
                              options->matrix_path || options->benchmark || options->every))
        return fg_fail(error, FG_BAD_INPUT,
                       "--converge prints one table, and does not go with --sweep, --benchmark or "
                       "files; for those on one of its meshes, use --refine N");
    if (options->sweep.count && (options->matrix_path || options->benchmark || options->every))
        return fg_fail(error, FG_BAD_INPUT,
                       "--sweep writes one table, and does not go with --export-matrix, "
                       "--benchmark or --every");
    return true;
}

bool fg_options_read(FgPool *pool, const FgProblem *problem, int argc, char **argv,
                     FgOptions *options) {
    *options = (FgOptions){.parameters = fg_default_parameters(pool, problem),
                           .outputs = FG_NEW(pool, const char *, argc)};
    if (!options->parameters || !options->outputs) return false;
    options->request.parameters = options->parameters;
    Reader reader = {pool, pool->error, problem, options, NULL};
    for (int at = 1; at < argc && !options->help;) {
        const int taken = read_option(&reader, argv + at, argc - at);
        if (!taken) return false;
        at += taken;
    }
    return options->help || check_together(options, pool->error);
}

void fg_options_put_help(FILE *stream, const FgProblem *problem) {
    enum { COLUMN = 26 };
    if (problem->title && *problem->title) fprintf(stream, "%s\n", problem->title);
    fprintf(stream, "Usage: %s [options]\nGenerated by femgen from %s.\n\n", problem->name,
            problem->spec);
    for (const Option *option = table; option < table + OPTION_COUNT; option++) {
        const int used =
            fprintf(stream, "  %s %s", option->name, option->read ? option->value : "");
        fprintf(stream, "%*s%s\n", COLUMN - used, "", option->help);
    }
    fputs(problem->parameter_count ? "\nParameters and their defaults:\n" : "\nNo parameters.\n",
          stream);
    for (int i = 0; i < problem->parameter_count; i++)
        fprintf(stream, "  %s = %s\n", problem->parameters[i].name,
                fg_format_number(problem->parameters[i].value).text);
    fputs("\nExit status: 0 done, 1 no answer, 2 bad input.\n", stream);
}
