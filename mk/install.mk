# make install [PREFIX=/usr/local] [DESTDIR=]; add ARCH= to the build for use on other processors.

PREFIX ?= /usr/local
INSTALL_ROOT = $(DESTDIR)$(PREFIX)
MANUAL = $(wildcard README.md docs/*.md docs/pictures/* problems/*.*)
TARBALL = $(BUILD)/femgen-$(VERSION).tar.gz

.PHONY: install uninstall dist
# Old runtime sources go first, since all that lie there are compiled into solvers. Elements
# and equations that a user added stay.
install: $(BUILD)/femgen
	rm -rf "$(INSTALL_ROOT)/share/femgen/src"
	install -d "$(INSTALL_ROOT)/bin" "$(INSTALL_ROOT)/lib/femgen" "$(INSTALL_ROOT)/share/man/man1"
	install -m 755 $(BUILD)/femgen "$(INSTALL_ROOT)/bin"
	install -m 644 $(BUILD)/libruntime.a $(BUILD)/runtime-compiler "$(INSTALL_ROOT)/lib/femgen"
	install -m 644 docs/femgen.1 "$(INSTALL_ROOT)/share/man/man1"
	@$(call install_tree,$(DATA),$(INSTALL_ROOT)/share/femgen)
	@$(call install_tree,$(MANUAL),$(INSTALL_ROOT)/share/doc/femgen)

# Files, and the folder to put them under with their relative paths.
install_tree = set -e; echo "install $(words $(1)) files under $(2)"; \
    $(foreach folder,$(sort $(dir $(1))),install -d "$(2)/$(folder)"; install -m 644 \
        $(foreach file,$(1),$(if $(filter $(folder),$(dir $(file))),$(file))) "$(2)/$(folder)";)

uninstall:
	rm -f "$(INSTALL_ROOT)/bin/femgen" "$(INSTALL_ROOT)/share/man/man1/femgen.1"
	rm -rf "$(INSTALL_ROOT)/lib/femgen" "$(INSTALL_ROOT)/share/femgen" "$(INSTALL_ROOT)/share/doc/femgen"

# What git tracks; or, without git, all but what was built.
LIST_SOURCES = if [ -e .git ] && git ls-files 2>/dev/null; then :; else \
    find . \( -name .git -o -name build -o -path './$(BUILD)' -o -name generated -o -name __pycache__ \
        -o -name .pytest_cache \) -prune -o -type f \( ! -path './problems/*' -o -name '*.*' \) -print \
    | sed 's|^\./||'; ls generated/*/kernels.c 2>/dev/null; fi

dist:
	@mkdir -p $(BUILD)
	@{ $(LIST_SOURCES); } | LC_ALL=C sort | tar -czf $(TARBALL).part --owner=0 --group=0 \
	    --transform 's|^|femgen-$(VERSION)/|S' -T -
	@mv $(TARBALL).part $(TARBALL)
	@echo $(TARBALL)
