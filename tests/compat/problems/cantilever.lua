-- A clamped beam under a tip load P and a uniform load q. One cubic cell gives the exact tip:
-- P L^3 / (3 EI) + q L^4 / (8 EI).
local L, EI = param("L", 1), param("EI", 1)
local P, q = param("P", 1), param("q", 0)
local girder = beam { rigidity = EI, load = q }

return problem {
  title    = "Cantilever beam",
  mesh     = interval { to = L, cells = 1 },
  pde      = girder,
  boundary = { fixed("left", { value = 0, slope = 0 }), point_load("right", P) },
  exact    = (P * x^2 * (3 * L - x) / 6 + q * x^2 * (6 * L^2 - 4 * L * x + x^2) / 24) / EI,
  report   = function(u)
    return { tip = probe(u, {L}), tip_slope = probe(girder.slope(u), {L}) }
  end,
}
