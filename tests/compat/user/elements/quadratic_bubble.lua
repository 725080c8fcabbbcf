return element {
  name  = "P2B",
  description = "P2 with a bubble",
  cell  = "triangle",
  space = { 1, x, y, x^2, x*y, y^2, x * y * (1 - x - y) },
  dofs  = {
    value_at{0, 0}, value_at{1, 0}, value_at{0, 1},
    value_at{1/2, 0}, value_at{1/2, 1/2}, value_at{0, 1/2},
    value_at{1/3, 1/3},
  },
}
