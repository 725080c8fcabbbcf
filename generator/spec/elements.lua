-- Declarations of elements, and the catalog of those under generator/elements.
local native, need = ...
local core, scope, tensor = need "core", need "scope", need "tensor"
local fail, kind, show, state = core.fail, core.kind, core.show, core.state

local elements = {}
local Space, Dof = core.class("space of polynomials"), core.class("dof")
local Element, Family = core.class("element"), core.class("family")

local MAX_DEGREE = 100 -- element_create has the limits that matter

for name, key in pairs { polynomials = "total_degree", tensor_polynomials = "axis_degree" } do
  core.define(name, function(degree)
    return setmetatable({ [key] = core.whole(degree, "the degree", 0, MAX_DEGREE) }, Space)
  end)
end

for name, derivative in pairs { value_at = 0, slope_at = 1 } do
  core.define(name, function(point, ...)
    if type(point) ~= "table" then point = { point, ... } end
    local dof = { derivative = derivative }
    for axis = 1, kind(point) == "tensor" and #point or core.list(point, "the point of " .. name) do
      dof[axis] = tensor.scalar(point[axis], "a dof's coordinate")
      if not select(2, native.constant(dof[axis])) then
        fail(nil, "a dof's coordinate must be a rational number")
      end
    end
    return setmetatable(dof, Dof)
  end)
end

core.define("reference_cell", function(cell)
  return native.reference_cell(select(2, core.choice(cell, "cell", core.CELLS)))
end)

---@param t table
---@param key string
---@param at fun(key: string): string
---@return string
local function optional_text(t, key, at)
  return t[key] == nil and "" or core.text(t[key], key, at(key))
end

