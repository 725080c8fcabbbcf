/* The mesh and the shape functions are sketched here, in whole pixels, which print the same in any
 * locale. A solution in one or two dimensions is the solver's own figure, as --out writes it. */
#include "textbook/figures.h"

#include "model/results.h"
#include "model/sampling.h"
#include "output/format.h"
#include "output/scale.h"
#include "study/run.h"

#include <string.h>

enum { WIDTH = 720, MARGIN = 34, MOST_DRAWN_CELLS = 3000, MOST_LABELS = 90, MOST_SURFACES = 16 };
enum { CURVE_STEPS = 64, SURFACE_STEPS = 10, EDGE_STEPS = 6, FRAMES = 5 };

static const char *const colours[] = {"#1f5fa8", "#c2412d", "#2c8a4b",
                                      "#8a4fb0", "#b07a12", "#138a93"};

typedef struct {
    int x, y;
} Pixel;

static FILE *open_picture(FgBuffer *buffer, int height) {
    fprintf(buffer_open(buffer),
            "<svg role=\"img\" width=\"%d\" height=\"%d\" viewBox=\"0 0 %d %d\" fill=\"none\" "
            "font-family=\"Helvetica, Arial, sans-serif\" font-size=\"14\" text-anchor=\"middle\" "
            "stroke-linejoin=\"round\">",
            WIDTH, height, WIDTH, height);
    return buffer->stream;
}

static void close_picture(Page *page, FgBuffer *buffer, const char *caption) {
    fputs("</svg>", buffer->stream);
    page_figure(page, buffer_close(buffer, &page->pool), caption);
}

/* Points are in tenths of a pixel. */
static void put_line(FILE *out, int count, const Pixel *points, const char *colour, int width) {
    fprintf(out, "<path transform=\"scale(.1)\" stroke=\"%s\" stroke-width=\"%d\" d=\"", colour,
            width);
    for (int i = 0; i < count; i++)
        fprintf(out, "%c%d %d", i ? 'L' : 'M', points[i].x, points[i].y);
    fputs("\"/>", out);
}

static void put_label(FILE *out, Pixel at, const char *colour, const char *text) {
    fprintf(out,
            "<text x=\"%d\" y=\"%d\" fill=\"%s\" stroke=\"#fff\" stroke-width=\"5\" "
            "paint-order=\"stroke\">%s</text>",
            at.x / 10, at.y / 10 + 5, colour, text);
}

static Pixel pixel(double x, double y) { return (Pixel){(int)lround(10 * x), (int)lround(10 * y)}; }

/* Shape functions */

static double coordinate_value(Expr atom, void *xi) { return ((const double *)xi)[atom->index]; }

static double value_at(Expr function, double xi, double eta) {
    return expr_evaluate(function, coordinate_value, (double[]){xi, eta, 0});
}

static const char *function_label(Page *page, int dof) {
    return text_of(&page->pool, "N<tspan dy=\"4\" font-size=\"11\">%d</tspan>", dof + 1);
}

static void draw_curves(Page *page, int count, const Expr *functions) {
    enum { HEIGHT = 280, LEFT = 110, SPAN = 500 };
    FgRange range = {0, 1};
    double(*values)[CURVE_STEPS + 1] =
        needed(fg_pool_allocate(&page->pool, (size_t)count, sizeof *values));
    for (int dof = 0; dof < count; dof++) {
        for (int i = 0; i <= CURVE_STEPS; i++)
            values[dof][i] = value_at(functions[dof], (double)i / CURVE_STEPS, 0);
        fg_range_include(&range, values[dof], CURVE_STEPS + 1);
    }
    const double rise = (HEIGHT - 2 * MARGIN) / (range.high - range.low);
    const double zero = MARGIN + rise * range.high;
    FgBuffer buffer;
    FILE *out = open_picture(&buffer, HEIGHT);
    for (int level = 0; level < 2; level++) {
        const double y = zero - level * rise;
        put_line(out, 2, (Pixel[]){pixel(LEFT, y), pixel(LEFT + SPAN, y)}, "#c4c9d0", 10);
        put_label(out, pixel(LEFT - 16, y), "#4a525d", level ? "1" : "0");
        put_label(out, pixel(LEFT + level * SPAN, HEIGHT - 12), "#4a525d",
                  level ? "ξ = 1" : "ξ = 0");
    }
    for (int dof = 0; dof < count; dof++) {
        Pixel curve[CURVE_STEPS + 1];
        int peak = 0;
        for (int i = 0; i <= CURVE_STEPS; i++) {
            curve[i] = pixel(LEFT + (double)(SPAN * i) / CURVE_STEPS, zero - rise * values[dof][i]);
            if (fabs(values[dof][i]) > fabs(values[dof][peak])) peak = i;
        }
        const char *colour = colours[dof % 6];
        put_line(out, CURVE_STEPS + 1, curve, colour, 20);
        curve[peak].y += values[dof][peak] > 0 ? -160 : 140;
        put_label(out, curve[peak], colour, function_label(page, dof));
    }
    close_picture(page, &buffer, "The shape functions, on a cell of length 1.");
}

