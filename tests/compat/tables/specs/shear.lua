-- One triangle of an elastic sheet with the shear modulus G, and no Poisson effect.
local G = param("G", 1)

return problem {
  mesh     = mesh { cell = "triangle", nodes = { {0, 0}, {1, 0}, {0, 1} }, cells = { {1, 2, 3} } },
  pde      = elasticity { young = 2 * G, poisson = 0 },
  boundary = { fixed(node(1), {0, 0}), fixed(node(2), {0, 0}), point_load(node(3), {1, 0}) },
}
