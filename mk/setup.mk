# What building, solving and testing need. It is installed before any other goal of the same call.

PACKAGES := gcc libc6-dev pkg-config liblua5.4-dev libflint-dev \
            libsuitesparse-dev libarpack2-dev libopenblas0-pthread gmsh \
            check python3-pytest python3-pytest-xdist python3-numpy python3-scipy python3-sympy \
            python3-meshio

.PHONY: setup
setup:
	@sh mk/install-packages.sh $(PACKAGES)
