-- NAFEMS LE10: a quarter of a thick elliptic plate under a pressure of 1 MPa.
-- The published stress at (2, 0, 0.3) is -5.38 MPa.
local plate = elasticity { young = param("E", 210e9), poisson = param("nu", 0.3) }

return problem {
  title    = "NAFEMS LE10: thick plate under pressure",
  mesh     = gmsh "nafems_le10.geo",
  element  = "P2",
  pde      = plate,
  boundary = {
    fixed("xz_plane", { y = 0 }), fixed("yz_plane", { x = 0 }),
    fixed("outer", { x = 0, y = 0 }), fixed("midline", { z = 0 }),
    pressure("top", 1e6),
  },
  report   = function(u) return { sigma_yy = probe(plate.stress(u)[2][2], {2, 0, 0.3}) } end,
}
