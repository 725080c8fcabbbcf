// A steel angle bracket, in millimetres: two bolt holes in the back, and a pin hole in the shelf.
SetFactory("OpenCASCADE");
Box(1) = {0, 0, 0, 80, 50, 60};
Box(2) = {8, -1, 8, 80, 52, 60};
BooleanDifference(3) = { Volume{1}; Delete; } { Volume{2}; Delete; };
corner() = Curve In BoundingBox {7, -1, 7, 9, 51, 9};
angle() = Fillet {3} {corner()} {8};
Cylinder(11) = {-1, 12, 45, 10, 0, 0, 5};
Cylinder(12) = {-1, 38, 45, 10, 0, 0, 5};
Cylinder(13) = {60, 25, -1, 0, 0, 10, 8};
BooleanDifference(20) = { Volume{angle()}; Delete; } { Volume{11:13}; Delete; };

Physical Volume("steel") = {20};
Physical Surface("bolts") = Surface In BoundingBox {-1, 1, 39, 9, 49, 51};
Physical Surface("pin") = Surface In BoundingBox {51, 16, -1, 69, 34, 9};

Mesh.MeshSizeMax = 5;
Mesh.MeshSizeFromCurvature = 12;
Mesh.ElementOrder = 2;
