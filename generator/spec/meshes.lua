-- The mesh constructors. Each gives a description in the terms of MeshSpec.
local native, need = ...
local core, functions, scope = need "core", need "functions", need "scope"
local fail, kind, show = core.fail, core.kind, core.show

local GRID, LISTED, NETWORK, GMSH, NETWORK_CSV = 0, 1, 2, 3, 4 -- FgMeshKind
local Mesh = core.class("mesh")

local meshes = {}

---@param description table
---@return table
local function mesh_of(description)
  description.origin = native.origin()
  return setmetatable(description, Mesh)
end

--- The length of a list, or of a vector made by arithmetic on lists.
---@return integer
local function length(value, what, origin)
  return kind(value) == "tensor" and #value or core.list(value, what, origin)
end

--- One value for each axis; `shared` allows one value for all.
---@param size integer
---@param what string
---@param origin string
---@param shared boolean
---@return (Scalar|number)[]
local function per_axis(value, size, what, origin, shared)
  local listed, values = type(value) == "table", {}
  if listed and length(value, what, origin) ~= size or not (listed or shared) then
    fail(origin, "%s must be a list of %d, not %s", what, size, show(value))
  end
  for axis = 1, size do
    values[axis] = scope.setting(listed and value[axis] or value, what, origin)
  end
  return values
end

---@param name string
---@param size integer
---@param t table
---@param at fun(key: string): string
---@param cells string[]
local function grid(name, size, t, at, cells)
  if t.cells == nil then fail(nil, "%s needs cells, as in %s{ cells = 10 }", name, name) end
  local description = {
    kind = GRID, space_dimension = size,
    shape = core.find(core.CELLS, (core.choice(t.cell, "cell", cells, at "cell"))),
    cells = per_axis(t.cells, size, "cells", at "cells", true),
  }
  for key, default in ipairs { 0, 1 } do
    key = key == 1 and "from" or "to"
    description[key] = per_axis(t[key] == nil and default or t[key], size, key, at(key),
      size == 1 or t[key] == nil)
  end
  for axis = 1, size do
    if core.number(description.cells[axis]) then
      core.whole(description.cells[axis], "cells", 1, math.maxinteger, at "cells")
    end
    local from = functions.at_defaults(description.from[axis])
    local to = functions.at_defaults(description.to[axis])
    if from >= to then
      fail(at(t.to and "to" or "from"), "to must be greater than from, but %s runs from %s to %s",
        core.AXES[axis], show(from), show(to))
    end
  end
  return mesh_of(description)
end

