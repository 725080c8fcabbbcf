-- Slips of the kind that teaching material contains. Every table here is wrong.
return audit {
  { name = "k K + alpha M under the equation of k K - alpha M",
    spec = "../specs/helmholtz.lua", part = "element",
    table = { {"k/h + alpha h/3", "-k/h + alpha h/6"}, {"-k/h + alpha h/6", "k/h + alpha h/3"} } },

  { name = "Q left out of the load", spec = "../specs/helmholtz.lua", part = "element",
    form = "load", table = {"h/2", "h/2"} },

  { name = "the triangle's shape functions", form = "shape", cell = "triangle",
    vertices = "0,0 h,0 h,l", table = {"1 - x/h", "-x/h - y/l", "-y/l"} },

  { name = "the pipe network", spec = "../../problems/pipes.lua", rows = {4, 5, 6},
    where = { k1 = 1, k2 = 2, k3 = 3, k4 = 4, k5 = 5, k6 = 6, k7 = 7, k8 = 8 },
    table = { {"-k1", "-k2", "-k3", "k1 + k2 + k3 + k4", 0, 0, 0, 0, 0},
              {0, 0, 0, "-k4", "k4 + k5 + k6", "k6", "-k5", 0, 0},
              {0, 0, 0, 0, "-k6", "k6 + k7 + k8", 0, "-k7", "-k7"} } },

  { name = "the shared node's load", spec = "../specs/helmholtz.lua", form = "load",
    table = {"Q h/2", "Q h/2", "Q h/2"} },

  { name = "tensor strain taken as stress over G", spec = "../specs/shear.lua", part = "reduced",
    scale = "G", table = { {"1/4", 0}, {0, 1} } },
}
