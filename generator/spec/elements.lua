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
  local at = core.options(t, "element",
    { "name", "cell", "space", "dofs", "description", "same_as" })
  local needed = t.same_as and { "name", "cell" } or { "name", "cell", "space", "dofs" }
  for _, key in ipairs(needed) do
    if t[key] == nil then fail(nil, "an element needs the key '%s'", key) end
  end
  local cell, shape = core.choice(t.cell, "cell", core.CELLS, at "cell")
  local dimension = native.reference_cell(shape).dimension
  local element = { name = core.name(t.name, "name", at "name"), origin = native.origin(),
    shape = shape, total_degree = -1, axis_degree = -1, dofs = {},
    description = optional_text(t, "description", at) }
  if t.same_as then
    if t.space or t.dofs then fail(at "same_as", "give same_as, or space and dofs, not both") end
    element.same_as = core.text(t.same_as, "same_as", at "same_as")
    if not t.description then element.description = "another name for " .. element.same_as end
    return setmetatable(element, Element)
  end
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

--- The name that one in the catalog stands for, or itself.
---@param name any
---@return any
function elements.plain_name(name)
  for _, entry in ipairs(entries()) do
    if entry.same_as and entry.name == name then return entry.same_as end
  end
  return name
end

-- What books mean by Qn, by the cell and n.
local BY_COUNT = {
  quadrilateral = { Q4 = "Quad4", Q8 = "Quad8", Q9 = "Quad9", Q16 = "Q3" },
  hexahedron = { Q8 = "Hex8", Q20 = "Hex20", Q27 = "Hex27" },
}

--- Advice, if the number in a name may have been meant as a count of nodes.
---@param name string
---@param shape integer
---@return string?
function elements.count_or_degree(name, shape)
  local cell = core.CELLS[shape]
  local meant, number = (BY_COUNT[cell] or {})[name], tonumber(name:sub(2))
  return meant and ('"%s" is the element of degree %d, with %d nodes in each cell, and the %s with '
    .. '%d nodes is "%s"; if the degree is meant, write "P%d"'):format(name, number,
    math.tointeger((number + 1) ^ native.reference_cell(shape).dimension), cell, number, meant,
    number)
end

---@param family table
---@param name string
---@param cell string
---@param origin string?
---@return table
local function member(family, name, cell, origin)
  local done, made = apart_from_mesh(pcall, family.make, name, cell)
  if not done then
    local advice = elements.count_or_degree(name, core.find(core.CELLS, cell))
    fail(origin, "element '%s': %s%s", name, (tostring(made):gsub("^[^:\n]*:%d+: ", "")),
      advice and "; " .. advice:match("^[^;]*") or "")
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

--- How well an item of a list suits a shape: not at all (0), as one of a family for all cells, as
--- that with the letter for this cell, or as made for it.
---@param item any
---@param shape integer
---@return integer
local function fitness(item, shape)
  if kind(item) == "element" and item.shape == shape then return 3 end
  if type(item) ~= "string" then return 0 end
  local best = 0
  for _, entry in ipairs(entries()) do
    if kind(entry) == "element" then
      if entry.name == item and entry.shape == shape then return 3 end
    elseif item:find(entry.pattern) and core.find(entry.cells, core.CELLS[shape]) then
      local lettered = item:sub(1, 1) == (native.reference_cell(shape).simplex and "P" or "Q")
      best = #entry.cells < #core.CELLS and 3 or lettered and 2 or 1
    end
  end
  return best
end

--- The last of the items that suit the shape best; if none does, the first.
---@param list any[]
---@param shape integer
---@param origin string?
---@return any
local function chosen(list, shape, origin)
  local choice, best = list[1], 1
  for _, item in ipairs(list) do
    local fit = fitness(item, shape)
    if fit >= best then choice, best = item, fit end
    if type(item) == "string" and fit == 0 then
      local elsewhere = 0
      for other in ipairs(core.CELLS) do elsewhere = elsewhere + fitness(item, other) end
      if elsewhere == 0 then named(item, shape, origin) end -- fails, with the names that are known
    end
  end
  return choice
end

--- Whether all dofs lie inside the cell, so that no neighbour shares one.
---@param declared table
---@return boolean
local function is_isolated(declared)
  local simplex = native.reference_cell(declared.shape).simplex
  for _, dof in ipairs(declared.dofs) do
    if simplex and native.constant(native.sum(dof)) == 1 then return false end
    for _, coordinate in ipairs(dof) do
      if core.find({ 0, 1 }, (native.constant(coordinate))) then return false end
    end
  end
  return true
end

local created = {}

--- Works out an element on one shape.
---@param value any a name, an element{...}, or a list of these for several shapes
---@param shape integer
---@param origin string?
---@return { handle: lightuserdata, name: string, degree: integer, smoothness: integer }
function elements.create(value, shape, origin)
  if kind(value) == "table" and #value > 0 then value = chosen(value, shape, origin) end
  local declared = value
  if type(value) == "string" then
    local first = not created[value .. shape]
    created[value .. shape] = created[value .. shape]
      or named(core.text(value, "element", origin), shape, origin)
    declared = created[value .. shape]
    -- With no spec there is no solver to say it.
    local advice = first and not state.mesh and elements.count_or_degree(value, shape)
    if advice then core.write(("warning: %s\n"):format(advice)) end
  end
  if kind(declared) ~= "element" then
    fail(origin, 'an element is a name such as "P2", or an element{...}, not %s', show(value))
  end
  if declared.shape ~= shape then
    fail(origin, "element '%s' is for the %s, not the %s", declared.name,
      core.CELLS[declared.shape], core.CELLS[shape])
  end
  if declared.same_as then
    if elements.plain_name(declared.same_as) ~= declared.same_as then
      fail(declared.origin, "'%s' is itself only another name", declared.same_as)
    end
    return elements.create(declared.same_as, shape, origin)
  end
  if not created[declared] then
    local own_origin = declared.origin
    if type(value) == "string" then declared.origin = origin or own_origin end
    created[declared] = native.create_element(declared)
    created[declared].name, created[declared].isolated = declared.name, is_isolated(declared)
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
