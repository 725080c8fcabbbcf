/* The FgProblem of a solver, printed from the one that describe/ made. The tables follow the
 * contract's structures: a member that is not listed here is zero in every solver. */
#include "emit/initialiser.h"
#include "emit/tape.h"

/* Values that are printed by name */

static const char *shape_text(Emitter *emitter, const void *value) {
    return c_shape(emitter->pool, *(const FgShape *)value);
}

static const char *uses_text(Emitter *emitter, const void *value) {
    static const char *const bits[] = {"X",         "XI",   "NORMAL", "MAP",
                                       "CELL_SIZE", "JETS", "DATA",   "TIME"};
    const char *text = NULL;
    for (size_t bit = 0; bit < sizeof bits / sizeof *bits; bit++)
        if (*(const unsigned *)value >> bit & 1)
            text = text_joined(emitter->pool, text, " | ",
                               text_of(emitter->pool, "FG_USES_%s", bits[bit]));
    return text;
}

static const char *form_text(Emitter *emitter, const void *value) {
    const FgForm *form = *(const FgForm *const *)value;
    return form ? text_of(emitter->pool, "the_forms + %d", form->index) : NULL;
}

static const char *space_text(Emitter *emitter, const void *value) {
    const FgFunctionSpace *space = *(const FgFunctionSpace *const *)value;
    return text_of(emitter->pool, "the_spaces + %td", space - emitter->contract->spaces);
}

static const char *tape_text(Emitter *emitter, const void *value) {
    const Tape *tape = *(const Tape *const *)value;
    if (!tape) return NULL;
    const char *name = text_of(emitter->pool, "tape_%zu", emitter->written.count);
    FgBuffer text;
    put_tape(buffer_open(&text), 0, emitter->pool, tape, "tape");
    const char *earlier = written_as(emitter, buffer_close(&text, emitter->pool), name);
    if (!earlier) {
        fputc('\n', emitter->description);
        put_tape(emitter->description, 0, emitter->pool, tape, name);
    }
    return text_of(emitter->pool, "&%s", earlier ? earlier : name);
}

static PRINTED_BY(tape, FgTape *, tape_text);
static PRINTED_BY(shape, FgShape, shape_text);
static PRINTED_BY(uses, unsigned, uses_text);
static PRINTED_BY(form, FgForm *, form_text);
static PRINTED_BY(space, FgFunctionSpace *, space_text);
static const CType code_type = {"code", sizeof(void *), .define = emit_function};
static PRINTED_BY(kernels, FgKernels *[FG_SHAPE_COUNT], emit_kernels_by_shape);

/* Elements and fields */

static const char *element_text(Emitter *emitter, const void *value);
static PRINTED_BY(element, FgElement *, element_text);
static STRUCTURE(FgDofTerm, PLAIN(FgDofTerm, weight), TYPED(FgDofTerm, point, double),
                 TYPED(FgDofTerm, derivative, uint8_t));
static STRUCTURE(FgDof, PLAIN(FgDof, dimension), PLAIN(FgDof, index), PLAIN(FgDof, derivative),
                 TYPED(FgDof, point, double), LIST(FgDof, terms, FgDofTerm, term_count));
static STRUCTURE(FgElement, PLAIN(FgElement, name), TYPED(FgElement, shape, shape),
                 PLAIN(FgElement, degree), PLAIN(FgElement, lagrange), PLAIN(FgElement, continuous),
                 PLAIN(FgElement, slopes), PLAIN(FgElement, value_rank), PLAIN(FgElement, map),
                 LIST(FgElement, dofs, FgDof, dof_count),
                 SIZED(FgElement, part_dofs, int, dof_count),
                 DERIVED(FgElement, inside, emit_inside), PLAIN(FgElement, monomial_count),
                 PLAIN(FgElement, centre), DERIVED(FgElement, powers, emit_powers),
                 DERIVED(FgElement, basis, emit_basis), TYPED(FgElement, line, element));
static STRUCTURE(FgField, PLAIN(FgField, name), PLAIN(FgField, rank), PLAIN(FgField, components),
                 PLAIN(FgField, first_component), PLAIN(FgField, displacement),
                 PLAIN(FgField, multiplier), PLAIN(FgField, has_exact),
                 TYPED(FgField, elements, element));