static void put_surface(FILE *out, Expr function, bool simplex, double left, double base,
                        const char *colour) {
    for (int line = 0; line < 2 * (SURFACE_STEPS + 1); line++) {
        Pixel curve[SURFACE_STEPS + 1];
        const int across = line / 2, count = SURFACE_STEPS + 1 - (simplex ? across : 0);
        for (int i = 0; i < count; i++) {
            const double xi = (double)(line % 2 ? across : i) / SURFACE_STEPS;
            const double eta = (double)(line % 2 ? i : across) / SURFACE_STEPS;
            const double height = function ? value_at(function, xi, eta) : 0;
            curve[i] = pixel(left + 105 * xi + 50 * eta, base + 14 * xi - 44 * eta - 62 * height);
        }
        put_line(out, count, curve, colour, 8);
    }
}

static void draw_surfaces(Page *page, const Element *element, const Expr *functions) {
    enum { PANEL = 180, ABREAST = WIDTH / PANEL };
    const FgShapeInfo *info = fg_shape(element->shape);
    int shown[MOST_SURFACES], count = 0;
    for (int dof = 0; dof < element->dof_count; dof++)
        if (fmpq_is_zero(&element->dofs[dof].point[2]) && count < MOST_SURFACES)
            shown[count++] = dof;
    if (!count) return;
    FgBuffer buffer;
    FILE *out = open_picture(&buffer, (count + ABREAST - 1) / ABREAST * (PANEL - 10));
    for (int k = 0; k < count; k++) {
        const int row = k / ABREAST, spare = count < ABREAST ? ABREAST - count : 0;
        const double left = 12 + PANEL * (k % ABREAST + spare / 2.0);
        const double base = 118 + (PANEL - 10) * row;
        put_surface(out, NULL, info->simplex, left, base, "#d5d9df");
        put_surface(out, functions[shown[k]], info->simplex, left, base, colours[shown[k] % 6]);
        put_label(out, pixel(left + 50, base + 32), "#1b2028", function_label(page, shown[k]));
    }
    close_picture(page, &buffer,
                  info->dimension == 2
                      ? "Shape functions over the reference cell; ξ runs to the right, η back."
                      : "Shape functions of the nodes on the face ζ = 0, over that face.");
}

void draw_shape_functions(Page *page, const Element *element, Algebra *algebra) {
    if (!page->html || element->dof_count > 2 * MOST_SURFACES) return;
    Expr *functions = NEW(&page->pool, Expr, element->dof_count);
    for (int dof = 0; dof < element->dof_count; dof++)
        functions[dof] = element_function(element, dof, coordinates(algebra, EXPR_XI).at);
    if (element->shape == FG_INTERVAL)
        draw_curves(page, element->dof_count, functions);
    else
        draw_surfaces(page, element, functions);
}

/* The mesh */

/* How a mesh lies on the page. Space is seen obliquely, and a network's nodes stand in a ring. */
typedef struct {
    const FgMesh *mesh;
    double low[2], scale, left;
    int height;
    double (*moved)[3]; /* [nodes], added to the vertices; or NULL */
} Sketch;

