-- du/dt + b.grad u - div(d grad u) = s

--- SUPG's weight h / (2 |b|) (coth Pe - 1 / Pe), which makes P1 exact at the nodes of an interval.
---@param speed Expression
---@param diffusivity Expression
---@param h Expression
---@return Expression
local function upwind_weight(speed, diffusivity, h)
  local moving = less(0, speed)
  if is_zero(diffusivity) then return when(moving, h / (2 * speed)) end
  local peclet = speed * h / (2 * diffusivity)
  -- The difference loses its digits for a small Peclet number, where the series has them all.
  local small = less(10 * speed * h, diffusivity)
  local series = 1 - peclet ^ 2 / 15 + 2 * peclet ^ 4 / 315 - peclet ^ 6 / 1575
  return when(small, h ^ 2 / (12 * diffusivity) * series)
    + when(moving * (1 - small), h / (2 * speed) / tanh(peclet) - diffusivity / speed ^ 2)
end

return equation {
  name = "advection",
  coefficients = {
    { "velocity", shape = "vector" },
    { "diffusivity", positive = true },
    { "source" },
    { "stabilize", flag = true },
  },
  residual = function(c, u, v)
    local b, d = c.velocity, c.diffusivity
    local transport = dt(u) + dot(b, grad(u)) - c.source
    local galerkin = (transport * v + d * dot(grad(u), grad(v))) * dx
    if is_zero(b) then return galerkin end
    local speed, h = norm(b), cell_size / math.max(c.degree, 1)
    if c.stabilize then
      local residual = transport - cell_div(d * grad(u))
      return galerkin + upwind_weight(speed, d, h) * residual * dot(b, grad(v)) * dx
    end
    local advice = ", so the solution may oscillate: refine the mesh, or set stabilize = true"
    if not is_zero(d) then
      check { holds = 1 - less((2 + 1e-9) * d, speed * h), shown = speed * h / (2 * d),
        message = "the cell Péclet number is {}, above 1" .. advice, warning = true,
        origin = c.origin "velocity" }
    elseif not c.transient then
      check { holds = 0, message = "with no diffusivity the cell Péclet number is infinite"
        .. advice, warning = true, origin = c.origin "velocity" }
    end
    return galerkin
  end,
  derived = {
    flux = function(c, u) return c.velocity * u - c.diffusivity * grad(u) end,
  },
}