core.define("element", function(t)
  local at = core.options(t, "element", { "name", "cell", "space", "dofs", "description" })
  for _, key in ipairs { "name", "cell", "space", "dofs" } do
    if t[key] == nil then fail(nil, "an element needs the key '%s'", key) end
  end
  local cell, shape = core.choice(t.cell, "cell", core.CELLS, at "cell")
  local dimension = native.reference_cell(shape).dimension
  local element = { name = core.name(t.name, "name", at "name"), origin = native.origin(),
    shape = shape, total_degree = -1, axis_degree = -1, dofs = {},
    description = optional_text(t, "description", at) }
  if kind(t.space) == "space of polynomials" then
    element.total_degree = t.space.total_degree or -1
    element.axis_degree = t.space.axis_degree or -1
  else
    element.span = {}
    for i = 1, core.list(t.space, "space", at "space") do
      local origin = core.origin(t.space, i, at "space")
      local e = scope.check(tensor.scalar(t.space[i], "an item of space", origin), "polynomial",
        "an element's space", origin)
      for _, found in ipairs(native.atoms(e, "x")) do
        if found.index >= dimension then
          fail(origin, "the %s has no coordinate %s", cell, core.AXES[found.index + 1])
        end
      end
      element.span[i] = e
    end
  end
  for i = 1, core.list(t.dofs, "dofs", at "dofs") do
    local dof, origin = t.dofs[i], core.origin(t.dofs, i, at "dofs")
    if kind(dof) ~= "dof" then
      fail(origin, "a dof is value_at{...} or slope_at{...}, not %s", show(dof))
    end
    if #dof ~= dimension then
      fail(origin, "dof %d of element '%s' has %d coordinates, but the %s has %d", i, element.name,
        #dof, cell, dimension)
    end
    element.dofs[i] = dof
  end
  return setmetatable(element, Element)
end)

core.define("family", function(t)
  local at = core.options(t, "family",
    { "name", "pattern", "examples", "cells", "description", "make" })
  if type(t.make) ~= "function" then fail(at "make", "make must be a function(name, cell)") end
  return setmetatable({ name = core.text(t.name, "name", at "name"), make = t.make,
    pattern = core.text(t.pattern, "pattern", at "pattern"), examples = t.examples or {},
    cells = t.cells or core.CELLS, description = optional_text(t, "description", at) }, Family)
end)

--- An element's file has its own x, y and z, whatever the mesh.
local function apart_from_mesh(body, ...)
  state.in_element_file = true
  local results = table.pack(body(...))
  state.in_element_file = false
  return table.unpack(results, 1, results.n)
end

local catalog

--- The elements and families of every file.
---@return table[]
local function entries()
  if catalog then return catalog end
  catalog = {}
  for _, file in ipairs(native.list_own "elements") do
    local given = apart_from_mesh(need("source").run, native.own_path("elements/" .. file),
      need("environment").create(true))
    for _, entry in ipairs(kind(given) == "table" and given or { given or false }) do
      if kind(entry) ~= "element" and kind(entry) ~= "family" then
        fail(file, "an element's file must return element{...}, family{...} or a list of them")
      end
      catalog[#catalog + 1] = entry
    end
  end
  return catalog
end

---@param family table
---@param name string
---@param cell string
---@param origin string?
---@return table
local function member(family, name, cell, origin)
  local done, made = apart_from_mesh(pcall, family.make, name, cell)
  if not done then
    fail(origin, "element '%s': %s", name, (tostring(made):gsub("^[^:\n]*:%d+: ", "")))
  end
  if kind(made) ~= "element" then fail(origin, "the family %s made no element", family.name) end
  return made
end

---@param name string
---@param shape integer
---@param origin string?
---@return table
local function named(name, shape, origin)
  local cell, known, cells = core.CELLS[shape], {}, {}
  for _, entry in ipairs(entries()) do
    if kind(entry) == "element" and entry.name == name then
      if entry.shape == shape then return entry end
      cells[#cells + 1] = core.CELLS[entry.shape]
    end
  end
  for _, entry in ipairs(entries()) do
    if kind(entry) == "family" and name:find(entry.pattern) then
      if core.find(entry.cells, cell) then return member(entry, name, cell, origin) end
      table.move(entry.cells, 1, #entry.cells, #cells + 1, cells)
    end
    for _, example in ipairs(entry.examples or { entry.name }) do
      if not core.find(known, example) then known[#known + 1] = example end
    end
  end
  if #cells == 0 then core.unknown(origin, "element", name, known) end
  fail(origin, "element '%s' is for the %s, not the %s", name, table.concat(cells, " or "), cell)
end

local created = {}

--- Works out an element on one shape.
---@param value any a name, an element{...}, or a list of these for several shapes
---@param shape integer
---@param origin string?
---@return { handle: lightuserdata, name: string, degree: integer, smoothness: integer }
function elements.create(value, shape, origin)
  local declared = value
  if type(value) == "string" then
    created[value .. shape] = created[value .. shape]
      or named(core.text(value, "element", origin), shape, origin)
    declared = created[value .. shape]
  elseif kind(value) == "table" then
    for _, item in ipairs(value) do
      if kind(item) == "element" and (declared == value or item.shape == shape) then
        declared = item
      end
    end
  end
  if kind(declared) ~= "element" then
    fail(origin, 'an element is a name such as "P2", or an element{...}, not %s', show(value))
  end
  if declared.shape ~= shape then
    fail(origin, "element '%s' is for the %s, not the %s", declared.name,
      core.CELLS[declared.shape], core.CELLS[shape])
  end
  if not created[declared] then
    local own_origin = declared.origin
    if type(value) == "string" then declared.origin = origin or own_origin end
    created[declared] = native.create_element(declared)
    created[declared].name = declared.name
  end
  return created[declared]
end

--- For catalog_list.
---@return { name: string, cells: string, description: string }[]
function elements.list()
  local list, by_name = {}, {}
  for _, entry in ipairs(entries()) do
    local cells = table.concat(entry.cells or { core.CELLS[entry.shape] }, ", ")
    local row = by_name[entry.name]
    if row then
      row.cells = row.cells .. ", " .. cells
    else
      list[#list + 1] = { name = entry.name, cells = cells, description = entry.description }
      by_name[entry.name] = list[#list]
    end
  end
  return list
end

return elements
