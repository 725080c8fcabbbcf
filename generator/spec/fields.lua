-- The unknown fields, their test functions, and values given field by field.
local native, need = ...
local core, elements, scope, tensor = need "core", need "elements", need "scope", need "tensor"
local fail, kind, show, state = core.fail, core.kind, core.show, core.state

---@class Field
---@field name string
---@field rank integer
---@field components integer
---@field unknown Tensor
---@field test Tensor
---@field handles lightuserdata[] an element for each shape of the mesh
---@field element_name string
---@field element_names string[] as `handles`
---@field origin string of its element
---@field isolated boolean no two cells share a dof
---@field degree integer
---@field smoothness integer
---@field slopes boolean
---@field on_simplices boolean
---@field displacement boolean?

local fields = {}
local Declaration = core.class("field")

local MAX_FIELDS = 32

for name, rank in pairs { scalar = 0, vector = 1 } do
  core.define(name, function(field_name, element, ...)
    if rank == 1 and type(field_name) == "table" then return tensor.of(field_name, "a vector") end
    core.no_more(name .. '("u", "P2")', ...)
    return setmetatable({ name = core.name(field_name, "a field's name"), rank = rank,
      element = element, origin = native.origin() }, Declaration)
  end)
end

core.define("taylor_hood", function(element)
  local first = kind(element) == "table" and element[1] or element
  local letter, order = tostring(elements.plain_name(first)):match("^([PQ])(%d%d?)$")
  if not order or tonumber(order) < 2 then
    fail(nil, 'Taylor-Hood elements need "P2" or higher for the velocity, not %s; `fields` can '
      .. "name another pair", show(element))
  end
  return { core.words.vector("u", element), core.words.scalar("p", letter .. tonumber(order) - 1) }
end)

---@param declared table
---@param first integer its first component
---@param origin string of its element
---@return Field
local function create(declared, first, origin)
  local field = { name = declared.name, rank = declared.rank, handles = {}, degree = 0,
    element_names = {}, origin = origin, isolated = true,
    smoothness = 1, on_simplices = true, components = declared.rank == 0 and 1 or state.dimension }
  for i, shape in ipairs(state.mesh.shapes) do
    local element = elements.create(declared.element or "P1", shape, origin)
    if state.mesh.network and not (element.lagrange and element.degree == 1) then
      fail(origin, "the links of a network are P1 cells, not %s", element.name)
    end
    field.handles[i], field.element_name = element.handle, element.name
    field.element_names[i], field.isolated = element.name, field.isolated and element.isolated
    field.slopes = element.slopes
    field.degree = math.max(field.degree, element.degree)
    field.smoothness = math.min(field.smoothness, element.smoothness)
    field.on_simplices = field.on_simplices and native.reference_cell(shape).simplex
  end
  if field.slopes and state.dimension > 1 then
    fail(origin, "element '%s' needs a mesh on one straight line; in a plane, use frame{}",
      field.element_name)
  end
  for _, role in ipairs { "unknown", "test" } do
    local jets = tensor.build(field.components, function(i)
      return native.jet(role, first + i - 1)
    end)
    field[role] = field.rank == 0 and jets[1] or jets
  end
  for i = 0, field.components - 1 do state.field_of[first + i] = field end
  return field
end

--- Makes the problem's fields.
---@param list any
---@param origin string
---@param own boolean whether the list is the user's
function fields.declare(list, origin, own)
  if kind(list) == "field" then list = { list } end
  local count, first = core.list(list, "fields", origin), 0
  if count < 1 or count > MAX_FIELDS then
    fail(origin, "there must be 1 to %d fields, not %d", MAX_FIELDS, count)
  end
  state.fields, state.field_of = {}, {}
  for i = 1, count do
    local declared = list[i]
    if kind(declared) ~= "field" then
      fail(core.origin(list, i, origin),
        'a field is scalar("p", "P1") or vector("u", "P2"), not %s', show(declared))
    end
    if core.find(fields.all "name", declared.name) then
      fail(declared.origin, "two fields are called '%s'", declared.name)
    end
    state.fields[i] = create(declared, first, own and declared.origin or origin)
    first = first + state.fields[i].components
  end
