-- A bracket held at its bolt holes, with a downward pull in its pin hole. Units: mm, N, MPa.
local steel = elasticity { young = param("E", 210e3), poisson = 0.3 }
local pull = param("pull", 1) -- MPa, over the wall of the hole

return problem {
  title    = "Angle bracket",
  mesh     = gmsh "bracket.geo",
  element  = "P2",
  pde      = steel,
  boundary = { fixed("bolts", 0), traction("pin", {0, 0, -pull}) },
  report   = function(u)
    return {
      force  = integral(pull * ds("pin")),
      sag    = -probe(u[3], {80, 25, 4}),
      stress = probe(steel.von_mises(u), {25, 25, 8}),
    }
  end,
}
