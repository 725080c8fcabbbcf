# The unit test of the band solver links templates/sweeps.c, filled in for three bandwidths.

$(BUILD)/tests/sweeps/band%.o: templates/sweeps.c src/solve/line/sweeps.h src/base/lanes.h
	@mkdir -p $(@D)
	sed 's/@HALF_BAND@/$*/; s/@PREFIX@/band$*/' $< >$(@:.o=.c)
	$(CC) $(SOLVER_FLAGS) $(WARNINGS) -Isrc $(CFLAGS) -c $(@:.o=.c) -o $@

$(BUILD)/tests/unit/test_sweeps: $(foreach width,1 2 5,$(BUILD)/tests/sweeps/band$(width).o)
