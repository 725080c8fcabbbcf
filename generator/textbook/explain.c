/* femgen explain: the options, and the sections in their order. */
#include "textbook/explain.h"

#include "algebra/parse.h"
#include "command/command.h"
#include "textbook/figures.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

enum { ANY = 0, STEADY = 1 << FG_STEADY, TRANSIENT = 1 << FG_TRANSIENT, MODES = 1 << FG_MODES };

/* What a section needs of the problem. Each level includes those before it. */
typedef enum { NOTHING, LINEAR, SMALL, SOLVED } Need;

typedef struct {
    const char *name, *other_names, *heading;
    void (*explain)(Page *page, Lesson *lesson);
    unsigned analyses;
    Need need;
} Section;

static const Section sections[] = {
    {"problem", "", "The problem", explain_problem, ANY, NOTHING},
    {"weak-form", "weak form weak_form", "Weak form", explain_weak_form, ANY, NOTHING},
    {"shapes", "shape shape-functions shape_functions basis nodes", "Shape functions and nodes",
     explain_shapes, ANY, NOTHING},
    {"strains", "gauss quadrature isoparametric B D", "The matrices B and D", explain_strains, ANY,
     LINEAR},
    {"element", "elements element-matrices matrices", "Element matrices", explain_element, ANY,
     NOTHING},
    {"condensed", "condensation", "Inner nodes eliminated", explain_condensed, STEADY, NOTHING},
    {"stencil", "node nodal equations", "The equation at a node", explain_stencil, ANY, LINEAR},
    {"system", "assembled assembly connectivity", "Assembled system", explain_system, ANY, SMALL},
    {"conditions", "reduced", "System after conditions", explain_conditions, ANY, SMALL},
    {"newton", "nonlinear", "Newton's method", explain_newton, STEADY, NOTHING},
    {"step", "time steps", "The step in time", explain_step, TRANSIENT, NOTHING},
    {"modes", "eigenvalues", "Modes", explain_modes, MODES, SMALL},
    {"solution", "", "Solution", explain_solution, STEADY, SOLVED},
    {"reactions", "", "Reactions", explain_reactions, STEADY, SOLVED},
    {"energy", "", "Energy", explain_energy, STEADY, SOLVED},
    {"results", "report derived", "Derived and reported values", explain_results, STEADY, SOLVED}};

enum { SECTION_COUNT = sizeof sections / sizeof *sections };

static const Section *find_section(FgPool *pool, const char *name) {
    for (const Section *section = sections; section < sections + SECTION_COUNT; section++)
        if (strstr(text_of(pool, " %s ", section->other_names), text_of(pool, " %s ", name)))
            return section;
    return &sections[ONE_OF(NULL, "section", name, sections, SECTION_COUNT)];
}

