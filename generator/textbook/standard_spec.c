/* A standard form as a spec of one cell: the way to a structure's equation, and to kernels. */
#include "textbook/standard.h"

#include "base/number.h"
#include "textbook/formula.h"

#include <errno.h>
#include <string.h>

enum { ELEMENT_WORK = 80000000 };

static void put_element(FILE *out, const Element *element, Algebra *algebra) {
    Ring *ring = ring_create(algebra, NULL, NULL);
    const Notation plain = {ring_pool(ring), SYNTAX_TEXT, NULL};
    const FgShapeInfo *info = fg_shape(element->shape);
    ring_allow(ring, ELEMENT_WORK);
    fprintf(out, "element { name = 'Audited', cell = '%s', space = {", info->name);
    for (int k = 0; k < element->dof_count; k++) {
        const Expr function = element_function(element, k, coordinates(algebra, EXPR_X).at);
        fprintf(out, "%s, ", write_spread(&plain, exact_of(ring, function)));
    }
    fputs("}, dofs = {", out);
    for (const Dof *dof = element->dofs; dof < element->dofs + element->dof_count; dof++) {
        fputs(dof->derivative ? "slope_at{" : "value_at{", out);
        for (int r = 0; r < info->dimension; r++)
            fprintf(out, "%s, ", rational_text(plain.pool, &dof->point[r]));
        fputs("}, ", out);
    }
    fputs("} }", out);
    ring_free(ring);
}

/* The defaults are the reference cell, moved off the axis. */
static void put_point(FILE *out, int number, const double *xi, int axes) {
    fputc('{', out);
    for (int axis = 0; axis < axes && axis < 3; axis++)
        fprintf(out, "param('%c_%d', %s), ", 'x' + axis, number,
                fg_format_number(1 + xi[axis]).text);
    fputs("}", out);
}

static void put_mesh(FILE *out, FgShape shape, int count, int axes) {
    fprintf(out, "mesh = mesh { cell = '%s', nodes = {", fg_shape(shape)->name);
    for (int node = 0; node < count; node++) {
        double xi[3];
        fg_part_centre(shape, fg_shape_node_part(shape, node), xi);
        put_point(out, node + 1, xi, axes);
        fputs(", ", out);
    }
    fputs("}, cells = {{", out);
    for (int node = 0; node < count; node++) fprintf(out, "%d, ", node + 1);
    fputs("}} },\n", out);
}

static void put_spec(FILE *out, const Standard *standard, int axes, bool own_element) {
    const Element *element = standard->element;
    const StandardForm *kind = standard->kind;
    if (kind->equation)
        fputs("local E, nu, rho = param('E', 1), param('nu', 0.25), param('rho', 1)\n"
              "local A, I = param('A', 1), param('I', 1)\n",
              out);
    fputs("return problem {\n", out);
    put_mesh(out, element->shape,
             standard->cell.nodes ? element->dof_count : fg_vertex_count(element->shape), axes);
    if (own_element) {
        fputs("element = ", out);
        if (standard->declared)
            put_element(out, element, standard->problem->algebra);
        else
            fprintf(out, "'%s'", element->name);
        fputs(",\n", out);
    }
    if (kind->equation)
        fprintf(out, "modes = 1, pde = %s%s, density = %s },\n", kind->equation,
                standard->plane == PLANE_STRAIN ? ", plane = 'strain'" : "",
                is_form(kind, "beam") ? "rho * A" : "rho");
    else
        fputs("pde = function(u, v) return u * v * dx end,\n", out);
    if (standard->plane == AXISYMMETRIC) fputs("axisymmetric = true,\n", out);
    if (is_form(kind, "shape")) {
        fputs("boundary = { point_load(point", out);
        put_point(out, 0, (double[]){0.25, 0.25, 0.25}, axes);
        fputs(", 1) },\n", out);
    }
    fputs("}\n", out);
}

/* A plain matrix becomes the stiffness. The load is the same for all. */
static Expr plain_residual(Algebra *algebra, const Form *form) {
    Expr sum = expr_neg(expr_jet(algebra, EXPR_TEST, (FgJet){0}));
    for (const Term *term = form->terms; term < form->terms + form->count; term++)
        sum = expr_add(sum, expr_mul(expr_jet(algebra, EXPR_TEST, term->test),
                                     expr_jet(algebra, EXPR_UNKNOWN, term->trial)));
    return expr_mul(sum, expr_atom(algebra, EXPR_MEASURE, 0));
}

/* The file has no name, so nothing is left behind if its reading stops the program. */
Problem *standard_problem(const Standard *standard, int space_dimension, bool own_element) {
    FILE *file = tmpfile();
    if (file) put_spec(file, standard, space_dimension, own_element);
    if (!file || fflush(file) != 0 || fseek(file, 0, SEEK_SET) != 0)
        stop(FG_NO_ANSWER, NULL, "cannot write a temporary file: %s", strerror(errno));
    char path[32];
    snprintf(path, sizeof path, "/dev/fd/%d", fileno(file));
    Problem *problem = problem_read(path, NULL);
    fclose(file);
    problem->path = problem->name = problem->title = "standard";
    problem->measures->degree = standard->measure.degree;
    if (standard->kind->integrands[0])
        problem->residual = plain_residual(problem->algebra, &standard->form);
    return problem;
}
