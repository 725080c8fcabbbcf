-- What an expression may depend on, according to where it stands.
local native, need = ...
local core, tensor = need "core", need "tensor"
local fail, state = core.fail, core.state

local scope = {}

local KINDS = { "test", "unknown", "measured", "normal", "x", "time", "data", "cell_size",
  "tangent", "xi", "parameter" }
local NAMES = {
  test = "a test function", unknown = "the unknowns", measured = "a probe or an integral",
  normal = "normal, which only a boundary has", x = "position", time = "time",
  data = "by_region or data", cell_size = "cell_size", tangent = "tangent", xi = "xi",
  parameter = "a parameter",
}

local GIVEN = "parameter time x data cell_size tangent xi"
local ALLOWED = {
  constant = "",
  polynomial = "x",
  setting = "parameter",
  report = "parameter time measured",
  given = GIVEN,
  cell = GIVEN .. " unknown",
  facet = GIVEN .. " unknown normal",
  cell_form = GIVEN .. " unknown test",
  facet_form = GIVEN .. " unknown test normal",
}
for name, kinds in pairs(ALLOWED) do
  ALLOWED[name] = {}
  for kind in kinds:gmatch("%S+") do ALLOWED[name][kind] = true end
end

--- Refuses a coordinate that the mesh lacks.
---@param axis integer
---@param origin string?
function scope.check_axis(axis, origin)
  local mesh = state.mesh
  if mesh and mesh.network then
    fail(origin, "%s is used, but a network has no positions", core.AXES[axis])
  elseif mesh and axis > mesh.space_dimension then
    fail(origin, "%s is used, but the mesh is %dD", core.AXES[axis], mesh.space_dimension)
  end
end

--- Returns the value, unless it depends on something that `place`, a key of ALLOWED, lacks.
---@param value Tensor
---@param place string
---@param what string
---@param origin string?
---@return Tensor
function scope.check(value, place, what, origin)
  local allowed = ALLOWED[place]
  for _, e in ipairs(tensor.flatten(value)) do
    for _, kind in ipairs(KINDS) do
      if not allowed[kind] and native.has(e, kind) then
        local hint = place == "report" and "; take it through probe(...) or integral(...)" or ""
        fail(origin, "%s cannot depend on %s%s", what, NAMES[kind], hint)
      end
    end
    for _, found in ipairs(place == "polynomial" and {} or native.atoms(e, "x")) do
      scope.check_axis(found.index + 1, origin)
    end
    if state.mesh and state.mesh.dimension > 1 and (native.has(e, "tangent") or native.has(e, "xi"))
    then
      fail(origin, "%s uses tangent or xi, which only line cells have", what)
    end
    local number = native.constant(e)
    if number and (number ~= number or math.abs(number) == math.huge) then
      fail(origin, "%s is not finite", what)
    end
  end
  return value
end

--- A scalar that may depend on parameters only. Finite Lua numbers pass as they are.
---@param what string
---@param origin string?
---@return Scalar|number
function scope.setting(value, what, origin)
  if type(value) == "number" and math.abs(value) < math.huge then return value end
  return scope.check(tensor.scalar(value, what, origin), "setting", what, origin)
end

return scope
