local description = "Crouzeix-Raviart: linear, and continuous at the centres of edges or faces"

return {
  element {
    name = "CR1",
    description = description,
    cell = "triangle",
    space = polynomials(1),
    -- Dof i lies opposite vertex i.
    dofs = { value_at { 1/2, 1/2 }, value_at { 0, 1/2 }, value_at { 1/2, 0 } },
  },
  element {
    name = "CR1",
    description = description,
    cell = "tetrahedron",
    space = polynomials(1),
    dofs = {
      value_at { 1/3, 1/3, 1/3 }, value_at { 0, 1/3, 1/3 },
      value_at { 1/3, 0, 1/3 }, value_at { 1/3, 1/3, 0 },
    },
  },
}
