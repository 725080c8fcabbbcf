-- Hn: values and slopes at the ends, and n - 3 values inside.
return family {
  name = "Hn", pattern = "^H%d+$", examples = { "H4" }, description = "Hermite of any degree",
  make = function(name, cell)
    local degree = tonumber(name:sub(2))
    if reference_cell(cell).dimension ~= 1 then error("only on intervals") end
    local dofs = { value_at{0}, slope_at{0}, value_at{1}, slope_at{1} }
    for i = 1, degree - 3 do table.insert(dofs, value_at{ i / (degree - 2) }) end
    return element { name = name, cell = cell, space = polynomials(degree), dofs = dofs }
  end,
}
