// A thin-walled channel section along x, with two round holes in its web.
SetFactory("OpenCASCADE");
wall = 0.004;
Box(1) = {0, 0, 0, 1, 0.2, 0.1};
Box(2) = {-1, wall, wall, 3, 0.2 - 2 * wall, 1};
For i In {0:1}
  Cylinder(3 + i) = {0.3 + 0.4 * i, 0.1, -1, 0, 0, 2, 0.05};
EndFor
BooleanDifference(5) = { Volume{1}; Delete; } { Volume{2:4}; Delete; };
Physical Volume("body") = {5};
Physical Surface("left") = Surface In BoundingBox {-wall / 4, -1, -1, wall / 4, 1, 1};
