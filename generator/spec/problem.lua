-- problem{...}, and its description in the terms of problem.h once the mesh is known.
local native, need = ...
local core, equation, fields = need "core", need "equation", need "fields"
local forms, places, scope, tensor = need "forms", need "places", need "scope", need "tensor"
local revolution, stored = need "revolution", need "stored"
local fail, kind, show, state = core.fail, core.kind, core.show, core.state

local problem = {}
local Problem = core.class("problem")

local KEYS = { "mesh", "pde", "element", "fields", "boundary", "section", "time", "initial",
  "initial_rate", "modes", "adapt", "exact", "report", "title", "solver", "axisymmetric" }
local SOLVERS = { "auto", "band", "direct", "cg", "gmres", "bicgstab", "matrix-free", "petsc" }

core.define("problem", function(spec)
  local at = core.options(spec, "problem", KEYS)
  for _, key in ipairs { "mesh", "pde" } do
    if spec[key] == nil then fail(nil, "the problem has no '%s'", key) end
  end
  if kind(spec.mesh) ~= "mesh" then
    fail(at "mesh", 'mesh must be interval{...}, rectangle{...}, box{...}, gmsh "file", mesh{...} '
      .. "or network{...}, not %s", show(spec.mesh))
  end
  if kind(spec.pde) ~= "function" and kind(spec.pde) ~= "equation" then
    fail(at "pde", "pde must be an equation, such as heat{...}, or a function(u, v), not %s",
      show(spec.pde))
  end
  if spec.element ~= nil and spec.fields ~= nil then
    fail(at "element", "give element or fields, not both: each field names its own element")
  end
  core.flag(spec.axisymmetric, "axisymmetric", at "axisymmetric")
  state.problem_origin = native.origin()
  return setmetatable({ spec = spec, at = at }, Problem)
end)

---@param spec table
---@param at fun(key: string): string
local function declare_fields(spec, at)
  local declared = equation.declarations[spec.pde] or {}
  state.fields_of_equation = declared.name ~= nil
  if spec.fields ~= nil then return fields.declare(spec.fields, at "fields", true) end
  local origin = at(spec.element ~= nil and "element" or "pde")
  local element = spec.element
  if element == nil then element = declared.element or "P1" end
  native.set_context(origin)
  local list = declared.fields and declared.fields(element)
    or core.words[(declared.ranks or {})[1] == 1 and "vector" or "scalar"]("u", element)
  fields.declare(list, origin, false)
end