static void set_parameter(Problem *problem, const char *setting) {
    FgPool *pool = algebra_pool(problem->algebra);
    const char *equals = strchr(setting, '=');
    if (!equals) stop(FG_BAD_INPUT, NULL, "--set takes NAME=VALUE, not '%s'", setting);
    const char *name = text_of(pool, "%.*s", (int)(equals - setting), setting);
    const int parameter =
        ONE_OF("--set", "parameter", name, problem->parameters, problem->parameter_count);
    const Expr value = parse_expression(problem->algebra, equals + 1, "--set").value;
    if (value->contains & HAS(EXPR_SYMBOL) || !isfinite(expr_evaluate(value, NULL, NULL)))
        stop(FG_BAD_INPUT, "--set", "'%s' is not a number", equals + 1);
    problem->parameters[parameter].value = value;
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

/* What keeps a section from being shown, in prose; or NULL. */
static const char *unmet(Page *page, Lesson *lesson, const Section *section) {
    System *system = &lesson->numeric;
    const char *const steps = section->analyses == TRANSIENT ? "transient" : "modal";
    if (section->analyses && !(section->analyses & 1u << lesson->problem->analysis))
        return page_prose(page, "This section is for %s problems.",
                          section->analyses == STEADY ? "steady" : steps);
    if (section->need >= LINEAR && lesson->nonlinear)
        return "The problem is nonlinear, so it has no exact system or solution to show.";
    if (section->need >= SMALL && !lesson->small)
        return page_prose(
            page,
            "The mesh is too large to work by hand, with more than %d unknowns. Left out: the "
            "assembled system, the conditions, the solution and all that follows from it. Take a "
            "smaller mesh%s, or solve this one with femgen run.",
            MOST_UNKNOWNS, lesson->even ? " with --cells" : "");
    if (section->need < SOLVED) return NULL;
    system_solve(system);
    if (system->undetermined)
        return page_prose(
            page, "The system is singular, so there is no one solution: nothing holds $%s$.",
            system->undetermined->name);
    if (lesson->trial.refused)
        return "There is no solution to show, since the solver refuses this problem.";
    if (system->solution.entries) return NULL;
    if (system_obstacle(system))
        return page_prose(
            page,
            "There is no exact solution to show, since %s. femgen run finds it in floating point.",
            system_obstacle(system));
    return "The solution is left out: it is too much work in exact arithmetic. femgen run finds it "
           "in floating point.";
}

/* In a whole explanation, a section with nothing to show is dropped. The system and the solution
 * stay, to say why they and what follows are missing. */
static bool has_content(const Lesson *lesson, const Section *section, bool met) {
    const Problem *problem = lesson->problem;
    if (section->explain == explain_system) return !lesson->nonlinear;
    if (section->explain == explain_solution)
        return problem->analysis == FG_STEADY && lesson->small;
    if (section->explain == explain_newton) return met && lesson->nonlinear;
    if (section->explain == explain_strains) return met && has_strains(lesson);
    if (section->explain == explain_condensed)
        return met && !lesson->nonlinear && lesson_inner_unknowns(lesson, lesson->shape);
    if (section->explain == explain_reactions) return met && problem->fixed_count > 0;
    if (section->explain == explain_energy) return met && lesson->equation.symmetric;
    if (section->explain == explain_results)
        return met && problem->derived.count + problem->reported.count > 0;
    return met;
}

static void write_sections(Page *page, Lesson *lesson, const Section *only) {
    const Problem *problem = lesson->problem;
    page_title(page, problem->title && *problem->title ? problem->title : problem->name);
    note_rounded_numbers(page, lesson);
    if (lesson->trial.untried)
        page_note(page,
                  "Not checked here, as too much work: %s. femgen run may still refuse this "
                  "problem, or warn of it.",
                  lesson->trial.untried);
    json_numbering(page, lesson);
    bool drawn = false;
    for (const Section *section = sections; section < sections + SECTION_COUNT; section++) {
        if (only && section != only) continue;
        const char *reason = unmet(page, lesson, section);
        if (!only && !has_content(lesson, section, !reason)) continue;
        page_heading(page, section->heading);
        ring_allow(lesson->ring, STEP_WORK);
        ring_allow(lesson->numeric.ring, STEP_WORK);
        if (reason)
            page_note(page, "%p", reason);
        else
            section->explain(page, lesson);
        if (reason && section->explain == explain_solution && problem->analysis == FG_STEADY)
            show_solver_values(page, lesson);
        if (section->explain == explain_solution && problem->analysis == FG_STEADY) {
            draw_solution(page, lesson);
            drawn = true;
        }
    }
    if (!drawn && (!only || only->analyses)) draw_solution(page, lesson);
    if (*lesson->symbolic.by_rule || *lesson->numeric.by_rule)
        page_note(page, "Where a table has no exact integral, it is the exact sum of the solver's "
                        "quadrature rule, and all that follows is exact for that sum.");
    if (ring_assumed(lesson->ring))
        page_note(page, "Where a formula depends on a sign, a root or a comparison, it holds for "
                        "parameters that compare as their defaults do.");
}

int command_explain(int count, char **words) {
    const char *format = NULL, *only = NULL, *mesh = NULL, *cells = NULL, *setting;
    const Option options[] = {{"--format", &format, NULL}, {"--only", &only, NULL},
                              {"--mesh", &mesh, NULL},     {"--cells", &cells, NULL},
                              {"--set", &setting, NULL},   {0}};
    const char *path = read_options(count, words, options, "a spec");
    Page *page = page_open(format);
    const Section *section = only ? find_section(&page->pool, only) : NULL;
    Problem *problem = problem_read(path, mesh);
    for (int at = 0; (setting = next_value(count, words, "--set", &at));)
        set_parameter(problem, setting);
    if (cells) set_cells(problem, cells);
    Lesson *lesson = lesson_open(problem, TRY_SOLVE);
    page->notation.problem = problem;
    write_sections(page, lesson, section);
    page_close(page);
    trial_stop_if_refused(&lesson->trial);
    if (lesson->numeric.undetermined) /* round-off may have hidden it from the solver */
        stop(FG_NO_ANSWER, problem->path,
             "the system is singular: nothing holds %s; fix a value in each connected piece, and "
             "every rigid motion",
             lesson->numeric.undetermined->name);
    lesson_close(lesson);
    return FG_OK;
}
