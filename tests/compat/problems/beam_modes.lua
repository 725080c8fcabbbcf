-- A steel ruler, 30 mm by 1 mm, clamped at one end. Its frequencies are
-- b^2 sqrt(EI / m) / (2 pi L^2), where cos(b) cosh(b) = -1.
local L, EI, m = param("L", 0.3), param("EI", 0.525), param("m", 0.2355)

return problem {
  title    = "Modes of a cantilever",
  mesh     = interval { to = L, cells = 40 },
  pde      = beam { rigidity = EI, density = m },
  boundary = { fixed("left", { value = 0, slope = 0 }) },
  modes    = 4,
}
