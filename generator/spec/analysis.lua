-- What is to be done with the equation: a steady solve, time steps, modes or refinement.
local _, need = ...
local core, fields, functions, scope = need "core", need "fields", need "functions", need "scope"
local fail, show, state = core.fail, core.show, core.state

local analysis = {}

local STEADY, TRANSIENT, MODES = 0, 1, 2 -- FgAnalysis
local SCHEMES = { "backward_euler", "forward_euler", "crank_nicolson", "bdf2", "newmark",
  "central" }
local SCHEMES_BY_ORDER = { { table.unpack(SCHEMES, 1, 4) }, { table.unpack(SCHEMES, 5) } }
local ORDERS = { "first", "second" }
local MAX_MODES, DEFAULT_UNKNOWNS = 10000, 1000000

---@param t table
---@param key string
---@param origin string
---@return Scalar|number
local function positive(t, key, origin)
  local value = scope.setting(t[key], key, origin)
  local default = functions.at_defaults(value)
  if not (default > 0 and default < math.huge) then
    fail(origin, "%s must be positive, not %s", key, show(default))
  end
  return value
end

---@param into table
---@param t any the spec's `time`
local function read_time(into, t)
  local at = core.options(t, "time", { "step", "stop", "scheme", "lumped", "damped" }, 0,
    into.origin)
  for _, key in ipairs { "step", "stop" } do
    if t[key] == nil then fail(into.origin, "time needs '%s'", key) end
    into[key] = positive(t, key, at(key))
  end
  local fitting = SCHEMES_BY_ORDER[into.time_order]
  local scheme, index = core.choice(t.scheme == nil and fitting[1] or t.scheme, "scheme", SCHEMES,
    at "scheme")
  if not core.find(fitting, scheme) then
    fail(at "scheme", "the scheme '%s' does not fit an equation of %s order in time; use %s",
      scheme, ORDERS[into.time_order], table.concat(fitting, ", "))
  end
  into.kind, into.scheme = TRANSIENT, index - 1
  into.lumped = core.flag(t.lumped, "lumped", at "lumped")
  into.undamped = not core.flag(t.damped, "damped", at "damped") and t.damped ~= nil
  if t.damped ~= nil and scheme ~= "crank_nicolson" then
    fail(at "damped", "damped is for the scheme 'crank_nicolson'")
  end
end

---@param into table
---@param t any the spec's `adapt`
---@param origin string
local function read_adapt(into, t, origin)
  local at = core.options(t, "adapt", { "tolerance", "max_unknowns" }, 0, origin)
  if into.kind ~= STEADY then fail(origin, "adapt is for steady problems, not time or modes") end
  if t.tolerance == nil and t.max_unknowns == nil then
    fail(origin, "adapt needs a tolerance, max_unknowns, or both")
  end
  if state.mesh.network then fail(origin, "a network cannot be refined") end
  if not state.fields[1].on_simplices then
    fail(origin, "adapt refines intervals, triangles and tetrahedra, and this mesh has other cells")
  end
  into.adapt, into.origin, into.tolerance = true, origin, 0
  if t.tolerance ~= nil then
    into.tolerance = positive(t, "tolerance", at "tolerance")
    if not core.number(into.tolerance) then
      fail(at "tolerance", "adapt's tolerance cannot depend on a parameter")
    end
  end
  into.max_unknowns = core.whole(t.max_unknowns == nil and DEFAULT_UNKNOWNS or t.max_unknowns,
    "max_unknowns", 1, math.maxinteger, at "max_unknowns")
end

--- The members of Problem that describe the analysis.
---@param spec table
---@param at fun(key: string): string
---@param time_order integer the residual's
---@return table
function analysis.read(spec, at, time_order)
  local into = { kind = STEADY, origin = at "pde", time_order = time_order }
  if spec.time and spec.modes then fail(at "modes", "give time or modes, not both") end
  for _, key in ipairs { "time", "modes" } do
    if spec[key] ~= nil then
      into.origin = at(key)
      if time_order == 0 then
        fail(into.origin, "%s needs a term with dt(u) or dt(dt(u)), and the equation has none", key)
      end
    end
  end
  if spec.time ~= nil then read_time(into, spec.time) end
  if spec.modes ~= nil then
    into.kind, into.modes = MODES, core.whole(spec.modes, "modes", 1, MAX_MODES, into.origin)
  end
  if spec.adapt ~= nil then read_adapt(into, spec.adapt, at "adapt") end
  if spec.initial_rate ~= nil and time_order < 2 then
    fail(at "initial_rate", "initial_rate is for equations with dt(dt(u)), and this has none")
  end
  for _, key in ipairs { "initial_rate", "initial" } do
    if spec[key] ~= nil then
      into[key], into.initial_origin = fields.spread(spec[key], key, at(key), 0), at(key)
    end
  end
  return into
end

return analysis