---@param pde any
---@param origin string
---@return Form
local function weak_form(pde, origin)
  local count, tests = #state.fields, fields.all "test"
  local arguments = table.move(tests, 1, count, count + 1, fields.all "unknown")
  if type(pde) == "function" then
    local names, variadic, defined = native.signature(pde)
    if not defined and #names == 0 then
      fail(origin, "pde needs coefficients, as in heat{ source = 1 }")
    end
    if #names ~= 2 * count and not variadic then
      fail(defined or origin, "pde must take %d arguments, the unknowns (%s) and then their test "
        .. "functions, not %d", 2 * count, table.concat(fields.all "name", ", "), #names)
    end
  end
  native.set_context(origin)
  state.in_residual = true
  local form = pde(table.unpack(arguments))
  state.in_residual = false
  if kind(form) == "scalar" or kind(form) == "tensor" then
    fail(origin, "the form has no measure; multiply it by dx, with brackets about a sum")
  elseif kind(form) ~= "form" then
    fail(origin, "pde must return a form, such as dot(grad(u), grad(v)) * dx, not %s", show(form))
  end
  return form
end

---@class Residual
---@field terms Scalar[] but for the rate of what is stored
---@field stored Scalar[]
---@field measures table[]
---@field atoms table<string, Scalar> of the measures
---@field over_cells Scalar[] those integrands, without the section

---@param residual Residual
---@param term Term
---@param factor Scalar|number
---@param fallback string
local function add_term(residual, term, factor, fallback)
  local origin = term.origin or fallback
  local integrand = tensor.unwrap(term.integrand)
  if tensor.rank(integrand) > 0 then
    fail(origin, "ranks do not match: the integrand is %s, not a scalar; use dot or inner",
      show(integrand))
  end
  if not native.is_linear(integrand) then
    fail(origin, "the form is not linear in the test function: %s", native.has(integrand, "test")
      and "each term needs exactly one factor of it, or of a derivative" or "this term has none")
  end
  local on_facets = term.domain == forms.BOUNDARY
  scope.check(integrand, on_facets and "facet_form" or "cell_form",
    on_facets and "the form" or "an integral over cells", origin)
  if term.domain == forms.CELLS and term.place then
    integrand = integrand * native.call("when", places.indicator(term.place), 1)
    term = { domain = term.domain, degree = term.degree }
  end
  local measure = forms.describe_measure(term, origin)
  if tensor.is_zero(integrand) then return end
  local key = ("%d %d %d"):format(measure.domain, measure.place, measure.degree)
  if not residual.atoms[key] then
    residual.atoms[key] = native.atom("measure", #residual.measures)
    table.insert(residual.measures, measure)
  end
  local rest, amount = stored.split(factor * integrand * residual.atoms[key])
  if term.domain == forms.CELLS then
    table.insert(residual.over_cells, stored.unmarked(integrand))
  end
  table.insert(residual.terms, rest)
  table.insert(residual.stored, amount)
end

--- Every field needs an equation, and must appear in one.
---@param residual Scalar
---@param origin string
---@return integer the highest order in time
local function check_coverage(residual, origin)
  local seen, order = { unknown = {}, test = {} }, 0
  for _, role in ipairs { "unknown", "test" } do
    for _, jet in ipairs(native.atoms(residual, role)) do
      seen[role][state.field_of[jet.component]], order = true, math.max(order, jet.rate)
    end
  end
  for _, field in ipairs(state.fields) do
    if not seen.test[field] then fail(origin, "no term of the form tests '%s'", field.name) end
    if not seen.unknown[field] then fail(origin, "the form does not depend on '%s'", field.name) end
  end
  return order
end

---@param spec table
---@param origin string
---@return Scalar
local function read_section(spec, origin)
  if spec.section == nil then return native.exact(1) end
  native.set_context(origin)
  local section = tensor.scalar(fields.evaluate(spec.section, fields.all "unknown", origin),
    "section")
  equation.note_coefficient("section", scope.check(section, "cell", "section"), origin)
  if (core.number(section) or 1) <= 0 then fail(nil, "section must be positive") end
  places.add_check { holds = section, shown = section, at_vertices = true, origin = origin,
    message = "the section is {}: it cannot be negative" }
  return section
end

---@return table[]
local function describe_fields()
  local list = {}
  for i, field in ipairs(state.fields) do
    local displacement = field.displacement
    if displacement == nil then displacement = field.rank == 1 and #state.fields == 1 end
    list[i] = { name = field.name, rank = field.rank, components = field.components,
      displacement = displacement, table.unpack(field.handles) }
  end
  return list
end

---@param given { spec: table, at: fun(key: string): string }
---@return table
function problem.describe(given)
  local spec, at = given.spec, given.at
  local name = state.path:match("[^/]*$"):gsub("(.)%.[Ll][Uu][Aa]$", "%1")
  state.transient, state.modal = spec.time ~= nil, spec.modes ~= nil
  declare_fields(spec, at)

  local section = read_section(spec, at "section")
  state.section = section
  revolution.settle(spec, at, section, equation.declarations[spec.pde] or {})
  local form = weak_form(spec.pde, at "pde")
  revolution.check_form(form, section, at "section")
  section = section * state.ring
  local residual = { terms = {}, stored = {}, measures = {}, atoms = {}, over_cells = {} }
  for _, term in ipairs(form) do add_term(residual, term, section, at "pde") end
  local conditions = need("conditions").read(spec.boundary, at "boundary")
  for _, natural in ipairs(conditions.natural) do add_term(residual, natural[1], section) end
  for _, load in ipairs(conditions.loads) do add_term(residual, load[1], 1) end
  state.point_loads, state.over_cells = conditions.points, native.sum(residual.over_cells)
  equation.derive()

  local unstored, amount = native.sum(residual.terms), native.sum(residual.stored)
  local sum = unstored + native.rate(amount)
  local description = {
    name = name,
    title = spec.title == nil and name or core.text(spec.title, "title", at "title"),
    solver = core.choice(spec.solver, "solver", SOLVERS, at "solver"),
    axisymmetric = state.axisymmetric, ring = state.ring, unstored = unstored,
    stored = amount, residual = sum, residual_origin = at "pde", measures = residual.measures,
    fixed = conditions.fixed, periodic = conditions.periodic,
    analysis = need("analysis").read(spec, at, check_coverage(sum, at "pde")),
    fields = describe_fields(),
  }
  need("doubts").raise(spec, form, conditions, residual.measures, at "pde")
  revolution.check_axis(spec, conditions)
  if spec.exact ~= nil then
    description.exact = fields.spread(spec.exact, "exact", at "exact", false)
    description.exact_origin = at "exact"
  end
  native.set_context(at "report")
  description.reported = need("report").read(spec.report, at "report")
  description.quantities = need("report").quantities
  for _, quantity in ipairs(description.quantities) do
    if quantity.domain ~= forms.POINTS then quantity.value = quantity.value * state.ring end
  end
  description.coefficients, description.derived = equation.coefficients, equation.derived
  description.data, description.checks = places.describe_data(), places.checks
  description.places, description.uses = places.list, places.uses
  description.parameters = need("functions").parameters
  stored.clear(description)
  return description
end

return problem
