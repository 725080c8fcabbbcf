-- The global names that a user's file sees: a safe and repeatable part of Lua, and the vocabulary.
local native, need = ...
local core, source = need "core", need "source"
local fail, words, state = core.fail, core.words, core.state

local environment = {}

local WITHHELD = { "os", "io", "debug", "package", "require", "dofile", "loadfile", "coroutine",
  "collectgarbage" }

for _, name in ipairs { "assert", "error", "pcall", "xpcall", "select", "type", "rawequal",
  "rawget", "rawlen", "getmetatable", "_VERSION" } do
  words[name] = _G[name]
end

string.dump = nil -- luacheck: ignore 122
getmetatable("").__metatable = "string"
math.randomseed(0)

-- Copies, so that what a user does to them cannot change the vocabulary.
for _, name in ipairs { "math", "string", "table", "utf8" } do
  words[name] = {}
  for key, value in pairs(_G[name]) do words[name][key] = value end
end
words.math.randomseed = function(seed) math.randomseed(seed or 0) end

--- As Lua's, but with no address, since these differ from run to run.
---@return string
local function text_of(value)
  local number, class = core.number(value), getmetatable(value)
  if number then return tostring(number) end
  if type(value) == "string" or type(class) == "table" and class.__tostring then
    return tostring(value)
  end
  if core.kind(value) == "tensor" then
    local items = {}
    for i = 1, #value do items[i] = text_of(value[i]) end
    return "{" .. table.concat(items, ", ") .. "}"
  end
  return (value == nil or type(value) == "boolean") and tostring(value) or core.kind(value)
end
core.define("tostring", text_of)
native.Scalar.__tostring = text_of
native.Scalar.__concat = function(a, b) return text_of(a) .. text_of(b) end

core.define("tonumber", function(value, base)
  if base then return tonumber(value, base) end
  return core.number(value) or tonumber(value)
end)

local format = string.format
local function format_text(pattern, ...)
  local values = table.pack(...)
  for i = 1, values.n do
    local value = values[i]
    values[i] = core.number(value) or text_of(value)
  end
  if type(pattern) == "string" and pattern:gsub("%%%%", ""):find("%%[-%d]*p") then
    fail(nil, "%%p is not available: addresses differ from run to run")
  end
  return format(pattern, table.unpack(values, 1, values.n))
end
string.format = native.framed(format_text) -- luacheck: ignore 122
words.string.format = string.format

core.define("print", function(...)
  local items = table.pack(...)
  for i = 1, items.n do items[i] = text_of(items[i]) end
  core.write(table.concat(items, "\t") .. "\n")
end)

---@param name string
local function expect_table(t, name)
  if type(t) ~= "table" then fail(nil, "%s takes a table, not %s", name, core.show(t)) end
end

core.define("next", function(t, previous)
  expect_table(t, "next")
  local least
  for key in next, t do
    if (previous == nil or core.before(previous, key)) and (least == nil or core.before(key, least))
    then
      least = key
    end
  end
  if least ~= nil then return least, rawget(t, least) end
end)

core.define("pairs", function(t)
  expect_table(t, "pairs")
  local class = getmetatable(t)
  if type(class) == "table" and class.__pairs then return class.__pairs(t) end
  local keys, at = core.sorted_keys(t), 0
  return function()
    repeat at = at + 1 until keys[at] == nil or rawget(t, keys[at]) ~= nil
    if keys[at] ~= nil then return keys[at], rawget(t, keys[at]) end
  end, t, nil
end)

core.define("ipairs", function(t)
  expect_table(t, "ipairs")
  return ipairs(core.kind(t) == "tensor" and table.move(t, 1, #t, 1, {}) or t)
end)

core.define("rawset", function(t, key, value)
  if core.kind(t) ~= "table" then fail(nil, "rawset takes a table, not %s", core.show(t)) end
  return rawset(t, key, value)
end)

core.define("setmetatable", function(t, class)
  if type(class) == "table" and (rawget(class, "__gc") ~= nil or rawget(class, "__metatable")) then
    fail(nil, "__gc and __metatable are not available in a spec")
  end
  return setmetatable(t, class)
end)

--- The equations, each loaded when it is first named.
---@type table<string, string>
local equation_files = {}
for _, file in ipairs(native.list_own "equations") do
  equation_files[file:sub(1, -5)] = "equations/" .. file
end

---@param name any
---@return any
local function look_up(name)
  if core.computed[name] then return core.computed[name]() end
  if words[name] == nil and equation_files[name] then
    words[name] = native.load_own(equation_files[name], environment.create(true))()
  end
  return words[name]
end

---@param name any
---@param globals table
local function fail_undefined(name, globals)
  if core.find(WITHHELD, name) then
    fail(nil, "'%s' is not available: a spec is data, with no reach outside itself", name)
  end
  local names = {}
  for _, set in ipairs { words, core.computed, equation_files, source.names, globals } do
    for known in next, set do
      if type(known) == "string" and known ~= name then names[known] = true end
    end
  end
  if source.names[name] then
    fail(nil, "unknown name '%s': a local is known only after its statement, and in its block",
      name)
  end
  core.unknown(nil, "name", name, core.sorted_keys(names))
end

--- A fresh table of globals.
---@param own boolean? whether it is for one of the generator's own files
---@return table
function environment.create(own)
  local globals, assigned, class = {}, {}, core.class("environment")
  function class.__newindex(_, name, value)
    assigned[name] = true
    rawset(globals, name, value)
  end
  function class.__index(_, name)
    if assigned[name] then return nil end
    if not own then state.progress = state.progress + 1 end
    local value = look_up(name)
    if value == nil then fail_undefined(name, globals) end
    return value
  end
  globals._G = globals
  function globals.load(text, _, _, names)
    return load(text, "=(load)", "t", names or globals)
  end
  return setmetatable(globals, class)
end

return environment
