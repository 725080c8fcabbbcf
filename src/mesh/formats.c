/* A format is told by its signature or its keywords, and failing those by the file's ending. */
#include "mesh/formats.h"

#include <string.h>
#include <strings.h>

/* Comments and a deck's control section come before the first keyword. */
enum { SEARCHED_BYTES = 1 << 18 };

static const char CONVERT[] = "convert it with: gmsh FILE -save -format msh41 -o part.msh";
static const char MESH[] = "mesh it with: gmsh FILE -3 -format msh41 -o part.msh";
static const char MESHIO[] =
    "convert it with: meshio convert FILE part.msh --output-format gmsh22 --ascii";
static const char FILL[] = "it has only a surface; fill that in a .geo file, with Merge, Surface "
                           "Loop and Volume, and name that as the mesh";
static const char EXPORT[] = "export it from its own program as UNV, MED or Nastran, and convert "
                             "that with: gmsh FILE -save -format msh41 -o part.msh";
static const char UNPACK[] = "unpack it, and name the .msh file inside";
static const char SCRIPT[] = "mesh it with: gmsh FILE -3 -format msh41 -o part.msh; or give it the "
                             "ending .geo and name it in the spec or to `femgen run`";

/* Lists are parted by '|'. A file that has one of the `starts`, or one of the `lines` at the start
 * of a line but for blanks, is of the format. Letter case does not count. The first match wins. */
typedef struct {
    const char *name, *cure, *endings, *starts, *lines;
} Format;

static const Format formats[] = {
    {"a gzip archive", UNPACK, "gz|tgz", "\x1f\x8b", ""},
    {"a zip archive", UNPACK, "zip", "PK\x03\x04", ""},
    {"a compressed archive (bzip2, xz, 7z, zstd or rar)", UNPACK, "bz2|xz|7z|zst|rar",
     "BZh|\xfd"
     "7zXZ|7z\xbc\xaf|\x28\xb5\x2f\xfd|Rar!",
     ""},
    {"a tar archive", UNPACK, "tar", "", ""},
    {"a Git LFS pointer", "fetch the file itself with: git lfs pull", "", "version https://git-lfs",
     ""},
    {"a STEP model", MESH, "step|stp", "ISO-10303-21", ""},
    {"an IGES model", MESH, "iges|igs", "", "1H,,1H;|,,31H"},
    {"an OpenCASCADE BREP model", MESH, "brep|brp", "", "DBRep_DrawableShape|CASCADE Topology"},
    {"a VTK file", CONVERT, "vtk", "# vtk DataFile", ""},
    {"a VTK file in XML", MESHIO, "vtu|vtp|vts|pvtu|pvd", "", "<VTKFile"},
    {"an XDMF file", MESHIO, "xdmf|xmf", "", "<Xdmf"},
    {"a DOLFIN XML mesh", MESHIO, "", "", "<dolfin"},
    {"an Exodus file", MESHIO, "exo|e|ex2|g|gen", "CDF\x01|CDF\x02|CDF\x05", ""},
    {"a MED file", CONVERT, "med|mmed|rmed", "", ""},
    {"a CGNS file", CONVERT, "cgns", "", ""},
    {"a Medit mesh", CONVERT, "mesh|meshb", "", "MeshVersionFormatted"},
    {"an MFEM mesh", EXPORT, "", "MFEM mesh", ""},
    {"an LS-DYNA deck", EXPORT, "k|key|dyn", "", "*KEYWORD"},
    {"an Abaqus or CalculiX deck", MESHIO, "inp", "", "*HEADING|*NODE|*ELEMENT|*PART"},
    {"a Nastran deck", CONVERT, "bdf|nas|nastran|fem", "", "BEGIN BULK|GRID,|GRID*|GRID    |CEND"},
    {"an ANSYS archive", EXPORT, "cdb", "", "NBLOCK,|/PREP7|/COM,ANSYS"},
    {"an ANSYS Fluent mesh", MESHIO, "cas", "(0 |(1 |(2 |(0\"|(1\"", "(10 (|(10("},
    {"a Gambit neutral file", EXPORT, "neu", "", "** GAMBIT"},
    {"an I-DEAS universal (UNV) file", CONVERT, "unv", "    -1\n|    -1\r|    -1 ", ""},
    {"an SU2 mesh", MESHIO, "su2", "", "NDIME="},
    {"a Netgen mesh", MESHIO, "vol", "mesh3d", ""},
    {"a COMSOL mesh", EXPORT, "mphtxt|mphbin|mph", "", "# Created by COMSOL"},
    {"an OpenFOAM file", EXPORT, "foam", "", "FoamFile"},
    {"a GiD mesh", EXPORT, "", "", "MESH dimension|MESH    dimension"},
    {"a TetGen or Triangle mesh", MESHIO, "node|ele", "", ""},
    {"an STL surface", FILL, "stl", "", "facet normal"},
    {"a PLY, OFF or OBJ surface", FILL, "ply|off|obj", "ply\n|ply\r|OFF\n|OFF\r", ""},
    {"a Gmsh script (.geo)", SCRIPT, "geo|geo_unrolled", "",
     "SetFactory|Point(|Point (|Physical |Include \"|Merge \""},
    {"a table", "read it with network \"FILE\"", "csv", "", ""}};