/* Each is written once: the runtime knows by its address that fields share it. */
static const char *element_text(Emitter *emitter, const void *value) {
    const FgElement *element = *(const FgElement *const *)value;
    if (!element) return NULL;
    const char *name = text_of(emitter->pool, "element_%zu", emitter->written.count);
    const char *earlier = written_as(emitter, text_of(emitter->pool, "%p", (void *)element), name);
    if (earlier) return earlier;
    const char *text = initialiser(emitter, &FgElement_type, element, name);
    return emit_array(emitter, "FgElement", name, 1, &text);
}

/* Functions and forms */

static int64_t field_count(const FgProblem *problem) { return problem->spaces->field_count; }

static STRUCTURE(FgJet, PLAIN(FgJet, component), TYPED(FgJet, derivative, uint8_t),
                 PLAIN(FgJet, rate));
static STRUCTURE(FgFunction, TYPED(FgFunction, evaluate, code), PLAIN(FgFunction, output_count),
                 TYPED(FgFunction, uses, uses), LIST(FgFunction, jets, FgJet, jet_count),
                 PLAIN(FgFunction, origin));
static STRUCTURE(FgNamedFunction, PLAIN(FgNamedFunction, name), PLAIN(FgNamedFunction, rank),
                 TYPED(FgNamedFunction, function, FgFunction));
static STRUCTURE(FgFunctionSpace, PLAIN(FgFunctionSpace, name),
                 PLAIN(FgFunctionSpace, component_count),
                 LIST(FgFunctionSpace, fields, FgField, field_count),
                 EMITTED(FgFunctionSpace, loops, emit_loops));
static STRUCTURE(FgKnown, PLAIN(FgKnown, name), TYPED(FgKnown, space, space));
static ENUMERATION(FgDomain, "OVER_CELLS", "OVER_BOUNDARY", "AT_POINTS");
static STRUCTURE(FgMeasure, TYPED(FgMeasure, domain, FgDomain), PLAIN(FgMeasure, place));
static STRUCTURE(FgIntegral, TYPED(FgIntegral, measure, FgMeasure), PLAIN(FgIntegral, origin),
                 TYPED(FgIntegral, uses, uses), TYPED(FgIntegral, kernels, kernels),
                 TYPED(FgIntegral, tape, tape));
static STRUCTURE(FgForm, PLAIN(FgForm, name), PLAIN(FgForm, index), PLAIN(FgForm, rank),
                 PLAIN(FgForm, number_count), TYPED(FgForm, space, space),
                 LIST(FgForm, integrals, FgIntegral, integral_count), TYPED(FgForm, action, form),
                 PLAIN(FgForm, origin), TYPED(FgForm, uses, uses), PLAIN(FgForm, reads),
                 ARRAY(FgForm, tests, bool, field_count), PLAIN(FgForm, symmetric),
                 PLAIN(FgForm, ignores_constants), PLAIN(FgForm, reduced),
                 PLAIN(FgForm, at_vertices));

/* The matrices' kernels come first, as a reader looks for them. */
static const char *emit_forms(Emitter *emitter) {
    const FgProblem *contract = emitter->contract;
    const char **items = NEW(emitter->pool, const char *, contract->form_count);
    for (int rank = 2; rank >= 0; rank--)
        for (const FgForm *form = contract->forms; form < contract->forms + contract->form_count;
             form++)
            if (form->rank == rank)
                items[form->index] = initialiser(emitter, &FgForm_type, form, form->name);
    return emit_array(emitter, "FgForm", "the_forms", contract->form_count, items);
}

/* The setting */

static int64_t place_count(const FgProblem *problem) { return problem->place_count; }
static int64_t slot_count(const FgProblem *problem) { return problem->slot_values.output_count; }
static int64_t cell_count(const FgProblem *problem) { return problem->setting.mesh.cell_count; }

static int64_t cell_node_count(const FgProblem *problem) {
    return cell_count(problem) * problem->setting.mesh.nodes_per_cell;
}

static int64_t coordinate_count(const FgProblem *problem) {
    return (int64_t)problem->setting.mesh.node_count * problem->setting.mesh.space_dimension;
}

static const char *emit_mesh_bytes(Emitter *emitter) {
    if (!emitter->contract->setting.mesh.file.bytes) return NULL;
    fputs("\nFG_EMBED(mesh_bytes, \"" EMBEDDED_MESH "\");\n", emitter->description);
    return "mesh_bytes";
}

