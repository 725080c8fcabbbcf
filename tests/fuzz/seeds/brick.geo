// The bricks under gmsh/ come from here, as in: gmsh -3 brick.geo -order 2 -setnumber hexes 1
DefineConstant[hexes = 0];
Point(1) = {0, 0, 0};
edge[] = Extrude{0, 1, 0}{Point{1}; Layers{1};};
If (hexes)
  face[] = Extrude{0, 0, 1}{Curve{edge[1]}; Layers{1}; Recombine;};
  body[] = Extrude{2, 0, 0}{Surface{face[1]}; Layers{2}; Recombine;};
  Mesh.SecondOrderIncomplete = 1;
Else
  face[] = Extrude{0, 0, 1}{Curve{edge[1]}; Layers{1};};
  body[] = Extrude{2, 0, 0}{Surface{face[1]}; Layers{1};};
EndIf
Physical Volume("body") = {body[1]};
Physical Surface("end") = {face[1]};
Physical Curve("edge") = {edge[1]};
Physical Point("corner") = {1};
