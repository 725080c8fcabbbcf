-- Places on the mesh, and the numbers that each cell carries: its data and its regions.
local native, need = ...
local core, scope, stored, tensor = need "core", need "scope", need "stored", need "tensor"
local fail, kind, show, state = core.fail, core.kind, core.show, core.state

local places = { list = {}, uses = {}, data = {}, checks = {}, ON_SIDES = 1, ON_FREE_SIDES = 2 }

local NAME, NUMBER, NODE, POINT = 0, 1, 2, 3 -- FgPlaceKind
local Item = core.class("place")

---@class Place: table[] its items
---@field origin string

core.define("node", function(number, ...)
  core.no_more("{ node(1), node(2) } for several nodes", ...)
  number = core.whole(number, "a node's number", 0, math.maxinteger)
  return setmetatable({ kind = NODE, number = number, label = ("node(%d)"):format(number) }, Item)
end)

---@param e Scalar|number
---@return string
local function coordinate_label(e)
  local number = native.constant(e)
  if number then return ("%.12g"):format(number) end
  for _, parameter in ipairs(need("functions").parameters) do
    if native.equal(parameter.atom, e) then return parameter.name end
  end
  return ("%.12g"):format(need("functions").at_defaults(e))
end

---@param coordinates any
---@return table
function places.point(coordinates)
  local item, labels = { kind = POINT }, {}
  local count = kind(coordinates) == "tensor" and #coordinates or core.list(coordinates, "a point")
  if count < 1 or count > 3 then fail(nil, "a point has 1 to 3 coordinates, not %d", count) end
  for axis = 1, count do
    item[axis] = native.exact(scope.setting(coordinates[axis], "a point's coordinate"))
    labels[axis] = coordinate_label(item[axis])
  end
  item.label = "point(" .. table.concat(labels, ", ") .. ")"
  return setmetatable(item, Item)
end

core.define("point", function(first, ...)
  return places.point(type(first) == "table" and first or { first, ... })
end)

