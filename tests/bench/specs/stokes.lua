local stirring = { 0, z, x }

return problem {
  mesh     = gmsh "../cube.geo",
  pde      = stokes { viscosity = 1, body_force = stirring },
  boundary = { fixed("rest", 0) },
  report   = function(u) return { answer = integral(dot(stirring, u) * dx) } end,
}
