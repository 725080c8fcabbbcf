-- One constant-strain triangle in plane stress, with its nodes moved by given amounts.
-- The stresses are 19200, 4800 and -15000. `femgen explain` shows B, D and D B u.
local sheet = elasticity { young = param("E", 30e6), poisson = param("nu", 0.25) }

return problem {
  title    = "Constant-strain triangle",
  mesh     = mesh { cell = "triangle", nodes = { {0, -1}, {2, 0}, {0, 1} }, cells = { {1, 2, 3} } },
  pde      = sheet,
  boundary = {
    fixed(node(1), {0, 0.0025}), fixed(node(2), {0.0012, 0}), fixed(node(3), {0, 0.0025}),
  },
  report   = function(u)
    local stress = sheet.stress(u)
    return { stress = probe({ stress[1][1], stress[2][2], stress[1][2] }, {0.5, 0}) }
  end,
}
