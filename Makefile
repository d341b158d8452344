BUILD ?= build
CFLAGS ?= -O3 -g
WARNINGS = -Wall -Wextra -Wpedantic -Wshadow -Wconversion -Wstrict-prototypes -Wmissing-prototypes \
	-Wcast-qual -Wwrite-strings -Wformat=2 -Wundef -Wvla -Werror
BASE = -std=c11 -D_XOPEN_SOURCE=700 -ffp-contract=off -fopenmp -MMD -MP $(WARNINGS) $(CFLAGS) -Ilibencode/include
APP_PKGS = libavformat libavcodec libswscale libavutil jansson sqlite3 cairo samplerate

LIB_OBJS = $(patsubst %.c,$(BUILD)/%.o,$(shell find libencode -name '*.c' -not -path '*/arm/*'))
APP_OBJS = $(patsubst %.c,$(BUILD)/%.o,$(shell find apps -name '*.c' 2>/dev/null))

all: $(BUILD)/libcvbs.a

$(BUILD)/libencode/%_avx2.o: ISA = -mavx2
$(BUILD)/libencode/%_avx512.o: ISA = -mavx512f -mavx512bw -mavx512vl
$(BUILD)/libencode/%.o: libencode/%.c
	@mkdir -p $(@D)
	@$(CC) $(BASE) $(ISA) -Ilibencode -fPIC -fvisibility=hidden -c $< -o $@
$(BUILD)/apps/%.o: apps/%.c
	@mkdir -p $(@D)
	@$(CC) $(BASE) -Iapps $$(pkg-config --cflags $(APP_PKGS)) -c $< -o $@
$(BUILD)/libcvbs.a: $(LIB_OBJS)
	@rm -f $@; $(AR) rcs $@ $^
$(BUILD)/cvbs: $(APP_OBJS) $(BUILD)/libcvbs.a
	@$(CC) $(CFLAGS) -fopenmp $^ -o $@ $$(pkg-config --libs $(APP_PKGS)) -lm
$(BUILD)/tests/unit/%: tests/unit/%.c $(wildcard tests/support/*.c) $(BUILD)/libcvbs.a
	@mkdir -p $(@D)
	@$(CC) $(BASE) -Ilibencode -Itests $(filter %.c %.a,$^) -o $@ $$(pkg-config --libs check samplerate) -lm

-include $(LIB_OBJS:.o=.d) $(APP_OBJS:.o=.d)
