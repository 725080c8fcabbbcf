/* femgen explain: the options, and the sections in their order. */
#include "textbook/explain.h"

#include "algebra/parse.h"
#include "command/command.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

enum { ANY = 0, STEADY = 1 << FG_STEADY, TRANSIENT = 1 << FG_TRANSIENT, MODES = 1 << FG_MODES };

typedef struct {
    const char *name, *other_names, *heading;
    void (*explain)(Page *page, Lesson *lesson);
    unsigned analyses;
    bool needs_system;
} Section;

static const Section sections[] = {
    {"problem", "", "The problem", explain_problem, ANY, false},
    {"weak-form", "weak form weak_form", "Weak form", explain_weak_form, ANY, false},
    {"shapes", "shape shape-functions shape_functions basis nodes", "Shape functions and nodes",
     explain_shapes, ANY, false},
    {"element", "elements element-matrices matrices", "Element matrices", explain_element, ANY,
     false},
    {"condensed", "condensation", "Inner nodes eliminated", explain_condensed, STEADY, false},
    {"stencil", "node nodal equations", "The equation at a node", explain_stencil, ANY, false},
    {"system", "assembled assembly", "Assembled system", explain_system, ANY, true},
    {"conditions", "reduced", "System after conditions", explain_conditions, ANY, true},
    {"step", "time", "The step in time", explain_step, TRANSIENT, false},
    {"modes", "eigenvalues", "Modes", explain_modes, MODES, true},
    {"solution", "", "Solution", explain_solution, STEADY, true},
    {"reactions", "", "Reactions", explain_reactions, STEADY, true},
    {"energy", "", "Energy", explain_energy, STEADY, true},
    {"results", "report derived", "Derived and reported values", explain_results, STEADY, true}};

enum { SECTION_COUNT = sizeof sections / sizeof *sections };

static const Section *find_section(FgPool *pool, const char *name) {
    const char *names[SECTION_COUNT];
    for (int i = 0; i < SECTION_COUNT; i++) {
        names[i] = sections[i].name;
        if (strstr(text_of(pool, " %s %s ", names[i], sections[i].other_names),
                   text_of(pool, " %s ", name)))
            return &sections[i];
    }
    stop_unknown(NULL, "section", name, names, SECTION_COUNT);
}

static void set_parameter(Problem *problem, const char *setting) {
    FgPool *pool = algebra_pool(problem->algebra);
    const char *equals = strchr(setting, '=');
    if (!equals) stop(FG_BAD_INPUT, NULL, "--set takes NAME=VALUE, not '%s'", setting);
    const char *name = text_of(pool, "%.*s", (int)(equals - setting), setting);
    const char **names = NEW(pool, const char *, problem->parameter_count);
    for (int i = 0; i < problem->parameter_count; i++) {
        names[i] = problem->parameters[i].name;
        if (strcmp(names[i], name) != 0) continue;
        const Expr value = parse_expression(problem->algebra, equals + 1, "--set").value;
        if (value->contains & HAS(EXPR_SYMBOL) || !isfinite(expr_evaluate(value, NULL, NULL)))
            stop(FG_BAD_INPUT, "--set", "'%s' is not a number", equals + 1);
        problem_set_default(problem, i, value);
        return;
    }
    stop_unknown("--set", "parameter", name, names, problem->parameter_count);
}

static void set_cells(Problem *problem, const char *text) {
    if (!is_even_grid(problem))
        stop(FG_BAD_INPUT, "--cells", "the mesh is not an even interval, rectangle or box");
    const char *at = text;
    for (int axis = 0; axis < problem->dimension; axis++) {
        char *end;
        const long count = strtol(at, &end, 10);
        const bool last = axis + 1 == problem->dimension, same = !strchr(text, 'x');
        if (count < 1 || *end != (last || same ? '\0' : 'x'))
            stop(FG_BAD_INPUT, "--cells", "'%s' is not N, or one count for each axis as in 4x2",
                 text);
        problem->mesh_spec.cells[axis] = expr_integer(problem->algebra, count);
        if (!same) at = end + 1;
    }
}