static void flat_position(const Sketch *sketch, FgEntity cell, const double xi[3], double flat[2]) {
    const FgMesh *mesh = sketch->mesh;
    const FgBlock *block = &mesh->blocks[cell.block];
    double x[3] = {0}, shares[FG_MAX_CELL_NODES], slopes[FG_MAX_CELL_NODES][3];
    if (!mesh->network) fg_cell_position(mesh, cell.block, cell.cell, xi, x);
    for (int v = fg_shape_functions(block->shape, 1, xi, shares, slopes) - 1; v >= 0; v--) {
        const int32_t node = fg_cell_node(block, cell.cell, v);
        const double turn = 2 * M_PI * node / mesh->node_count;
        const double ring[3] = {-cos(turn), 0.6 * sin(turn), 0};
        for (int axis = 0; axis < 3; axis++)
            x[axis] += shares[v] * (mesh->network   ? ring[axis]
                                    : sketch->moved ? sketch->moved[node][axis]
                                                    : 0);
    }
    const bool solid = mesh->space_dimension == 3;
    flat[0] = x[0] + (solid ? 0.45 * x[1] : 0);
    flat[1] = solid ? x[2] + 0.3 * x[1] : x[1];
}

static Pixel on_page(const Sketch *sketch, FgEntity cell, const double xi[3]) {
    double flat[2];
    flat_position(sketch, cell, xi, flat);
    return pixel(sketch->left + sketch->scale * (flat[0] - sketch->low[0]),
                 sketch->height - MARGIN - sketch->scale * (flat[1] - sketch->low[1]));
}

static Sketch sketch_of(const FgMesh *mesh) {
    enum { TALLEST = 380 };
    Sketch sketch = {.mesh = mesh};
    FgRange ranges[2] = {FG_EMPTY_RANGE, FG_EMPTY_RANGE};
    for (int32_t index = 0; index < fg_cell_count(mesh); index++) {
        const FgEntity cell = fg_cell_at(mesh, index);
        const FgShape shape = mesh->blocks[cell.block].shape;
        for (int node = 0; node < fg_lattice_size(shape, 2); node++) {
            double xi[3], flat[2];
            fg_part_centre(shape, fg_shape_node_part(shape, node), xi);
            flat_position(&sketch, cell, xi, flat);
            for (int axis = 0; axis < 2; axis++) fg_range_include(&ranges[axis], &flat[axis], 1);
        }
    }
    const double wide = ranges[0].high - ranges[0].low, tall = ranges[1].high - ranges[1].low;
    sketch.scale = 1 / fmax(wide / (WIDTH - 4 * MARGIN), tall / TALLEST);
    sketch.low[0] = ranges[0].low;
    sketch.low[1] = ranges[1].low;
    sketch.left = (WIDTH - sketch.scale * wide) / 2;
    sketch.height = 2 * MARGIN + (int)lround(sketch.scale * tall);
    return sketch;
}

static void put_edges(FILE *out, const Sketch *sketch, const char *colour) {
    const FgMesh *mesh = sketch->mesh;
    for (int32_t index = 0; index < fg_cell_count(mesh); index++) {
        const FgEntity cell = fg_cell_at(mesh, index);
        const FgBlock *block = &mesh->blocks[cell.block];
        const int steps = block->order > 1 ? EDGE_STEPS : 1;
        for (int e = 0; e < fg_shape(block->shape)->part_count[1]; e++) {
            const FgEmbedding edge = fg_part_embedding(block->shape, 1, e, 0);
            Pixel line[EDGE_STEPS + 1];
            for (int i = 0; i <= steps; i++) {
                double xi[3] = {(double)i / steps};
                fg_embed(&edge, xi, xi);
                line[i] = on_page(sketch, cell, xi);
            }
            put_line(out, steps + 1, line, colour, mesh->dimension == 1 ? 22 : 10);
        }
    }
}

