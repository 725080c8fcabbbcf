-- A thin cantilever that bends and shears, with linear deflection w and rotation theta.
-- With --set reduced=0 the shear is integrated fully, and the beam locks.
local E, nu, P = param("E", 210e9), param("nu", 0.3), param("P", 1)
local depth, width, reduced = param("depth", 0.005), param("width", 0.02), param("reduced", 1)
local EI = E * width * depth ^ 3 / 12
local kGA = 5 / 6 * E / (2 * (1 + nu)) * width * depth

return problem {
  title    = "Timoshenko cantilever",
  mesh     = interval { cells = 8 },
  fields   = { scalar("w", "P1"), scalar("theta", "P1") },
  pde      = function(w, theta, v, phi)
    local bending = EI * Dx(theta, 1) * Dx(phi, 1)
    local shear = kGA * (Dx(w, 1) - theta) * (Dx(v, 1) - phi)
    return (bending + (1 - reduced) * shear) * dx + reduced * shear * dx { degree = 1 }
  end,
  boundary = { fixed("left", 0, "w"), fixed("left", 0, "theta"), point_load("right", P, "w") },
  report   = function(w) return { tip = probe(w, {1}) } end,
}
