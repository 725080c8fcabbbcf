-- A compressible neo-Hookean cube under its own weight.
local mu, lambda = 5 / 13, 15 / 26 -- E = 1 and nu = 0.3

local function piola(F)
  local G = transpose(inv(F))
  return mu * (F - G) + lambda * log(det(F)) * G
end

return problem {
  mesh     = box { cells = 4 },
  fields   = { vector("u", "P2") },
  pde      = function(u, v)
    return (inner(piola(identity + grad(u)), grad(v)) + 0.1 * v[3]) * dx { degree = 4 }
  end,
  boundary = { fixed("left", 0) },
  report   = function(u) return { answer = integral(-u[3] * dx) } end,
}
