local description = "P1 with a bubble, the velocity of the MINI element"

return {
  element {
    name = "P1B",
    description = description,
    cell = "triangle",
    space = { 1, x, y, x * y * (1 - x - y) },
    dofs = { value_at { 0, 0 }, value_at { 1, 0 }, value_at { 0, 1 }, value_at { 1/3, 1/3 } },
  },
  element {
    name = "P1B",
    description = description,
    cell = "tetrahedron",
    space = { 1, x, y, z, x * y * z * (1 - x - y - z) },
    dofs = {
      value_at { 0, 0, 0 }, value_at { 1, 0, 0 }, value_at { 0, 1, 0 }, value_at { 0, 0, 1 },
      value_at { 1/4, 1/4, 1/4 },
    },
  },
}
