std = "lua54"
max_line_length = 100
exclude_files = { "build", "generated" }

-- The vocabulary is what the editor annotations declare.
local vocabulary = {}
for line in io.lines("templates/annotations/femgen.lua") do
  local names = line:match("^function ([%w_]+)") or line:match("^([%w_, ]+) = nil") or ""
  for name in names:gmatch("[%w_]+") do vocabulary[#vocabulary + 1] = name end
end

for _, path in ipairs { "generator/elements", "generator/equations", "problems", "templates",
  "tests", "docs" } do
  files[path] = { read_globals = vocabulary }
end
files["templates/annotations"] = { globals = vocabulary, unused_args = false,
  max_comment_line_length = false }
