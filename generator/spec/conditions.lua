-- Boundary conditions. Each is kept as written until the fields are known.
local native, need = ...
local core, fields, forms = need "core", need "fields", need "forms"
local places, scope, tensor = need "places", need "scope", need "tensor"
local fail, kind, show, state = core.fail, core.kind, core.show, core.state

local conditions = {}
local Condition = core.class("condition")

---@class Conditions what a list of conditions comes to
---@field fixed table[]
---@field periodic table[]
---@field natural Form[] multiplied by the section
---@field loads Form[] not multiplied by it
---@field points PointLoad[] those of the loads that are given by a position

---@class Slot one number that a condition may hold or load
---@field index integer
---@field names string[]
---@field unknown Scalar
---@field test Scalar

--- Defines a condition on a place, with `count` values and then an optional field.
---@param usage string
---@param count integer
---@param apply fun(into: Conditions, c: table, ...)
local function define(usage, count, apply)
  local name = usage:match("^[%w_]+")
  core.define(name, function(place, ...)
    local values = table.pack(...)
    if place == nil then fail(nil, "the place is missing or nil; write %s", usage) end
    if kind(place) == "table" and values.n == 0 then fail(nil, "write %s", usage) end
    place = places.of(place)
    for i = 1, count do
      if values[i] == nil then
        fail(nil, "argument %d is missing or nil; write %s", i + 1, usage)
      end
    end
    core.no_more(usage, select(count + 2, ...))
    local c = { name = name, origin = native.origin(), place = place, field = values[count + 1] }
    function c.apply(into) apply(into, c, table.unpack(values, 1, count)) end
    return setmetatable(c, Condition)
  end)
end

--- The field that a condition names, or else the first that suits it.
---@param c table
---@param rank integer?
---@return Field
local function field_of(c, rank)
  local field = fields.named(c.field, c.origin)
  if c.field == nil and rank and not state.fields_of_equation then
    field = state.fields[core.find(fields.all "rank", rank) or 1]
  end
  if rank and field.rank ~= rank and state.dimension > 1 then
    fail(c.origin, "ranks do not match: %s is for a %s field, and '%s' is not one; use %s", c.name,
      rank == 0 and "scalar" or "vector", field.name, rank == 0 and "traction" or "flux")
  end
  return field
end