static STRUCTURE(FgText, PLAIN(FgText, name), EMITTED(FgText, bytes, emit_mesh_bytes),
                 PLAIN(FgText, size));
static STRUCTURE(FgLinkData, PLAIN(FgLinkData, name),
                 ARRAY(FgLinkData, values, double, cell_count));
static ENUMERATION(FgMeshKind, "MESH_GRID", "MESH_LISTED", "MESH_NETWORK", "MESH_GMSH",
                   "MESH_NETWORK_CSV");
static STRUCTURE(FgMeshSource, TYPED(FgMeshSource, kind, FgMeshKind),
                 TYPED(FgMeshSource, shape, shape), TYPED(FgMeshSource, from, double),
                 TYPED(FgMeshSource, to, double), TYPED(FgMeshSource, cells, int64_t),
                 PLAIN(FgMeshSource, space_dimension), PLAIN(FgMeshSource, nodes_per_cell),
                 PLAIN(FgMeshSource, node_count), PLAIN(FgMeshSource, cell_count),
                 ARRAY(FgMeshSource, coordinates, double, coordinate_count),
                 ARRAY(FgMeshSource, cell_nodes, int64_t, cell_node_count),
                 LIST(FgMeshSource, data, FgLinkData, data_count),
                 TYPED(FgMeshSource, file, FgText));
static ENUMERATION(FgPlaceKind, "PLACE_NAME", "PLACE_NUMBER", "PLACE_NODE", "PLACE_POINT");
static STRUCTURE(FgPlaceItem, TYPED(FgPlaceItem, kind, FgPlaceKind), PLAIN(FgPlaceItem, name),
                 PLAIN(FgPlaceItem, number), TYPED(FgPlaceItem, point, double));
static STRUCTURE(FgPlace, PLAIN(FgPlace, label), PLAIN(FgPlace, origin),
                 LIST(FgPlace, items, FgPlaceItem, count));
static STRUCTURE(FgSetting, TYPED(FgSetting, mesh, FgMeshSource),
                 ARRAY(FgSetting, places, FgPlace, place_count), PLAIN(FgSetting, step),
                 PLAIN(FgSetting, stop));
static STRUCTURE(FgParameter, PLAIN(FgParameter, name), PLAIN(FgParameter, value),
                 PLAIN(FgParameter, in_setting));
static ENUMERATION(slot_kind, "SLOT_FROM", "SLOT_TO", "SLOT_CELLS", "SLOT_COORDINATE",
                   "SLOT_LINK_DATA", "SLOT_POINT", "SLOT_STEP", "SLOT_STOP");
static STRUCTURE(FgSlot, TYPED(FgSlot, kind, slot_kind), PLAIN(FgSlot, list), PLAIN(FgSlot, index));

/* The step */

static int64_t fixed_count(const FgProblem *problem) { return problem->steps->fixed_count; }
static int64_t estimator_count(const FgProblem *problem) {
    return problem->steps->estimator != NULL;
}

static const char *emit_sweeps(Emitter *emitter) {
    if (!has_sweeps(emitter->problem)) return NULL;
    fprintf(emitter->description, "\nextern const struct FgSweeps %s_sweeps;\n", emitter->prefix);
    return text_of(emitter->pool, "&%s_sweeps", emitter->prefix);
}

static STRUCTURE(FgFixed, PLAIN(FgFixed, place), LIST(FgFixed, jets, FgJet, count),
                 TYPED(FgFixed, values, FgFunction), TYPED(FgFixed, rates, FgFunction),
                 TYPED(FgFixed, tape, tape));
static STRUCTURE(FgPeriodic, PLAIN(FgPeriodic, from), PLAIN(FgPeriodic, to),
                 PLAIN(FgPeriodic, origin));
static STRUCTURE(FgReported, PLAIN(FgReported, name), PLAIN(FgReported, count),
                 PLAIN(FgReported, list));
static STRUCTURE(FgQuantity, TYPED(FgQuantity, measure, FgMeasure), TYPED(FgQuantity, form, form),
                 TYPED(FgQuantity, probe, FgFunction));
static STRUCTURE(FgBoundaryResidual, TYPED(FgBoundaryResidual, measure, FgMeasure),
                 TYPED(FgBoundaryResidual, function, FgFunction));
