-- A front carried across the mesh at an angle, with almost no diffusion.
local angle, d = param("angle", 0.5), param("d", 1e-4)

return problem {
  title    = "A front across the mesh, with SUPG",
  mesh     = rectangle { cells = 40, cell = "quadrilateral" },
  pde      = advection { velocity = {cos(angle), sin(angle)}, diffusivity = d, stabilize = true },
  boundary = { fixed("left", (1 + tanh(40 * (y - 0.2))) / 2), fixed("bottom", 0) },
  report   = function(u) return { outflow = integral(u * ds("right")) } end,
}