static bool begins(const char *at, size_t size, const char *list, bool whole) {
    for (size_t length; *list; list += length + (list[length] == '|')) {
        length = strcspn(list, "|");
        if ((whole ? length == size : length <= size) && strncasecmp(at, list, length) == 0)
            return true;
    }
    return false;
}

static bool has_line(const FgText *file, const char *list) {
    const char *end = file->bytes + (file->size < SEARCHED_BYTES ? file->size : SEARCHED_BYTES);
    for (const char *at = file->bytes; *list && at && at < end;
         at = memchr(at, '\n', (size_t)(end - at))) {
        while (at < end && *at && strchr(" \t\r\n", *at)) at++;
        if (begins(at, (size_t)(end - at), list, false)) return true;
    }
    return false;
}

static const Format *find_format(const FgText *file) {
    /* Each of these shows less plainly, or is a container for several of the others. */
    static const Format iges = {"an IGES model", MESH, "", "", ""},
                        stl = {"a binary STL surface", FILL, "", "", ""},
                        hdf = {"an HDF5 file, such as MED, Exodus or CGNS", MESHIO, "", "", ""};
    const Format *end = formats + sizeof formats / sizeof *formats;
    const unsigned char *bytes = (const unsigned char *)file->bytes;
    const char *dot = strrchr(file->name, '.');
    for (const Format *format = formats; format < end; format++)
        if (begins(file->bytes, file->size, format->starts, false)) return format;
    for (const Format *format = formats; format < end; format++)
        if (has_line(file, format->lines)) return format;
    for (const Format *format = formats; dot && format < end; format++)
        if (begins(dot + 1, strlen(dot + 1), format->endings, true)) return format;
    if (begins(file->bytes, file->size, "\x89HDF", false)) return &hdf;
    if (file->size < 84) return NULL;
    if (bytes[72] == 'S' && bytes[79] == '1') return &iges; /* the first card of section S */
    size_t triangles = 0;                                   /* of 50 bytes, after a head of 84 */
    for (int i = 83; i >= 80; i--) triangles = triangles << 8 | bytes[i];
    return file->size == 84 + 50 * triangles ? &stl : NULL;
}

bool fg_refuse_format(const FgText *file, FgError *error) {
    if (file->size == 0) return fg_fail(error, FG_BAD_INPUT, "%s: the file is empty", file->name);
    const Format *format = find_format(file);
    if (!format)
        return fg_fail(error, FG_BAD_INPUT,
                       "%s: this is not a Gmsh mesh, which begins with $MeshFormat; a .geo file "
                       "must be meshed first, and for another format, %s",
                       file->name, CONVERT);
    return fg_fail(error, FG_BAD_INPUT, "%s: this is %s, not a Gmsh mesh; %s", file->name,
                   format->name, format->cure);
}
