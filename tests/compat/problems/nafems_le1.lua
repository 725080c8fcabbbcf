-- NAFEMS LE1: a quarter of an elliptic membrane, pulled outward by 10 MPa.
-- The published stress at (2, 0) is 92.7 MPa.
local E, nu = param("E", 210e9), param("nu", 0.3)
local membrane = elasticity { young = E, poisson = nu, plane = "stress" }

return problem {
  title    = "NAFEMS LE1: elliptic membrane",
  mesh     = gmsh "nafems_le1.geo",
  element  = "P2",
  pde      = membrane,
  boundary = { fixed("x_axis", { y = 0 }), fixed("y_axis", { x = 0 }), pressure("outer", -10e6) },
  report   = function(u) return { sigma_yy = probe(membrane.stress(u)[2][2], {2, 0}) } end,
}
