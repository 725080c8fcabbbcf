-- A cooling rod, solved for all times at once: y is time, and the start is a boundary condition.
local k = param("k", 0.1)

return problem {
  title    = "A cooling rod in space and time",
  mesh     = rectangle { cells = 8, cell = "quadrilateral" },
  element  = "Q2",
  pde      = function(u, v) return (Dx(u, 2) * v + k * Dx(u, 1) * Dx(v, 1)) * dx end,
  boundary = { fixed("bottom", sin(pi * x)), fixed({"left", "right"}, 0) },
  exact    = exp(-k * pi ^ 2 * y) * sin(pi * x),
  report   = function(u) return { middle_at_end = probe(u, {0.5, 1}) } end,
}
