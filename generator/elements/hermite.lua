return element {
  name = "Hermite3",
  description = "cubic with a continuous slope, for beams",
  cell = "interval",
  space = polynomials(3),
  dofs = { value_at { 0 }, slope_at { 0 }, value_at { 1 }, slope_at { 1 } },
}
