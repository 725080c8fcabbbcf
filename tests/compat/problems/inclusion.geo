// A unit cell with a round inclusion. Opposite sides get matching nodes.
radius = 0.35;
size = 0.06;

Point(1) = {0, 0, 0, size};
Point(2) = {1, 0, 0, size};
Point(3) = {1, 1, 0, size};
Point(4) = {0, 1, 0, size};
Line(1) = {1, 2};
Line(2) = {2, 3};
Line(3) = {4, 3};
Line(4) = {1, 4};

Point(5) = {0.5, 0.5, 0, size};
Point(6) = {0.5 + radius, 0.5, 0, size};
Point(7) = {0.5, 0.5 + radius, 0, size};
Point(8) = {0.5 - radius, 0.5, 0, size};
Point(9) = {0.5, 0.5 - radius, 0, size};
Circle(5) = {6, 5, 7};
Circle(6) = {7, 5, 8};
Circle(7) = {8, 5, 9};
Circle(8) = {9, 5, 6};

Curve Loop(1) = {1, 2, -3, -4};
Curve Loop(2) = {5, 6, 7, 8};
Plane Surface(1) = {1, 2};
Plane Surface(2) = {2};
Periodic Curve {2} = {4} Translate {1, 0, 0};
Periodic Curve {3} = {1} Translate {0, 1, 0};

Physical Surface("matrix") = {1};
Physical Surface("inclusion") = {2};
Physical Curve("bottom") = {1};
Physical Curve("right") = {2};
Physical Curve("top") = {3};
Physical Curve("left") = {4};
Mesh.ElementOrder = 2;