end

--- One member of each field.
---@param member string
---@return any[]
function fields.all(member)
  local list = {}
  for i, field in ipairs(state.fields) do list[i] = field[member] end
  return list
end

--- The field whose unknown this is, if any.
---@param value any
---@return Field?
function fields.of_unknown(value)
  for _, field in ipairs(state.fields or {}) do
    if rawequal(field.unknown, value) then return field end
  end
end

--- The field with a name or a position.
---@param which any
---@param origin string
---@return Field
function fields.named(which, origin)
  if core.number(which) then
    return state.fields[core.whole(which, "a field's number", 1, #state.fields, origin)]
  end
  local _, index = core.choice(which, "field", fields.all "name", origin)
  return state.fields[index]
end

--- A value as it is, or what a function of the unknowns returns. The function gets the fields that
--- its parameters name; failing that `own`, or all the unknowns if it takes more.
---@param value any
---@param own Tensor[]
---@param origin string
---@return any
function fields.evaluate(value, own, origin)
  if type(value) ~= "function" then return value end
  if not state.fields then return value(table.unpack(own)) end
  local names, _, defined = native.signature(value)
  local field_names, arguments, by_name = fields.all "name", {}, #names > 0
  for i, name in ipairs(names) do
    local index = core.find(field_names, name)
    if not index and (name == "t" or core.find(core.AXES, name)) then
      fail(defined or origin, "a function here gets the unknowns, so '%s' would not be %s. Write "
        .. "the expression without a function, as in sin(pi * %s), or rename the parameter", name,
        name == "t" and "time" or "position", name)
    end
    by_name = by_name and index ~= nil
    arguments[i] = index and state.fields[index].unknown
  end
  if #names > #field_names then
    fail(defined or origin, "this function takes %d arguments, but gets only the unknowns: %s",
      #names, table.concat(field_names, ", "))
  end
  if not by_name or #field_names == 1 then
    arguments = #names > #own and fields.all "unknown" or own
  end
  local result = value(table.unpack(arguments))
  if result == nil then fail(defined or origin, "this function returns nothing; add `return`") end
  return result
end

---@param field Field
---@param what string
---@param origin string
---@return Scalar[]
local function components_of(field, value, what, origin)
  if type(value) == "function" then
    fail(origin, "%s is an expression in x, y, z and t, as in sin(pi * x), not a function", what)
  end
  local read = field.rank == 0 and tensor.scalar or tensor.vector
  return tensor.flatten(scope.check(read(value, what, origin), "given", what, origin))
end

--- An expression for each component, from a value for the first field, a list with one for each
--- field, or a table by their names.
---@param value any
---@param what string
---@param origin string
---@param absent any stands for the components of a field without a value
---@return any[]
function fields.spread(value, what, origin, absent)
  local all, given, at = state.fields, { value }, {}
  if kind(value) == "table" then
    local keys = core.sorted_keys(value)
    if type(keys[#keys]) == "string" then
      local origin_of = core.options(value, what, fields.all "name", 0, origin)
      for i, field in ipairs(all) do given[i], at[i] = value[field.name], origin_of(field.name) end
    elseif #all > 1 and (all[1].rank == 0 or type(value[1]) == "table") then
      if core.list(value, what, origin) ~= #all then
        fail(origin, "%s has %d values, but there are %d fields; name them, as in { %s = ... }",
          what, #value, #all, all[1].name)
      end
      given = value
    end
  elseif #all > 1 and all[1].rank == 0 and core.number(value) ~= 0 then
    fail(origin, "there are several fields; say which, as in %s = { %s = ... }", what, all[1].name)
  end
  local list = {}
  for i, field in ipairs(all) do
    local values = given[i] ~= nil and components_of(field, given[i], what, at[i] or origin)
    for k = 1, field.components do list[#list + 1] = values and values[k] or absent end
  end
  return list
end

return fields
