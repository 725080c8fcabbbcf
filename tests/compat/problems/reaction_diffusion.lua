-- -(k u')' + alpha u = Q with both ends at 0. Halving the cells divides the error by 8.
local k, alpha, Q = param("k", 1), param("alpha", 1), param("Q", 1)
local m = sqrt(alpha / k)

return problem {
  title    = "Reaction and diffusion",
  mesh     = interval { cells = 4 },
  element  = "P2",
  pde      = heat { conductivity = k, reaction = alpha, source = Q },
  boundary = { fixed("left", 0), fixed("right", 0) },
  exact    = Q / alpha * (1 - cosh(m * (x - 1/2)) / cosh(m / 2)),
  report   = function(u) return { middle = probe(u, {1/2}) } end,
}