/* --set may be given many times, which read_options does not allow for. */
static int take_settings(int count, char **words, const char **settings, int *setting_count) {
    int kept = 0;
    for (int i = 0; i < count; i++)
        if (strcmp(words[i], "--set") == 0 && i + 1 < count)
            settings[(*setting_count)++] = words[++i];
        else if (strncmp(words[i], "--set=", 6) == 0)
            settings[(*setting_count)++] = words[i] + 6;
        else
            words[kept++] = words[i];
    return kept;
}

static bool has_inner_unknowns(const Lesson *lesson) {
    return lesson_inner_unknowns(lesson, lesson->mesh->blocks[0].shape) != NULL;
}

/* In a whole explanation, a section with nothing to show is dropped. */
static bool has_content(Lesson *lesson, const Section *section) {
    const Problem *problem = lesson->problem;
    if (section->needs_system && section->explain != explain_system &&
        (!lesson->small || lesson->equation.nonlinear))
        return false;
    if (section->explain == explain_condensed)
        return has_inner_unknowns(lesson) && !lesson->equation.nonlinear;
    if (section->explain == explain_stencil || section->explain == explain_system)
        return !lesson->equation.nonlinear;
    if (section->explain == explain_solution || section->analyses != STEADY) return true;
    system_solve(&lesson->numeric);
    if (!lesson->numeric.solution.entries) return false;
    if (section->explain == explain_reactions) return problem->fixed_count > 0;
    if (section->explain == explain_energy) return lesson->equation.symmetric;
    return problem->derived.count + problem->reported.count > 0;
}

static void write_sections(Page *page, Lesson *lesson, const Section *only) {
    const Problem *problem = lesson->problem;
    page_title(page, problem->title && *problem->title ? problem->title : problem->name);
    note_rounded_numbers(page, lesson);
    json_numbering(page, lesson);
    for (const Section *section = sections; section < sections + SECTION_COUNT; section++) {
        const bool applies = !section->analyses || section->analyses & 1u << problem->analysis;
        if (only ? section != only : !applies || !has_content(lesson, section)) continue;
        page_heading(page, section->heading);
        ring_allow(lesson->symbolic.discrete.ring, STEP_WORK);
        ring_allow(lesson->numeric.discrete.ring, STEP_WORK);
        if (!applies)
            page_note(page, "This section is for %s problems.",
                      section->analyses == STEADY      ? "steady"
                      : section->analyses == TRANSIENT ? "transient"
                                                       : "modal");
        else if (!section->needs_system || is_worked_in_full(page, lesson))
            section->explain(page, lesson);
    }
    if (ring_assumed(lesson->symbolic.discrete.ring))
        page_note(page, "Where a formula depends on a sign, a root or a comparison, it holds for "
                        "parameters that compare as their defaults do.");
}

int command_explain(int count, char **words) {
    const char *format = NULL, *only = NULL, *mesh = NULL, *cells = NULL, *unused;
    const Option options[] = {{"--format", &format, NULL}, {"--only", &only, NULL},
                              {"--mesh", &mesh, NULL},     {"--cells", &cells, NULL},
                              {"--set", &unused, NULL},    {0}};
    const char **settings = (const char **)needed(calloc((size_t)count + 1, sizeof *settings));
    int setting_count = 0;
    count = take_settings(count, words, settings, &setting_count);
    const char *path = read_options(count, words, options, "a spec");
    Page *page = page_open(format);
    const Section *section = only ? find_section(&page->pool, only) : NULL;
    Problem *problem = problem_read(path, mesh);
    for (int i = 0; i < setting_count; i++) set_parameter(problem, settings[i]);
    free((void *)settings);
    if (cells) set_cells(problem, cells);
    Lesson *lesson = lesson_open(problem);
    page_use_problem(page, problem);
    write_sections(page, lesson, section);
    page_close(page);
    const System *system = &lesson->numeric;
    if (system->solved && system->undetermined >= 0)
        stop(FG_NO_ANSWER, problem->path,
             "the system is singular: nothing holds %s; fix a value in each connected piece, and "
             "every rigid motion",
             system->discrete.unknowns[system->undetermined].name);
    lesson_close(lesson);
    return FG_OK;
}
