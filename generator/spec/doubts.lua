-- Warnings for a spec that can be solved as it stands, but hardly says what was meant.
local native, need = ...
local core, elements, fields = need "core", need "elements", need "fields"
local forms, tensor, state = need "forms", need "tensor", core.state

local places = need "places"
local warn = places.warn

local doubts = {}

-- With equally spaced nodes, a patch test is off by 1e-8 at this degree and by 1e-7 at 20.
local LOSSY_DEGREE = 18
local GRAZING = 0.2 -- the sine of an angle at which a flow may meet a faceted wall that it follows
local GENERIC = 7919 / 1009 -- a value of a parameter at which nothing special happens
local LOADS = { [forms.CELLS] = "a body force or source", [forms.POINTS] = "a force at a point",
  [forms.BOUNDARY] = "a traction, pressure, flux or ambient value" }

--- Calls `visit` with each derivative of a test function in a term, and its factor.
---@param term Term
---@param visit fun(jet: table, factor: Scalar)
local function each_test(term, visit)
  local integrand = tensor.unwrap(term.integrand)
  for _, test in ipairs(native.atoms(integrand, "test")) do
    visit(test, native.diff(integrand, test.atom))
  end
end

--- A high degree is meant where a pressure has the next lower one, and in a scalar problem that
--- studies its accuracy or its spectrum.
---@param field Field
---@param spec table
---@return boolean
local function means_degree(field, spec)
  if core.find(fields.all "degree", field.degree - 1) then return true end
  return #state.fields == 1 and field.rank == 0 and (spec.exact ~= nil or spec.modes ~= nil)
end

--- Whether a field's equation differentiates that field. A pressure does not count: its cells
--- meet through the derivatives of another field, on both sides of the matrix.
---@param field Field
---@param form Form
---@return boolean
local function spreads(field, form)
  local own, constrains, pushes = false, false, false
  for _, term in ipairs(form) do
    each_test(term, function(test, factor)
      for _, jet in ipairs(native.atoms(factor, "unknown")) do
        local tested, unknown = state.field_of[test.component], state.field_of[jet.component]
        if tested == field and unknown == field then
          own = own or test.order + jet.order > 0
        else
          constrains = constrains or tested == field and jet.order > 0 and not unknown.isolated
          pushes = pushes or unknown == field and test.order > 0 and not tested.isolated
        end
      end
    end)
  end
  return own and not (constrains and pushes)
end

--- Whether a vector field's equation sees its shear but not its rotation. Cells that are joined at
--- single points can then turn against each other at no cost: Korn's inequality fails.
---@param field Field
---@param form Form
---@return boolean
local function ignores_rotation(field, form)
  local by_shear, by_rotation = native.exact(0), native.exact(0)
  for _, term in ipairs(form) do
    local stress = native.diff(tensor.unwrap(term.integrand), native.along(field.test[1], 2))
    local own = native.diff(stress, native.along(field.unknown[1], 2))
    by_shear = by_shear + own
    by_rotation = by_rotation + own - native.diff(stress, native.along(field.unknown[2], 1))
  end
  return tensor.is_zero(by_rotation) and not tensor.is_zero(by_shear)
end

--- The vector field whose divergence a field constrains, if that is all that its equation does.
---@param field Field
---@param form Form
---@return Field?
local function constrained_by(field, form)
  local moved
  for _, term in ipairs(field.rank == 0 and state.mesh.dimension > 1 and form or {}) do
    local own = false
    each_test(term, function(test, factor)
      if state.field_of[test.component] ~= field then return end
      for _, jet in ipairs(native.atoms(factor, "unknown")) do
        local other = state.field_of[jet.component]
        own = own or other == field
        if other.rank == 1 and jet.order > 0 then moved = other end
      end
    end)
    if own then return nil end
  end
  return moved
end

--- The transport of a lone scalar that nothing diffuses: what its gradient is multiplied by.
---@return Tensor?
local function pure_transport()
  local field, velocity = state.fields[1], {}
  if #state.fields > 1 or field.rank > 0 or state.mesh.dimension < state.dimension then
    return nil
  end
  local weight = native.diff(state.over_cells, field.test)
  local rate = native.diff(weight, native.rate(field.unknown))
  for axis = 1, state.dimension do
    local slope = native.along(field.unknown, axis)
    local flux = native.diff(state.over_cells, native.along(field.test, axis))
    if not tensor.is_zero(native.diff(flux, slope)) then return nil end
    velocity[axis] = native.diff(weight, slope) * rate
  end
  return tensor.of(velocity, "the velocity")
end

--- What no condition says enters as whatever round-off and the ripples make of it.
---@param conditions Conditions
---@param form Form
---@param origin string
local function doubt_inflow(conditions, form, origin)
  if not state.transient or #conditions.periodic + #conditions.natural > 0 then return end
  local velocity = pure_transport()
  for _, term in ipairs(form) do velocity = term.domain == forms.CELLS and velocity end
  if not velocity or tensor.is_zero(tensor.dot(velocity, velocity)) then return end
  local whole = places.of("whole boundary", origin)
  local speed = native.call("sqrt", tensor.dot(velocity, velocity))
  local outflow = tensor.dot(velocity, core.computed.normal())
  places.add_check { holds = 1 - native.call("less", outflow, -GRAZING * speed), shown = outflow,
    where = places.ON_FREE_SIDES, place = places.use(whole, "boundary"),
    warning = true, origin = origin, message = "the flow enters through a side on which nothing is "
      .. "fixed, so what it brings is not determined; hold the value there with fixed()" }