static Pixel node_on_page(const Sketch *sketch, const System *system, const Unknown *unknown) {
    const FgSite site = unknown->site;
    const FgShape shape = sketch->mesh->blocks[site.block].shape;
    const Dof *dof = &system->problem->fields->elements[shape]->dofs[site.point];
    double xi[3];
    for (int r = 0; r < 3; r++) xi[r] = double_of(&dof->point[r]);
    return on_page(sketch, (FgEntity){.cell = site.cell, .block = (uint8_t)site.block}, xi);
}

static void put_dot(FILE *out, Pixel at, int radius, const char *fill) {
    fprintf(out, "<circle cx=\"%d\" cy=\"%d\" r=\"%d\" fill=\"%s\" stroke=\"#1b2028\"/>",
            (at.x + 5) / 10, (at.y + 5) / 10, radius, fill);
}

static bool is_held(const System *system, const Unknown *node) {
    for (int i = 0; i < system->unknown_count; i++)
        if (system->unknowns[i].node == node->node && !system->unknowns[i].field &&
            system->column[i] < 0)
            return true;
    return false;
}

static void put_numbers(Page *page, FILE *out, const Sketch *sketch, System *system) {
    const FgMesh *mesh = sketch->mesh;
    for (int32_t index = 0; index < fg_cell_count(mesh); index++) {
        const FgEntity cell = fg_cell_at(mesh, index);
        double xi[3] = {0.42}; /* off the middle of a line, where a node or a crossing may be */
        const FgShape shape = mesh->blocks[cell.block].shape;
        if (mesh->dimension > 1 || mesh->space_dimension == 1)
            fg_part_centre(shape, fg_part(shape, mesh->dimension, 0), xi);
        Pixel at = on_page(sketch, cell, xi);
        const bool on_a_line = mesh->space_dimension == 1 && !mesh->network;
        at.y += on_a_line || (mesh->dimension > 1 &&
                              system->problem->fields->elements[shape]->dof_count > 8)
                    ? 150
                    : 0;
        put_label(out, at, colours[1],
                  text_of(&page->pool, "(%ld)", (long)fg_cell_tag(mesh, cell.block, cell.cell)));
    }
    system_number(system);
    for (const Unknown *u = system->unknowns; u < system->unknowns + system->unknown_count; u++) {
        if (u->field || !u->leads) continue;
        const Pixel at = node_on_page(sketch, system, u);
        put_dot(out, at, 4, is_held(system, u) ? "#1b2028" : "#fff");
        put_label(out, (Pixel){at.x + (mesh->space_dimension > 1 ? 120 : 0), at.y - 140},
                  colours[0], text_of(&page->pool, "%d", u->node));
    }
}

static bool can_sketch(const Page *page, const Lesson *lesson) {
    return page->html && !lesson->trial.stands_in && lesson->cell_count <= MOST_DRAWN_CELLS;
}

void draw_mesh(Page *page, Lesson *lesson) {
    if (!can_sketch(page, lesson)) return;
    const Sketch sketch = sketch_of(lesson->mesh);
    const int nodes = lesson->numeric.space->fields->numbering.node_count;
    const bool numbered =
        lesson->small && lesson->cell_count <= MOST_LABELS &&
        nodes <= (lesson->mesh->space_dimension > 1 ? MOST_LABELS : MOST_LABELS / 3);
    FgBuffer buffer;
    FILE *out = open_picture(&buffer, sketch.height);
    put_edges(out, &sketch, "#6b7480");
    if (numbered) put_numbers(page, out, &sketch, &lesson->numeric);
    close_picture(page, &buffer,
                  numbered ? "The mesh: nodes in blue, filled where a value is fixed, and cells in "
                             "brackets."
                           : "The mesh, which is too fine to be numbered.");
}

/* The solution */

/* The solver draws no stills in space. So a displacement moves the sketch, and a scalar colours it.
 */
