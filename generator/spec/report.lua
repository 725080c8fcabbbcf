-- Probes, integrals, and the named numbers that a spec reports.
local native, need = ...
local core, fields, forms = need "core", need "fields", need "forms"
local places, scope, tensor = need "places", need "scope", need "tensor"
local fail, kind, show, state = core.fail, core.kind, core.show, core.state

--- `quantities` is Problem.quantities.
local report = { quantities = {} }

local by_measure = {}

local HAIR = 1e-8 -- of a cell: above round-off, and below the step by which a probe passes a load

--- Where fields only carry values at the joints, as a frame's do, puts their true shape in their
--- place. An expression with derivatives is a derived quantity, written in the fields as they are.
---@param e Scalar
---@return Scalar
local function with_true_shape(e)
  local unknowns = state.inside and state.fields_of_equation and native.atoms(e, "unknown") or {}
  for _, unknown in ipairs(unknowns) do
    if unknown.order > 0 then return e end
  end
  -- In two rounds, since each shape is written in all the fields.
  for i, unknown in ipairs(unknowns) do
    e = native.substitute(e, unknown.atom, native.atom("measured", -i))
  end
  for i, unknown in ipairs(unknowns) do
    local shape = state.inside[unknown.component + 1]
    for _ = 1, unknown.rate do shape = native.rate(shape) end
    e = native.substitute(e, native.atom("measured", -i), shape)
  end
  return e
end

---@param value Tensor
---@param term Term
---@param what string
---@param purpose string?
---@return Tensor
local function measured(value, term, what, purpose)
  local origin = native.origin()
  scope.check(value, term.domain == forms.BOUNDARY and "facet" or "cell", what, origin)
  local measure = forms.describe_measure(term, origin, purpose)
  local key = ("%d %d %d"):format(measure.domain, measure.place, measure.degree)
  by_measure[key] = by_measure[key] or {}
  return tensor.map(value, function(e)
    e = with_true_shape(e)
    for _, known in ipairs(by_measure[key]) do
      if known.value == e then return known.atom end
    end
    local quantity = { domain = measure.domain, place = measure.place, degree = measure.degree,
      origin = origin, value = e, atom = native.atom("measured", #report.quantities) }
    table.insert(report.quantities, quantity)
    table.insert(by_measure[key], quantity)
    return quantity.atom
  end)
end

---@param name string
local function expect_report(name)
  if not state.in_report then
    fail(nil, "%s belongs inside report = function(u) return { name = %s(...) } end", name, name)
  end
end

---@return boolean
local function is_coordinate(value)
  return kind(value) == "number" or kind(value) == "scalar"
end

--- 1 on one side of a border and 0 on the others, from a region or a condition. On lines the
--- condition is asked a hair inside the cell, so that exact arithmetic sees the side too.
---@param side any
---@return Scalar
local function indicator_of(side)
  if kind(side) ~= "scalar" then return places.indicator(places.of(side)) end
  scope.check(side, "given", "the side of a probe")
  local words = core.words
  for _, found in ipairs(state.mesh.dimension == 1 and native.atoms(side, "x") or {}) do
    local to_middle = (0.5 - words.xi) * words.cell_size * native.atom("tangent", found.index)
    side = native.substitute(side, found.atom, found.atom + HAIR * to_middle)
  end
  return native.call("when", side, 1)
end

core.define("probe", function(value, where, side, ...)
  expect_report "probe"
  core.no_more('probe(u, {x, y}) or probe(u, {x, y}, "steel")', ...)
  value = tensor.of(value, "what is probed")
  if where == nil then fail(nil, "probe needs a point, as in probe(u, {x, y})") end
  if is_coordinate(where) and state.dimension == 1 then where = { where } end
  if is_coordinate(where) and is_coordinate(side) then
    fail(nil, "a point's coordinates go in braces, as in probe(u, {x, y})")
  end
  if type(where) == "table" and kind(where) ~= "place" and is_coordinate(rawget(where, 1)) then
    where = places.point(where)
  end
  local place = places.of(where)
  if #place > 1 then fail(nil, "a probe needs one point, not %d", #place) end
  local function mean(e)
    return measured(e, { domain = forms.POINTS, place = place }, "a probe", "probe")
  end
  if side == nil then return mean(value) end
  local inside = indicator_of(side)
  return mean(core.words.when(inside, value)) / mean(inside)
end)

core.define("integral", function(form, ...)
  expect_report "integral"
  core.no_more('integral(u * ds("left"))', ...)
  if kind(form) ~= "form" then
    fail(nil, "the argument of integral has no measure; write integral(u * dx), or with ds")
  end
  local total = native.exact(0)
  for _, term in ipairs(form) do total = total + measured(term.integrand, term, "this integral") end
  return total
end)

--- Problem.reported.
---@param body any the spec's `report`
---@param origin string
---@return table[]
function report.read(body, origin)
  if body == nil then return {} end
  if type(body) ~= "function" then
    fail(origin, "report must be a function, as in function(u) return { tip = probe(u, {1}) } end")
  end
  local taken = #native.signature(body)
  if taken > #state.fields then
    fail(origin, "report takes %d arguments, but gets only the unknowns: %s", taken,
      table.concat(fields.all "name", ", "))
  end
  state.in_report = true
  local values = body(table.unpack(fields.all "unknown"))
  state.in_report = false
  if kind(values) ~= "table" then
    fail(origin, "report must return named values, as in { tip = probe(u, {1}) }, not %s",
      show(values))
  end
  local layout, list = core.layouts[values], {}
  for _, key in ipairs(layout and layout.keys or {}) do
    if values[key] == nil and layout.looked_up[key] then
      fail(core.origin(values, key), "the reported value '%s' is nil", key)
    end
  end
  for i, name in ipairs(core.written_keys(values)) do
    local at = core.origin(values, name, origin)
    if type(name) ~= "string" then fail(at, "a reported value needs a name: { tip = ... }") end
    local what = ("the reported value '%s'"):format(core.text(name, "a reported value's name", at))
    if kind(values[name]) == "form" then fail(at, "%s is a form; write integral(...)", what) end
    local value = scope.check(tensor.of(values[name], what, at), "report", what, at)
    local flat = tensor.flatten(value)
    local square = tensor.rank(value) == 2 and #value == #value[1]
    list[i] = { name = name, origin = at, values = flat,
      rank = square and 2 or math.min(tensor.rank(value), 1) }
  end
  return list
end

return report
