-- Bratu's problem, -u'' = lambda exp(u). There are two solutions below lambda = 3.5138 and none
-- above. Try --set lambda=4, or reach the upper one with --set guess=4.
local lambda = param("lambda", 1)

return problem {
  title    = "Bratu's problem",
  mesh     = interval { cells = 16 },
  element  = "P3",
  pde      = function(u, v) return (dot(grad(u), grad(v)) - lambda * exp(u) * v) * dx end,
  boundary = { fixed("boundary", 0) },
  initial  = param("guess", 0) * sin(pi * x),
  report   = function(u) return { middle = probe(u, {0.5}) } end,
}
