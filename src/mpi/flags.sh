#!/bin/sh
# Prints the --cflags or the --libs of PETSc and MPI. If they are missing, says what to install.
if ! pkg-config --exists 'PETSc >= 3.18' 2>/dev/null; then
    echo "--mpi needs PETSc 3.18 or later, and pkg-config does not find it. On Debian, run" \
        "\`make setup-mpi\` in femgen's folder or \`apt-get install petsc-dev openmpi-bin\`." \
        "Elsewhere, install PETSc and put its lib/pkgconfig in PKG_CONFIG_PATH." >&2
    exit 1
fi
# Where MPI has no entry of its own, PETSc's has its flags or CC must be mpicc.
packages=PETSc
if pkg-config --exists mpi; then packages="PETSc mpi"; fi
# shellcheck disable=SC2086
case "${1:-}" in
--cflags) pkg-config --cflags-only-I $packages | sed 's/^-I/-isystem /; s/ -I/ -isystem /g' ;;
--libs) echo "$(pkg-config --libs $packages) -Wl,-rpath,$(pkg-config --variable=libdir PETSc)" ;;
esac