---@param place Place
---@param depth integer
local function gather(place, value, depth)
  local number = core.number(value)
  if kind(value) == "place" then
    place[#place + 1] = value
  elseif type(value) == "string" then
    place[#place + 1] = { kind = NAME, name = core.text(value, "a place"), label = value }
  elseif number and math.tointeger(number) then
    number = math.tointeger(number)
    place[#place + 1] = { kind = NUMBER, number = number, label = tostring(number) }
  elseif kind(value) == "table" and depth < 8 then
    for i = 1, core.list(value, "the list of places") do gather(place, value[i], depth + 1) end
  else
    fail(nil, "a place is a name in quotes, a group's number, node(i), point{x, y} or a list of "
      .. "them, not %s", show(value))
  end
end

--- The place that a user's value stands for.
---@param value any
---@param origin string?
---@return Place
function places.of(value, origin)
  local place = { origin = origin or native.origin() }
  gather(place, value, 0)
  if #place == 0 then fail(origin, "the list of places is empty") end
  return place
end

---@param item table
---@param purpose string
---@param origin string
---@return table
local function on_mesh(item, purpose, origin)
  local mesh = state.mesh
  if purpose == "cells" and item.kind >= NODE then
    fail(origin, "%s is not a region of cells", item.label)
  end
  if item.kind == NUMBER and not mesh.numbered_groups then
    fail(origin, "a bare number names a group, which only a Gmsh mesh has; write node(%d) for a "
      .. "node, or point{...} for a position", item.number)
  end
  if item.kind ~= POINT then return item end
  if mesh.network then fail(origin, "a network has no positions; write node(i)") end
  for axis = 1, math.max(#item, mesh.space_dimension) do
    if not item[axis] or axis > mesh.space_dimension and not tensor.is_zero(item[axis]) then
      fail(origin, "%s has %d coordinate%s, but the mesh is %dD", item.label, #item,
        #item > 1 and "s" or "", mesh.space_dimension)
    end
  end
  return { kind = POINT, item[1], item[2] or 0, item[3] or 0 }
end

local function same_points(a, b)
  for i, item in ipairs(a) do
    for axis = 1, #item do
      if not native.equal(item[axis], b[i][axis]) then return false end
    end
  end
  return true
end

local index_of, used = {}, {}

--- The place's index in Problem.places. The purpose is one that mesh_spec_check_use knows.
---@param place Place
---@param purpose "cells"|"boundary"|"fixed"|"points"|"probe"
---@return integer
function places.use(place, purpose)
  local entry, labels, keys = { origin = place.origin }, {}, {}
  for i, item in ipairs(place) do
    entry[i], labels[i] = on_mesh(item, purpose, place.origin), item.label
    keys[i] = item.kind .. item.label
  end
  entry.label = table.concat(labels, ", ")
  local key = table.concat(keys, "\0")
  while index_of[key] and not same_points(entry, places.list[index_of[key] + 1]) do
    key = key .. "'"
  end
  if not index_of[key] then
    index_of[key] = #places.list
    places.list[#places.list + 1] = entry
  end
  if not used[purpose .. key] then
    used[purpose .. key] = true
    places.uses[#places.uses + 1] = { place = index_of[key], purpose = purpose,
      origin = place.origin }
  end
  return index_of[key]
end

local data_atoms = {}

---@param key string
---@param entry table
---@return Scalar
local function data_atom(key, entry)
  if not data_atoms[key] then
    data_atoms[key] = native.atom("data", #places.data)
    places.data[#places.data + 1] = entry
  end
  return data_atoms[key]
end

--- 1 on the cells of a place, and 0 elsewhere.
---@param place Place
---@return Scalar
function places.indicator(place)
  local keys = { "region" }
  for i, item in ipairs(place) do keys[i + 1] = item.kind .. item.label end
  return data_atom(table.concat(keys, "\0"), { region = place, origin = place.origin })
end

core.define("data", function(column)
  core.text(column, "the name of the data")
  return data_atom("column " .. column, { column = column, origin = native.origin() })
end)

--- Problem.data.
---@return table[]
function places.describe_data()
  local list, columns = {}, state.mesh.columns
  for i, entry in ipairs(places.data) do
    list[i] = { origin = entry.origin, place = entry.region and places.use(entry.region, "cells") }
    if entry.column then
      for _, column in ipairs(columns) do
        if column == entry.column or not list[i].column and column:lower() == entry.column:lower()
        then
          list[i].column, list[i].place = column, -1
        end
      end
      if #columns == 0 then
        fail(entry.origin, "data '%s' is read, but the mesh's cells carry no data", entry.column)
      end
      if not list[i].column then core.unknown(entry.origin, "data", entry.column, columns) end
    end
  end
  return list
end

--- Adds a Check. One that is constant is judged at once, and one of the unknowns only warns.
---@param check { holds: Scalar, shown: Scalar, message: string, origin: string, warning: boolean? }
function places.add_check(check)
  check.holds, check.shown = stored.unmarked(check.holds), stored.unmarked(check.shown)
  if native.has(check.holds, "unknown") or native.has(check.shown, "unknown") then
    check.warning = true
  end
  local holds, shown = native.constant(check.holds), native.constant(check.shown)
  if holds and (holds > 0 or check.at_vertices and holds == 0) then return end
  if holds and shown and not check.warning then
    fail(check.origin, "%s", (check.message:gsub("{}", ("%.10g"):format(shown))))
  end
  for _, other in ipairs(places.checks) do
    if other.holds == check.holds and other.message == check.message
      and other.place == check.place then
      return
    end
  end
  places.checks[#places.checks + 1] = check
end

--- A warning from the solver, so that it is heard in every run and follows the parameters.
---@param origin string
---@param message string
---@param unless Scalar? silences it where positive
function places.warn(origin, message, unless)
  local zero = native.exact(0)
  places.add_check { holds = unless or zero, shown = zero, message = message, origin = origin,
    warning = true }
end

core.define("by_region", function(values, ...)
  core.no_more("by_region{ steel = 50, air = 0.03 }", ...)
  if kind(values) ~= "table" or next(values) == nil then
    fail(nil, "by_region takes a value for each region, as in by_region{ steel = 50, air = 0.03 }")
  end
  local origin, keys = native.origin(), core.written_keys(values)
  local inside, given, any_function = {}, {}, false
  for i, key in ipairs(keys) do
    inside[i], given[i] = places.indicator(places.of(key, core.origin(values, key))), values[key]
    any_function = any_function or type(given[i]) == "function"
  end
  local count = native.sum(inside)
  places.add_check { origin = origin, holds = 0.5 - native.call("abs", count - 1), shown = count,
    message = "a cell lies in {} of the regions that by_region names; it must lie in exactly one" }

  local function combine(evaluate)
    local terms, shaped = {}, nil
    for i, key in ipairs(keys) do
      local at = core.origin(values, key, origin)
      terms[i] = tensor.of(evaluate(given[i], at), "the value for " .. show(key), at)
      if not shaped or tensor.rank(terms[i]) > tensor.rank(shaped) then shaped = terms[i] end
    end
    local alike = true
    for _, term in ipairs(terms) do alike = alike and kind(term) == "scalar" and term == shaped end
    if alike then return shaped end
    if tensor.rank(shaped) == 2 then shaped = tensor.widened(shaped) or shaped end
    for i, term in ipairs(terms) do
      if tensor.rank(term) == 2 then term = tensor.widened(term) or term end
      if tensor.is_zero(term) then term = 0 * shaped end
      -- A scalar among matrices is that multiple of the identity.
      if tensor.rank(term) == 0 and tensor.rank(shaped) == 2 then
        term = term * core.computed.identity()
      end
      if show(0 * term) ~= show(0 * shaped) then
        fail(core.origin(values, keys[i], origin),
          "ranks do not match: by_region has both %s and %s", show(shaped), show(term))
      end
      terms[i] = core.words.when(inside[i], term)
    end
    return tensor.sum(terms)
  end
  if not any_function then return combine(function(value) return value end) end
  return function(...)
    local own = { ... }
    return combine(function(value, at) return need("fields").evaluate(value, own, at) end)
  end
end)

return places
