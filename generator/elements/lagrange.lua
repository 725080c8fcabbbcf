-- Lagrange elements of any order: the values at equally spaced points.

local faces = { [3] = "triangle", [4] = "quadrilateral" }

--- The point a + (b - a) * steps / order.
---@param a integer[]
---@param b integer[]
---@param steps integer
---@param order integer
---@param from? integer[] where to start, in place of a
---@return integer[]
local function step(a, b, steps, order, from)
  local point = {}
  for axis = 1, #a do
    point[axis] = (from or a)[axis] + (b[axis] - a[axis]) * steps // order
  end
  return point
end

--- The corners of the smaller cell that holds the inner points of a cell, and its order.
---@param cell table as reference_cell gives it
---@param corners integer[][]
---@param order integer
---@return integer[][], integer
local function inner_cell(cell, corners, order)
  local inner = table.move(corners, 1, #corners, 1, {})
  for _, edge in ipairs(cell.edges) do
    local a, b = edge[1], edge[2]
    inner[a] = step(corners[a], corners[b], 1, order, inner[a])
    inner[b] = step(corners[b], corners[a], 1, order, inner[b])
  end
  return inner, order - (cell.simplex and cell.dimension + 1 or 2)
end

--- Lists whole-numbered points in Gmsh's order: the corners, then along each edge, then inside
--- each face and inside the cell, which are numbered like smaller cells.
---@param points integer[][]
---@param cell table
---@param corners integer[][]
---@param order integer
local function add_points(points, cell, corners, order)
  if order == 0 then points[#points + 1] = corners[1] end
  if order <= 0 then return end
  table.move(corners, 1, #corners, #points + 1, points)
  for _, edge in ipairs(cell.edges) do
    for i = 1, order - 1 do
      points[#points + 1] = step(corners[edge[1]], corners[edge[2]], i, order)
    end
  end
  for _, face in ipairs(cell.dimension == 3 and cell.faces or {}) do
    local flat, around = reference_cell(faces[#face]), {}
    for i, vertex in ipairs(face) do around[i] = corners[vertex] end
    add_points(points, flat, inner_cell(flat, around, order))
  end
  add_points(points, cell, inner_cell(cell, corners, order))
end

---@param cell table
---@param order integer
---@return table[]
local function dofs_of(cell, order)
  local points, corners, dofs = {}, {}, {}
  if cell.dimension == 1 then
    for i = 0, order do points[i + 1] = { i } end
  else
    for i, vertex in ipairs(cell.vertices) do
      corners[i] = step(cell.vertices[1], vertex, order, 1)
    end
    add_points(points, cell, corners, order)
  end
  for i, point in ipairs(points) do
    local at = {}
    for axis = 1, cell.dimension do at[axis] = point[axis] / order end
    dofs[i] = value_at(at)
  end
  return dofs
end

return family {
  name = "Pn, Qn",
  pattern = "^[PQ]%d+$",
  examples = { "P1", "P2", "P3", "Q1", "Q2" },
  description = "Lagrange of order n, with equally spaced nodes",
  make = function(name, shape)
    local cell, order = reference_cell(shape), tonumber(name:sub(2))
    if order < 1 then error("the order is at least 1; DG0 is constant on each cell", 0) end
    if order > cell.degree_limit then
      error(("the order is past the limit of %d on %s cells"):format(cell.degree_limit, shape), 0)
    end
    return element {
      name = name,
      cell = shape,
      space = cell.simplex and polynomials(order) or tensor_polynomials(order),
      dofs = dofs_of(cell, order),
    }
  end,
}