core.define("interval", function(t)
  local at = core.options(t, "interval", { "cells", "from", "to", "nodes" })
  if t.nodes == nil then return grid("interval", 1, t, at, { "interval" }) end
  if t.cells or t.from or t.to then
    fail(at "nodes", "give an interval either nodes, or from, to and cells")
  end
  local coordinates, previous = {}, -math.huge
  for i = 1, length(t.nodes, "nodes", at "nodes") do
    local origin = core.origin(t.nodes, i, at "nodes")
    coordinates[i] = scope.setting(t.nodes[i], "a node", origin)
    local position = core.number(coordinates[i]) or functions.at_defaults(coordinates[i])
    if position <= previous then
      fail(origin, "nodes must ascend, but %s follows %s", show(position), show(previous))
    end
    previous = position
  end
  if #coordinates < 2 then fail(at "nodes", "an interval needs at least two nodes") end
  return mesh_of { kind = GRID, shape = 1, space_dimension = 1, coordinates = coordinates,
    node_count = #coordinates, cell_count = #coordinates - 1, cells = { #coordinates - 1 },
    from = { coordinates[1] }, to = { coordinates[#coordinates] } }
end)

local GRID_KEYS = { "cells", "from", "to", "cell" }

core.define("rectangle", function(t)
  local at = core.options(t, "rectangle", GRID_KEYS)
  return grid("rectangle", 2, t, at, { "triangle", "quadrilateral" })
end)

core.define("box", function(t)
  return grid("box", 3, t, core.options(t, "box", GRID_KEYS), { "tetrahedron", "hexahedron" })
end)

core.define("gmsh", function(name, ...)
  core.no_more('gmsh "part.msh"', ...)
  return mesh_of { kind = GMSH, path = core.path(core.text(name, "the mesh's file")) }
end)

--- Reads cells like {1, 2, k = 100} into a description.
---@param description table
---@param cells any
---@param noun string
---@param origin string
---@param last_node integer
local function add_cells(description, cells, noun, origin, last_node)
  local count = core.list(cells, "the " .. noun .. "s", origin)
  if count == 0 then fail(origin, "there are no %ss", noun) end
  local nodes, names, data = {}, {}, {}
  for i = 1, count do
    local cell, at = cells[i], core.origin(cells, i, origin)
    local size = core.list(cell, "a " .. noun, at, true)
    description.nodes_per_cell = description.nodes_per_cell or size
    if size ~= description.nodes_per_cell then
      fail(at, "%s %d has %d nodes, not %d", noun, i, size, description.nodes_per_cell)
    end
    for k = 1, size do
      nodes[#nodes + 1] = core.whole(cell[k], "a node's number", noun == "link" and 0 or 1,
        last_node, at)
    end
    local keys = core.sorted_keys(cell)
    if i == 1 then names = table.move(keys, size + 1, #keys, 1, {}) end
    for k = size + 1, #keys do
      if not core.find(names, keys[k]) then
        if #names == 0 then fail(at, "%s %d has '%s', but %s 1 has not", noun, i, keys[k], noun) end
        core.unknown(at, noun .. " key", keys[k], names)
      end
    end
    for column, name in ipairs(names) do
      if cell[name] == nil then fail(at, "%s %d has no value for '%s'", noun, i, name) end
      data[(column - 1) * count + i] = scope.setting(cell[name], name, at)
    end
  end
  description.cell_count, description.cell_nodes = count, nodes
  description.data_names, description.data = names, data
end

core.define("network", function(links, ...)
  core.no_more("network{ {1, 2, k = 100}, {2, 3, k = 50} }", ...)
  if type(links) == "string" then
    return mesh_of { kind = NETWORK_CSV, path = core.path(core.text(links, "the network's file")) }
  end
  local description = { kind = NETWORK, shape = 1, space_dimension = 1, nodes_per_cell = 2 }
  add_cells(description, links, "link", native.origin(), math.maxinteger)
  return mesh_of(description)
end)

core.define("mesh", function(t)
  local at = core.options(t, "mesh", { "cell", "nodes", "cells" })
  if t.nodes == nil or t.cells == nil then fail(nil, "mesh needs both nodes and cells") end
  local count, coordinates = core.list(t.nodes, "nodes", at "nodes"), {}
  if count == 0 then fail(at "nodes", "there are no nodes") end
  local size = type(t.nodes[1]) == "table" and #t.nodes[1] or 1
  if size < 1 or size > 3 then fail(at "nodes", "a node has 1 to 3 coordinates, not %d", size) end
  for i = 1, count do
    local origin = core.origin(t.nodes, i, at "nodes")
    local node = per_axis(t.nodes[i], size, "a node", origin, size == 1)
    table.move(node, 1, size, #coordinates + 1, coordinates)
  end
  local description = { kind = LISTED, space_dimension = size, node_count = count,
    coordinates = coordinates }
  add_cells(description, t.cells, "cell", at "cells", count)
  local cell = t.cell == "line" and "interval" or t.cell
  if cell == nil then cell = description.nodes_per_cell == 2 and "interval" or "triangle" end
  description.shape = select(2, core.choice(cell, "cell", core.CELLS, at "cell"))
  return mesh_of(description)
end)

--- The mesh in a file that the command line names.
---@param path string
---@return table
function meshes.from_option(path)
  return { kind = GMSH, by_ending = true, path = path }
end

return meshes
