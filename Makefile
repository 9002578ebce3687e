BUILD ?= build
CFLAGS ?= -O3 -g
FLAGS = -std=c11 -D_GNU_SOURCE -fPIC -pthread -fno-math-errno -Wall -Wextra -Wpedantic -Wshadow -Iinclude -Isrc \
        -isystem /usr/include/suitesparse -MMD -MP $(CFLAGS)
LIBS = -lcholmod -llapacke -lopenblas -lfftw3 -lm -pthread
CLI_PACKAGES = cairo libpng libtiff-4 matio
CLI_FLAGS = -DHAVE_CAIRO -DHAVE_PNG -DHAVE_TIFF -DHAVE_MATIO $(shell pkg-config --cflags $(CLI_PACKAGES))
OBJECTS = $(patsubst %.c,$(BUILD)/%.o,$(filter-out src/cli/%,$(wildcard src/*/*.c)))
CLI_OBJECTS = $(patsubst %.c,$(BUILD)/%.o,$(wildcard src/cli/*.c src/cli/*/*.c))
SUPPORT = $(patsubst %.c,$(BUILD)/%.o,$(wildcard tests/support/*.c))
TESTS = $(patsubst %.c,$(BUILD)/%,$(wildcard tests/*/test_*.c))

all: $(BUILD)/tfm $(BUILD)/libtfm-1.so.0

$(BUILD)/%.o: %.c
	@mkdir -p $(@D)
	$(CC) $(FLAGS) $(if $(filter src/cli/%,$<),$(CLI_FLAGS)) $(if $(filter tests/%,$<),-Itests) -c $< -o $@

$(BUILD)/internal.a: $(OBJECTS)
	rm -f $@ && $(AR) rcs $@ $^

$(BUILD)/libtfm-1.so.0: $(OBJECTS)
	$(CC) $(CFLAGS) -shared -Wl,-soname,libtfm-1.so.0 $^ $(LIBS) -o $@

$(BUILD)/tfm: $(CLI_OBJECTS) $(BUILD)/internal.a
	$(CC) $(CFLAGS) $^ $(LIBS) $(shell pkg-config --libs $(CLI_PACKAGES)) -o $@

$(TESTS): %: %.o $(SUPPORT) $(BUILD)/internal.a
	$(CC) $(CFLAGS) $^ $(LIBS) -lcmocka -o $@

check: $(TESTS)
	for test in $^; do $$test || exit 1; done

-include $(wildcard $(BUILD)/*/*/*.d $(BUILD)/*/*/*/*.d)
