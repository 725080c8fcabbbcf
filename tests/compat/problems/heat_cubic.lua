-- The rod of heat_quadratic.lua with cubic elements: two inner nodes in each cell.
local k, Q = param("k", 1), param("Q", 1)

return problem {
  title    = "Heated rod, cubic elements",
  mesh     = interval { cells = 2 },
  element  = "P3",
  pde      = heat { conductivity = k, source = Q },
  boundary = { fixed("left", 0) },
  exact    = Q / k * x * (1 - x / 2),
  report   = function(u) return { tip = probe(u, {1}) } end,
}
