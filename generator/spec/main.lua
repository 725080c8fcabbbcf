-- Loads the vocabulary, and returns the functions that C calls through sandbox_call.
local native = ...

local loaded = {}

--- A file of this folder, run once.
---@param name string
---@return any
local function need(name)
  if loaded[name] == nil then
    loaded[name] = native.load_own("spec/" .. name .. ".lua")(native, need) or true
  end
  return loaded[name]
end

for _, name in ipairs { "environment", "operators", "functions", "meshes", "conditions", "report",
  "problem", "audit" } do
  need(name)
end

local core = need "core"
local state = core.state

local main = {}
local given -- what the spec returned

--- Runs a user's file, which must return a value of one kind.
---@param path string
---@param kind string
---@return table
local function run_file(path, kind)
  state.path = path
  local value = need("source").run(path, need("environment").create())
  if core.kind(value) ~= kind then
    core.fail(state.problem_origin or path:match("[^/]*$") .. ":1",
      "the file must end with `return %s { ... }`, but it returns %s", kind,
      value == nil and "nothing" or core.show(value))
  end
  return value
end

--- Runs a spec's top level. A failure that may be due to a guessed dimension is only noted.
---@param path string
---@param dimension integer
---@param axisymmetric boolean
---@param guessed boolean whether those two are guesses
---@param printed integer how many of its writes an earlier run has made
---@return table
function main.run(path, dimension, axisymmetric, guessed, printed)
  state.dimension, state.axisymmetric = dimension, axisymmetric
  state.guessed, state.printed = guessed, printed
  local done, result = xpcall(run_file, function(message)
    state.failed_at = native.origin()
    return message
  end, path, "problem")
  if not done and not state.used_guess then
    native.set_context(state.failed_at or path:match("[^/]*$"))
    error(result, 0)
  end
  given = result
  return { failed = not done, used_guess = state.used_guess, progress = state.progress,
    axisymmetric = done and result.spec.axisymmetric, printed = state.writes,
    parameters = need("functions").parameters }
end

---@param path string? of a mesh that stands in for the spec's
---@return table
function main.mesh(path)
  local mesh = path and need("meshes").from_option(path) or given.spec.mesh
  local declared = need("equation").declarations[given.spec.pde]
  if mesh.path and declared then mesh.space_dimension = declared.least_dimension end
  return mesh
end

---@param mesh table
---@return table
function main.describe(mesh)
  state.mesh, state.dimension, state.guessed = mesh, mesh.space_dimension, false
  state.axisymmetric = given.spec.axisymmetric
  return need("problem").describe(given)
end

---@param name string
---@param shape integer
---@param origin string?
---@return lightuserdata
function main.element(name, shape, origin)
  return need("elements").create(name, shape, origin).handle
end

---@return table[]
function main.list_elements()
  return need("elements").list()
end

---@param path string
---@return table
function main.read_audit(path)
  state.in_audit = true
  return run_file(path, "audit")
end

return main