static STRUCTURE(FgEstimator, TYPED(FgEstimator, cells, form), TYPED(FgEstimator, degrees, int),
                 TYPED(FgEstimator, outflow, FgFunction),
                 ARRAY(FgEstimator, misfits, FgFunction, fixed_count),
                 LIST(FgEstimator, boundary, FgBoundaryResidual, boundary_count));
static ENUMERATION(FgAnalysis, "STEADY", "TRANSIENT", "MODES", "NEWTON");
static ENUMERATION(FgScheme, "BACKWARD_EULER", "FORWARD_EULER", "CRANK_NICOLSON", "BDF2", "NEWMARK",
                   "CENTRAL");
static STRUCTURE(
    FgStep, TYPED(FgStep, procedure, FgAnalysis), TYPED(FgStep, space, space),
    PLAIN(FgStep, solver), TYPED(FgStep, load, form), TYPED(FgStep, matrices, form),
    TYPED(FgStep, row_sums, form), TYPED(FgStep, totals, form), PLAIN(FgStep, nonlinear),
    PLAIN(FgStep, kinked), TYPED(FgStep, materials, tape), TYPED(FgStep, history, tape),
    TYPED(FgStep, stored, form), TYPED(FgStep, storing, form), TYPED(FgStep, content, form),
    TYPED(FgStep, rough_start, tape), LIST(FgStep, fixed, FgFixed, fixed_count),
    LIST(FgStep, periodic, FgPeriodic, periodic_count), TYPED(FgStep, initial, FgFunction),
    PLAIN(FgStep, time_order), TYPED(FgStep, scheme, FgScheme), PLAIN(FgStep, lumped),
    PLAIN(FgStep, undamped), PLAIN(FgStep, mode_count), PLAIN(FgStep, adapt_tolerance),
    PLAIN(FgStep, max_unknowns), ARRAY(FgStep, estimator, FgEstimator, estimator_count),
    EMITTED(FgStep, chain, emit_chain), EMITTED(FgStep, sweeps, emit_sweeps),
    TYPED(FgStep, exact, FgFunction), TYPED(FgStep, errors, form),
    LIST(FgStep, derived, FgNamedFunction, derived_count),
    LIST(FgStep, quantities, FgQuantity, quantity_count),
    LIST(FgStep, reported, FgReported, reported_count), TYPED(FgStep, report, FgFunction));

/* The problem. Spaces and forms come first, since the rest points to them. */

static STRUCTURE(FgCellData, PLAIN(FgCellData, column), PLAIN(FgCellData, place),
                 PLAIN(FgCellData, origin));
static ENUMERATION(check_site, "IN_CELLS", "ON_SIDES", "ON_FREE_SIDES");
static STRUCTURE(FgCheck, TYPED(FgCheck, where, check_site), PLAIN(FgCheck, place),
                 TYPED(FgCheck, function, FgFunction), PLAIN(FgCheck, message),
                 PLAIN(FgCheck, warning), PLAIN(FgCheck, at_vertices));
static STRUCTURE(FgProblem, PLAIN(FgProblem, name), PLAIN(FgProblem, title), PLAIN(FgProblem, spec),
                 PLAIN(FgProblem, dimension), PLAIN(FgProblem, space_dimension),
                 LIST(FgProblem, spaces, FgFunctionSpace, space_count),
                 LIST(FgProblem, known, FgKnown, known_count), PLAIN(FgProblem, form_count),
                 EMITTED(FgProblem, forms, emit_forms),
                 LIST(FgProblem, parameters, FgParameter, parameter_count),
                 PLAIN(FgProblem, place_count), TYPED(FgProblem, setting, FgSetting),
                 ARRAY(FgProblem, slots, FgSlot, slot_count),
                 TYPED(FgProblem, slot_values, FgFunction),
                 LIST(FgProblem, data, FgCellData, data_count),
                 LIST(FgProblem, checks, FgCheck, check_count),
                 LIST(FgProblem, coefficients, FgNamedFunction, coefficient_count),
                 LIST(FgProblem, steps, FgStep, step_count));

void emit_problem(Emitter *emitter) {
    const char *text = initialiser(emitter, &FgProblem_type, emitter->contract, "the");
    fprintf(emitter->description, "\nconst FgProblem %s_problem =\n    %s;\n", emitter->prefix,
            text);
}
