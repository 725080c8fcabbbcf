--- The values at the vertices and at the middles of the edges: Gmsh's 8- and 20-node cells.
---@param shape string
---@param space table
---@return table
local function serendipity(shape, space)
  local cell, dofs = reference_cell(shape), {}
  for i, vertex in ipairs(cell.vertices) do dofs[i] = value_at(vertex) end
  for _, edge in ipairs(cell.edges) do
    local a, b, middle = cell.vertices[edge[1]], cell.vertices[edge[2]], {}
    for axis = 1, cell.dimension do middle[axis] = (a[axis] + b[axis]) / 2 end
    dofs[#dofs + 1] = value_at(middle)
  end
  return element {
    name = "S2",
    description = "quadratic serendipity: 8 or 20 nodes, none inside",
    cell = shape,
    space = space,
    dofs = dofs,
  }
end

return {
  serendipity("quadrilateral", { 1, x, y, x^2, x*y, y^2, x^2*y, x*y^2 }),
  serendipity("hexahedron", {
    1, x, y, z, x^2, y^2, z^2, x*y, x*z, y*z, x*y*z,
    x^2*y, x^2*z, x*y^2, y^2*z, x*z^2, y*z^2, x^2*y*z, x*y^2*z, x*y*z^2,
  }),
}