---@param c table
---@return Slot[] slots
---@return integer plain how many of them a plain number holds
---@return Field
local function slots_of(c)
  local field, slots = field_of(c), {}
  local unknowns, tests = tensor.flatten(field.unknown), tensor.flatten(field.test)
  local joint = state.joint and c.field == nil and state.fields_of_equation
  if joint then unknowns[#unknowns + 1] = state.fields[2].unknown end
  if joint or state.joint and state.joint.field == field and c.name == "point_load" then
    tests = state.joint.tests
  end
  for i, unknown in ipairs(unknowns) do
    local names = { field.rank == 0 and "value" or core.AXES[i] }
    if i > field.components then names = { state.fields[2].name, "moment", "slope" } end
    slots[i] = { index = i, names = names, unknown = unknown, test = tests[i] }
  end
  if field.slopes and field.rank == 0 then
    slots[2] = { index = 2, names = { "slope", "moment" }, unknown = native.along(unknowns[1], 1),
      test = native.along(tests[1], 1) }
  end
  return slots, #unknowns, field
end

--- Pairs the slots with the entries of a value: a list, a table by their names, or one scalar.
---@param c table
---@param value any
---@param allowed string a scope
---@return { slot: Slot, value: Scalar }[]
local function assign(c, value, allowed)
  local slots, plain, field = slots_of(c)
  local what, pairs_found = "the value of " .. c.name, {}
  local function add(slot, entry, origin)
    entry = scope.check(tensor.scalar(entry, what, origin), allowed, what, origin)
    pairs_found[#pairs_found + 1] = { slot = slot, value = entry }
  end

  local keys = kind(value) == "table" and core.sorted_keys(value) or {}
  if type(keys[#keys]) == "string" then
    local known = {}
    for _, slot in ipairs(slots) do
      if c.name == "fixed" and core.find(slot.names, "moment") then
        table.remove(slot.names, core.find(slot.names, "moment"))
      end
      table.move(slot.names, 1, #slot.names, #known + 1, known)
    end
    local at = core.options(value, c.name, known, 0, c.origin)
    for _, slot in ipairs(slots) do
      for _, name in ipairs(slot.names) do
        if value[name] ~= nil then add(slot, value[name], at(name)) end
      end
    end
    return pairs_found
  end

  value = tensor.of(value, what, c.origin)
  if tensor.rank(value) == 0 then
    if plain > 1 and c.name ~= "fixed" and not tensor.is_zero(value) then
      fail(c.origin, "ranks do not match: %s on '%s' needs a direction, as in { y = -1 }", c.name,
        field.name)
    end
    for i = 1, plain do add(slots[i], value, c.origin) end
  elseif tensor.rank(value) == 1 and (#value == #slots or #value == field.components) then
    for i = 1, #value do add(slots[i], value[i], c.origin) end
  else
    fail(c.origin, "ranks do not match: '%s' is %s, but %s is %s", field.name,
      field.rank == 0 and "a scalar" or show(field.unknown), what, show(value))
  end
  return pairs_found
end

define("fixed(place, value [, field])", 1, function(into, c, value)
  if type(value) == "function" then
    fail(c.origin, "a fixed value cannot depend on the unknowns, so it is not a function: write an "
      .. "expression in x, y, z and t")
  end
  local entry = { origin = c.origin, place = places.use(c.place, "fixed"), jets = {}, values = {} }
  for i, pair in ipairs(assign(c, value, "given")) do
    entry.jets[i], entry.values[i] = pair.slot.unknown, pair.value
  end
  into.fixed[#into.fixed + 1] = entry
end)

---@param c table
---@param allowed string a scope
---@return Scalar work of the loads on the test functions
---@return Scalar[] values by the slots
local function work_of(c, value, allowed)
  local terms, values = {}, {}
  value = fields.evaluate(value, { field_of(c).unknown }, c.origin)
  for i, pair in ipairs(assign(c, value, allowed)) do
    terms[i] = pair.value * pair.slot.test
    values[pair.slot.index] = pair.value + (values[pair.slot.index] or 0)
  end
  return native.sum(terms), values
end

define("point_load(place, value [, field])", 1, function(into, c, value)
  local work, values = work_of(c, value, "cell")
  local seen = {}
  into.loads[#into.loads + 1] = -work * forms.measure(forms.POINTS, c.place)
  for _, item in ipairs(c.place) do
    if #item >= state.dimension and not seen[item.label] then
      table.insert(into.points, { at = item, values = values, field = field_of(c),
        origin = c.origin })
    end
    seen[item.label] = true
  end
end)

---@param into Conditions
---@param c table
---@param integrand Scalar
local function add_natural(into, c, integrand)
  into.natural[#into.natural + 1] = integrand * forms.measure(forms.BOUNDARY, c.place)
end

---@param c table
---@param field Field
---@param what string
---@return Scalar
local function scalar_on_facet(c, field, value, what)
  value = tensor.scalar(fields.evaluate(value, { field.unknown }, c.origin), what, c.origin)
  return scope.check(value, "facet", what, c.origin)
end

define("flux(place, inflow [, field])", 1, function(into, c, inflow)
  local field = field_of(c, 0)
  add_natural(into, c, -scalar_on_facet(c, field, inflow, "the flux") * field.test)
end)

define("convection(place, h, ambient [, field])", 2, function(into, c, h, ambient)
  local field = field_of(c, 0)
  h = scalar_on_facet(c, field, h, "h")
  ambient = scalar_on_facet(c, field, ambient, "ambient")
  add_natural(into, c, h * (field.unknown - ambient) * field.test)
end)

define("traction(place, {tx, ty} [, field])", 1, function(into, c, force)
  c.field = field_of(c, 1).name
  add_natural(into, c, -work_of(c, force, "facet"))
end)

define("pressure(place, p [, field])", 1, function(into, c, p)
  local field = field_of(c, 1)
  if state.mesh.dimension < state.dimension then
    fail(c.origin, "pressure acts on the sides of a solid; give the members a `load`")
  end
  local outward = tensor.dot(core.computed.normal(), field.test)
  add_natural(into, c, scalar_on_facet(c, field, p, "the pressure") * outward)
end)

core.define("periodic", function(from, to, ...)
  core.no_more("periodic(place, place)", ...)
  if to == nil then fail(nil, 'periodic takes two places, as in periodic("left", "right")') end
  from, to = places.of(from), places.of(to)
  local c = { origin = native.origin() }
  function c.apply(into)
    local pair = { from = places.use(from, "boundary"), to = places.use(to, "boundary"),
      origin = c.origin }
    if pair.from == pair.to then fail(c.origin, "periodic needs two different places") end
    into.periodic[#into.periodic + 1] = pair
  end
  return setmetatable(c, Condition)
end)

---@param into Conditions
---@param origin string
---@param depth integer
local function gather(into, value, origin, depth)
  if kind(value) == "condition" then
    native.set_context(value.origin)
    value.apply(into)
  elseif kind(value) == "table" and depth < 8 then
    for i = 1, core.list(value, "boundary", origin) do
      gather(into, value[i], core.origin(value, i, origin), depth + 1)
    end
  elseif value then
    fail(origin, 'boundary takes conditions, such as fixed("left", 0), not %s', show(value))
  end
end

---@param list any the spec's `boundary`
---@param origin string
---@return Conditions
function conditions.read(list, origin)
  local into = { fixed = {}, periodic = {}, natural = {}, loads = {}, points = {} }
  gather(into, list, origin, 0)
  return into
end

return conditions