end

---@param place integer
---@return boolean
local function is_whole_boundary(place)
  local label = places.list[place + 1].label
  return label == "whole boundary" or label == "boundary" and not state.mesh.numbered_groups
end

--- Periodic sides are inside the body, but "boundary" holds them.
---@param conditions Conditions
---@param measures table[]
local function doubt_seams(conditions, measures)
  for _, list in ipairs(#conditions.periodic > 0 and { conditions.fixed, measures } or {}) do
    for _, entry in ipairs(list) do
      if entry.place >= 0 and is_whole_boundary(entry.place) then
        warn(entry.origin, "the whole boundary includes the periodic sides, so this acts on the "
          .. "seam inside the body too; name the other sides")
      end
    end
  end
end

--- Positive for parameters that make an expression zero everywhere.
---@param e Scalar
---@return Scalar
local function vanishing(e)
  local factors, rest = {}, e
  for _, found in ipairs(native.atoms(e, "parameter")) do
    rest = native.substitute(rest, found.atom, GENERIC + found.index)
  end
  if native.constant(rest) then factors[1] = e end
  for _, found in ipairs(factors[1] and {} or native.atoms(e, "parameter")) do
    local once = native.substitute(e, found.atom, GENERIC)
    if native.equal(e * GENERIC, once * found.atom) then factors[#factors + 1] = found.atom end
  end
  for i, factor in ipairs(factors) do
    factors[i] = 1 - native.call("sign", native.call("abs", factor))
  end
  return native.sum(factors)
end

local AT_REST = "has no effect on the modes, which are those of the body at rest and without "
  .. "prestress; "

---@param form Form
---@param origin string
local function doubt_loads(form, origin)
  for _, term in ipairs(form) do
    each_test(term, function(_, load)
      for _, jet in ipairs(native.atoms(load, "unknown")) do
        load = native.substitute(load, jet.atom, 0)
      end
      if tensor.is_zero(load) then return end
      warn(term.origin or origin, LOADS[term.domain] .. " is a load, and " .. AT_REST
        .. "remove it, or write the stiffness or mass that it adds into the equation",
        vanishing(load))
    end)
  end
end

---@param form Form
---@param conditions Conditions
---@param origin string of the equation
local function doubt_modes(form, conditions, origin)
  doubt_loads(form, origin)
  for _, list in ipairs { conditions.natural, conditions.loads } do
    for _, load in ipairs(list) do doubt_loads(load, origin) end
  end
  for _, fixed in ipairs(conditions.fixed) do
    for _, value in ipairs(fixed.values) do
      if not tensor.is_zero(value) then
        warn(fixed.origin, "a fixed value other than 0 is a load, and " .. AT_REST .. "fix it at 0",
          vanishing(value))
      end
    end
  end
end

---@param spec table
---@param form Form which has been checked
---@param conditions Conditions
---@param measures table[] the residual's
---@param origin string of the equation
function doubts.raise(spec, form, conditions, measures, origin)
  for _, field in ipairs(state.fields) do
    for i, shape in ipairs(state.mesh.shapes) do
      local advice = elements.count_or_degree(field.element_names[i], shape)
      if advice and not means_degree(field, spec) then warn(field.origin, advice) end
    end
    if field.degree >= LOSSY_DEGREE then
      warn(field.origin, ("an element of degree %d loses half of the digits or more to round-off; "
        .. "degree 10 on more cells is more accurate"):format(field.degree))
    end
    if field.isolated and spreads(field, form) then
      warn(field.origin, ("the equation has diffusion or transport of '%s', but element '%s' "
        .. "jumps between cells and nothing couples them, so each cell is solved alone; use a "
        .. 'continuous element, such as "P1"'):format(field.name, field.element_name))
    elseif field.smoothness < 0 and field.components > 1 and ignores_rotation(field, form) then
      warn(field.origin, ("element '%s' jumps between cells, and does not converge where the "
        .. "stress is that of sym(grad(%s)), as in a solid or with a viscosity that varies; use a "
        .. 'continuous element, such as "P2"'):format(field.element_name, field.name))
    end
    local moved = constrained_by(field, form)
    if moved and moved.smoothness >= 0 and moved.degree <= math.max(field.degree, 1) then
      warn(field.origin, ("'%s' on %s and '%s' on %s are an unstable pair: '%s' is singular, or "
        .. 'oscillates and does not converge; use taylor_hood("P2")'):format(moved.name,
          moved.element_name, field.name, field.element_name, field.name))
    end
  end
  doubt_inflow(conditions, form, origin)
  doubt_seams(conditions, measures)
  if spec.modes ~= nil then doubt_modes(form, conditions, origin) end
end

return doubts
