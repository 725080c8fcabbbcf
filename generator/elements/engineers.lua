-- The names in engineering books, which count an element's nodes and not its degree.
local list = {}
for i, entry in ipairs {
  { "Tri3", "triangle", "P1" }, { "CST", "triangle", "P1" }, { "T3", "triangle", "P1" },
  { "Tri6", "triangle", "P2" }, { "T6", "triangle", "P2" },
  { "Quad4", "quadrilateral", "Q1" }, { "Quad8", "quadrilateral", "S2" },
  { "Quad9", "quadrilateral", "Q2" },
  { "Tet4", "tetrahedron", "P1" }, { "Tet10", "tetrahedron", "P2" },
  { "Hex8", "hexahedron", "Q1" }, { "Hex20", "hexahedron", "S2" }, { "Hex27", "hexahedron", "Q2" },
} do
  list[i] = element { name = entry[1], cell = entry[2], same_as = entry[3] }
end
return list
