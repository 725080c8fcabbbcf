-- problems/heat_quadratic.lua
local k, Q = param("k", 1), param("Q", 1)

return problem {
  title    = "Heated rod, quadratic elements",
  mesh     = interval { cells = 2 },
  element  = "P2",
  pde      = heat { conductivity = k, source = Q },
  boundary = { fixed("left", 0) },
  exact    = Q / k * x * (1 - x / 2),
  report   = function(u) return { tip = probe(u, {1}) } end,
}
