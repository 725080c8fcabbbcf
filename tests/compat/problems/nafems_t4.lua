-- NAFEMS T4: a plate held at 100 degrees below, insulated on the left and cooled elsewhere.
-- The published temperature at (0.6, 0.2) is 18.3.
local k, h = param("k", 52), param("h", 750)

return problem {
  title    = "NAFEMS T4: heat transfer with convection",
  mesh     = rectangle { to = {0.6, 1}, cells = {24, 40} },
  element  = "P2",
  pde      = heat { conductivity = k },
  boundary = { fixed("bottom", 100), convection({"right", "top"}, h, 0) },
  report   = function(u) return { temperature = probe(u, {0.6, 0.2}) } end,
}
