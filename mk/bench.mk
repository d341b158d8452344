# Benchmarks. BENCH_ARGS goes to the script.

BENCH_PROGRAMS = $(call programs_of,bench/*.c)
bench_FLAGS = -Ilibencode

$(BENCH_PROGRAMS): %: %.o $(STATIC_LIBRARY)
	$(LINK)

.PHONY: bench bench-quality
bench: $(BUILD)/cvbs $(BENCH_PROGRAMS) $(CHECKASM)
	@$(TEST_ENVIRONMENT) $(PYTHON) bench/speed.py $(BENCH_ARGS)

bench-quality: $(BUILD)/cvbs $(BENCH_PROGRAMS)
	@$(TEST_ENVIRONMENT) $(PYTHON) bench/quality.py $(BENCH_ARGS)