static void draw_in_space(Page *page, Lesson *lesson) {
    const System *system = &lesson->numeric;
    const Table solution = lesson_state(lesson, lesson->trial.model.state[0]);
    const int components = lesson->problem->fields->components;
    const int count = components * system->space->fields->numbering.node_count;
    double *values = NEW(&page->pool, double, count);
    FgRange range = FG_EMPTY_RANGE;
    for (int i = 0; solution.entries && i < count; i++)
        values[i] = exact_approximate(solution.entries[i]);
    fg_range_include(&range, values, count);
    Sketch sketch = sketch_of(lesson->mesh);
    FgBuffer buffer;
    FILE *out = open_picture(&buffer, sketch.height);
    put_edges(out, &sketch, "#c4c9d0");
    const double largest = fmax(fmax(range.high, -range.low), DBL_MIN);
    const double gain = 0.7 * MARGIN / sketch.scale / largest;
    const FgScale scale = fg_scale(range, 10);
    double(*moved)[3] =
        needed(fg_pool_allocate(&page->pool, (size_t)lesson->mesh->node_count, sizeof *moved));
    for (int i = 0; i < count; i++) {
        const Unknown *u = &system->unknowns[i];
        const int32_t vertex =
            fg_site_vertex(lesson->mesh, &system->space->fields->numbering, u->site);
        const int band = (int)fmin(values[i] / scale.step - scale.first, scale.count - 1);
        if (components == 3 && vertex >= 0) moved[vertex][u->axis] = gain * values[i];
        if (components != 3 && !u->axis)
            put_dot(out, node_on_page(&sketch, system, u), 7,
                    text_of(&page->pool, "#%06x", (unsigned)fg_band_colour(scale, band, false)));
    }
    sketch.moved = moved;
    if (components == 3) put_edges(out, &sketch, colours[0]);
    close_picture(page, &buffer,
                  components == 3
                      ? text_of(&page->pool, "The vertices, moved by %s times the solution.",
                                fg_format_rounded(gain, 3).text)
                      : text_of(&page->pool, "The nodal values, from dark at %s to light at %s.",
                                fg_format_rounded(range.low, 4).text,
                                fg_format_rounded(range.high, 4).text));
}

typedef struct {
    FgWriter writer;
    FgSampling *sampling;
} Filming;

static bool add_frame(void *user, double stamp) {
    Filming *filming = user;
    const FgView *view = fg_sampling_view(filming->sampling);
    return view && fg_svg_format.add(&filming->writer, view, stamp);
}

/* Frames need a run of their own. */
static const char *solver_figure(Page *page, Lesson *lesson) {
    const FgAnalysis analysis = lesson->problem->analysis;
    FgModel own, *model = analysis == FG_STEADY ? &lesson->trial.model : &own;
    FgRun run = {0};
    FgBuffer buffer;
    Filming filming = {.writer = {fg_pool(&page->error), &page->error, &fg_svg_format,
                                  .series = analysis == FG_STEADY  ? FG_SERIES_SINGLE
                                            : analysis == FG_MODES ? FG_SERIES_MODES
                                                                   : FG_SERIES_TIME,
                                  .file.stream = buffer_open(&buffer)}};
    if (model == &own) trial_model(&lesson->trial, model);
    bool done = model != &own || fg_run_start(&run, model);
    filming.sampling = fg_sampling_create(&filming.writer.pool, model, fg_svg_format.sampling);
    const FgObserver observer = {&filming, add_frame, .every = (run.stages + FRAMES - 1) / FRAMES};
    done = done && filming.sampling &&
           (model == &own ? fg_run_finish(&run, &observer) : add_frame(&filming, 0));
    FgSummary summary = lesson->trial.summary;
    summary.title = "";
    done = done && fg_svg_format.finish(&filming.writer, &summary);
    const char *text = buffer_close(&buffer, &page->pool);
    fg_pool_free(&filming.writer.pool);
    fg_run_free(&run);
    if (model == &own) fg_model_free(model);
    return done ? strstr(text, "<svg") : NULL;
}

void draw_solution(Page *page, Lesson *lesson) {
    if (!can_sketch(page, lesson) || !lesson->trial.finished) return;
    if (lesson->problem->space_dimension == 3) {
        if (lesson->small) draw_in_space(page, lesson);
        return;
    }
    const char *figure = solver_figure(page, lesson);
    if (figure)
        page_figure(page, figure,
                    lesson->problem->parameter_count ? "The solution, at the defaults."
                                                     : "The solution.");
}
