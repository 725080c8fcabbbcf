-- c du/dt + c b.grad u - div(k grad u) + r u = s

--- A reaction r makes waves, or layers, on the scale of sqrt(k / |r|).
---@param c table
---@param u Expression
local function doubt_reaction(c, u)
  local h, r = cell_size / math.max(c.degree, 1), c.reaction
  local k = tr(c.conductivity * identity) / tr(identity)
  local origin, advice = c.origin "reaction", ": refine the mesh, or raise the element's degree"
  check { holds = 1 - less(2 * k, -r * h ^ 2), shown = 2 * pi * sqrt(abs(k / r)) / h,
    message = "a wavelength has only {} nodes, too few to resolve it" .. advice, warning = true,
    origin = origin }
  if c.transient then return end
  local smooth = (abs(r * u) + abs(c.source)) / 5 + r * norm(grad(u)) * h / 10
  check { holds = 1 - less(50 * k, r * h ^ 2) * less(smooth, abs(r * u - c.source)),
    shown = sqrt(abs(k / r)), warning = true, origin = origin,
    message = "the solution has a layer {} thick, which the cells do not resolve" .. advice }
end

return equation {
  name = "heat",
  coefficients = {
    { "conductivity", shape = "scalar or matrix", default = 1, positive = true },
    { "source" },
    { "reaction" },
    { "velocity", shape = "vector" },
    { "capacity", default = 1, positive = true },
  },
  residual = function(c, u, v)
    if not (is_zero(c.velocity) or is_zero(c.conductivity)) then
      local b, h = c.velocity, cell_size / math.max(c.degree, 1)
      local carried, conducted = c.capacity * norm(b) ^ 3 * h, dot(b, c.conductivity * b)
      check { holds = 1 - less((2 + 1e-9) * conducted, carried) * less(0, conducted),
        shown = carried / (2 * conducted), warning = true, origin = c.origin "velocity",
        message = "the cell Péclet number is {}, above 1, so the solution may oscillate: refine "
          .. "the mesh, or use advection{ stabilize = true }" }
    end
    if not (is_zero(c.reaction) or is_zero(c.conductivity)) then doubt_reaction(c, u) end
    local change = dt(u) + dot(c.velocity, grad(u))
    return (dot(c.conductivity * grad(u), grad(v))
      + (c.capacity * change + c.reaction * u - c.source) * v) * dx
  end,
  derived = {
    flux = function(c, u) return -(c.conductivity * grad(u)) end,
  },
  output = { "flux" },
}
