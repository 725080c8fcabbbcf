# Solvers on PETSc and MPI are optional. `femgen build --mpi` compiles src/mpi when it is first used.

.PHONY: setup-mpi
setup-mpi: $(filter setup,$(MAKECMDGOALS))
	@sh mk/install-packages.sh petsc-dev openmpi-bin
