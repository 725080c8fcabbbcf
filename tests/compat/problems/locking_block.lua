-- A nearly incompressible block in plane strain, stirred by a force whose response is known.
-- With --set reduced=0 the change of volume is integrated fully, and Q1 cells lock.
local mu, nu, reduced = param("mu", 1), param("nu", 0.49999), param("reduced", 1)
local lambda = 2 * mu * nu / (1 - 2 * nu)

local stream = (x * (1 - x) * y * (1 - y)) ^ 2
local swirl = vector { Dx(stream, 2), -Dx(stream, 1) }

return problem {
  title    = "Nearly incompressible block",
  mesh     = rectangle { cells = 16, cell = "quadrilateral" },
  fields   = { vector("u", "Q1") },
  pde      = function(u, v)
    local shear = 2 * mu * inner(sym(grad(u)), sym(grad(v)))
    local volume = lambda * div(u) * div(v)
    local force = -mu * div(grad(swirl))
    return (shear - dot(force, v) + (1 - reduced) * volume) * dx
      + reduced * volume * dx { degree = 1 }
  end,
  boundary = { fixed("boundary", 0) },
  exact    = swirl,
}
