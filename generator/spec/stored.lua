-- dt of a nonlinear function of the unknowns, as of an enthalpy. While the pde is read, such a rate
-- carries two marks, as keep * rate + weight. With keep = 1 and weight = 0 it is the plain rate,
-- and an integrand's derivative by the second mark is what the rate is multiplied by.
local native, need = ...
local core = need "core"
local state = core.state

local stored = {}

---@type { amount: Scalar, rate: Scalar, keep: Scalar, weight: Scalar }[]
local marks = {}

--- The rate of `e`, marked if it may have to be differenced.
---@param e Scalar
---@param rate Scalar
---@return Scalar
function stored.marked(e, rate)
  if not (state.in_residual and state.transient) or native.has(e, "symbol")
    or native.is_affine(e) then
    return rate
  end
  for _, jet in ipairs(native.atoms(e, "unknown")) do
    if jet.rate > 0 then return rate end
  end
  local mark = { amount = e, rate = rate, keep = native.atom("symbol", #marks, "(keep)"),
    weight = native.atom("symbol", #marks, "(weight)") }
  marks[#marks + 1] = mark
  return mark.keep * rate + mark.weight
end

---@param e Scalar
---@return Scalar
function stored.unmarked(e)
  for _, mark in ipairs(native.has(e, "symbol") and marks or {}) do
    e = native.substitute(native.substitute(e, mark.keep, 1), mark.weight, 0)
  end
  return e
end

--- Splits an integrand into the rate of something stored, and the rest. A rate whose factor changes
--- in time is no rate of anything, and stays in the rest.
---@param integrand Scalar
---@return Scalar rest
---@return Scalar amount
function stored.split(integrand)
  local amount = native.exact(0)
  for _, mark in ipairs(native.has(integrand, "symbol") and marks or {}) do
    local weight = native.diff(integrand, mark.weight)
    local rest = native.substitute(native.substitute(integrand, mark.keep, 0), mark.weight, 0)
    if not (native.has(weight, "unknown") or native.has(weight, "time")
      or native.has(weight, "symbol"))
      and native.equal(stored.unmarked(integrand - rest), weight * mark.rate) then
      integrand, amount = rest, amount + weight * mark.amount
    end
  end
  return stored.unmarked(integrand), amount
end

--- Takes the marks off whatever else a description has got from the pde.
---@param description table
function stored.clear(description)
  if #marks == 0 then return end
  for _, list in ipairs { "coefficients", "derived" } do
    for _, named in ipairs(description[list]) do
      for i, e in ipairs(named.values) do named.values[i] = stored.unmarked(e) end
    end
  end
  for _, quantity in ipairs(description.quantities) do
    quantity.value = stored.unmarked(quantity.value)
  end
end

return stored
