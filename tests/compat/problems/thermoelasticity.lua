-- Two fields in one weak form: a strip, warmer on top than below, bends into an arc. Its tip drops
-- by alpha * warming * length^2 / (2 * height), and nothing is stressed.
local E, nu, alpha = param("E", 210e9), param("nu", 0.3), param("alpha", 1.2e-5)
local warming, k = param("warming", 100), 50

--- Plane stress.
---@param u Expression
---@param T Expression
---@return Expression
local function stress(u, T)
  local strain = sym(grad(u)) - alpha * T * identity
  return E / (1 + nu) * strain + E * nu / (1 - nu ^ 2) * tr(strain) * identity
end

return problem {
  title    = "A strip bent by heat",
  mesh     = rectangle { to = {1, 0.1}, cells = {20, 2}, cell = "quadrilateral" },
  fields   = { vector("u", "Q2"), scalar("T", "Q1") },
  pde      = function(u, T, v, S)
    return (inner(stress(u, T), grad(v)) + k * dot(grad(T), grad(S))) * dx
  end,
  boundary = {
    fixed("left", { x = 0 }, "u"),
    fixed(point {0, 0}, { y = 0 }, "u"),
    fixed("bottom", 0, "T"),
    fixed("top", warming, "T"),
  },
  report   = function(u, T)
    return { tip = probe(u[2], {1, 0}), stress = probe(stress(u, T)[1][1], {0.5, 0.1}) }
  end,
}
