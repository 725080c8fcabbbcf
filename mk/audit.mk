# Holds the classical tables, as typed in under tests/tables, against the exact ones and against the
# numbers of the compiled kernels.

.PHONY: audit
audit: $(BUILD)/femgen
	@set -e; for file in $(wildcard tests/tables/*.lua); do echo "$$file"; \
	    $(BUILD)/femgen audit $$file --compiled; done
