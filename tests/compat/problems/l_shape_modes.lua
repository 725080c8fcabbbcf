-- The modes of an L-shaped drum. The first is singular at the inner corner, so the mesh is fine
-- there; the third is that of a unit square, 2 pi^2.
return problem {
  title    = "Modes of an L-shaped membrane",
  mesh     = gmsh "l_shape_modes.geo",
  element  = "P3",
  pde      = wave {},
  boundary = { fixed("boundary", 0) },
  modes    = 6,
}
