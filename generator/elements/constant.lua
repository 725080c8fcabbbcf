return family {
  name = "DG0",
  pattern = "^DG0$",
  examples = { "DG0" },
  description = "constant on each cell, such as the pressure beside CR1",
  make = function(name, shape)
    local cell, centre = reference_cell(shape), {}
    for axis = 1, cell.dimension do centre[axis] = 1 / (cell.simplex and #cell.vertices or 2) end
    return element { name = name, cell = shape, space = { 1 }, dofs = { value_at(centre) } }
  end,
}
