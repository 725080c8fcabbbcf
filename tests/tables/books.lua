-- Tables in the notation of well-known textbooks.
return audit {
  { name = "bar", form = "stiffness", table = [[
      [k] = \frac{AE}{L} \begin{bmatrix} 1 & -1 \\ -1 & 1 \end{bmatrix} ]] },
  { name = "quadratic bar, upper half", form = "stiffness", element = "P2", scale = "EA/(3L)",
    table = { {7, -8, 1}, {16, -8}, {7} } },
  { name = "quadratic bar, middle node last", form = "stiffness", element = "P2", order = {1, 3, 2},
    scale = "E_eA_e/(3ℓ_e)", table = { {7, 1, -8}, {1, 7, -8}, {-8, -8, 16} } },
  { name = "fin's convection", form = "mass", scale = "hPL/6", table = "[2 1; 1 2]" },
  { name = "bar's lumped mass", form = "mass", lumped = true, table = "ρAL/2 diag(1, 1)" },

  { name = "beam", form = "bending", element = "Hermite3", file = "sheets/beam.tex" },
  { name = "beam's consistent mass", form = "mass", element = "Hermite3", scale = "ρAL/420",
    file = "sheets/beam_mass.csv" },
  { name = "beam's mass, lumped by its diagonal", form = "mass", element = "Hermite3",
    lumped = true, scale = "mL/78", table = {39, "L²", 39, "L²"} },
  { name = "beam's mass, without rotary inertia", form = "mass", element = "Hermite3",
    lumped = true, scale = "ρAl/2", table = {1, 0, 1, 0} },
  { name = "beam's uniform load", form = "load", element = "Hermite3",
    table = {"wL/2", "wL²/12", "wL/2", "−wL²/12"} },
  { name = "beam's shape functions", form = "shape", element = "Hermite3",
    table = {"¼(1−ξ)²(2+ξ)", "⅛ℓ(1−ξ)²(1+ξ)", "¼(1+ξ)²(2−ξ)", "−⅛ℓ(1+ξ)²(1−ξ)"} },

  { name = "truss", form = "truss", scale = "AE/L",
    table = { {"C²", "CS", "-C²", "-CS"}, {"S²", "-CS", "-S²"}, {"C²", "CS"}, {"S²"} } },
  { name = "frame, in its own axes", form = "frame", table = [[
      EA/L
      0      12EI/L³
      0      6EI/L²    4EI/L
      -EA/L  0         0        EA/L
      0      -12EI/L³  -6EI/L²  0     12EI/L³
      0      6EI/L²    2EI/L    0     -6EI/L²  4EI/L ]] },

  { name = "triangle's conduction", form = "stiffness", cell = "triangle", scale = "kt/(4A)",
    table = { {"b₁² + c₁²", "b₁b₂ + c₁c₂", "b₁b₃ + c₁c₃"},
              {"b₂² + c₂²", "b₂b₃ + c₂c₃"},
              {"b₃² + c₃²"} } },
  { name = "triangle's mass", form = "mass", cell = "triangle", scale = "ρtA/12",
    table = { {2, 1, 1}, {1, 2, 1}, {1, 1, 2} } },
  { name = "constant-strain triangle's B", form = "elasticity", cell = "triangle", part = "B",
    scale = "1/2A", table = { {"y23", 0, "y31", 0, "y12", 0}, {0, "x32", 0, "x13", 0, "x21"},
                              {"x32", "y23", "x13", "y31", "x21", "y12"} } },
  { name = "plane stress", form = "elasticity", cell = "triangle", part = "D",
    scale = "E/(1 − ν²)", table = { {1, "ν", 0}, {"ν", 1, 0}, {0, 0, "(1 − ν)/2"} } },
  { name = "constant-strain triangle", form = "elasticity", vertices = "(0, -1), (2, 0), (0, 1)",
    where = { E = 30e6, nu = 0.25 }, scale = "4e6",
    table = { {2.5, 1.25, -2, -1.5, -0.5, 0.25}, {4.375, -1, -0.75, -0.25, -3.625},
              {4, 0, -2, 1}, {1.5, 1.5, -0.75}, {2.5, -1.25}, {4.375} } },

  { name = "rectangle's conduction", form = "stiffness", vertices = "0,0 2b,0 2b,2a 0,2a",
    table = [[ ka/6b [2 -2 -1 1; -2 2 1 -1; -1 1 2 -2; 1 -1 -2 2]
             + kb/6a [2 1 -1 -2; 1 2 -2 -1; -1 -2 2 1; -2 -1 1 2] ]] },
}
