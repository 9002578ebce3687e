# The +tfm package, put together in $(BUILD)/matlab with a copy of the library of its own.
#
#   octave   with mkoctfile
#   matlab   with MATLAB's mex

MKOCTFILE ?= mkoctfile
MEX ?= mex

PACKAGE = $(BUILD)/matlab/+tfm
GATEWAY = $(wildcard bindings/matlab/gateway/*.c)
PACKAGE_FILES = $(patsubst bindings/%,$(BUILD)/%,$(wildcard bindings/matlab/+tfm/*.m bindings/matlab/+tfm/*/*.m)) \
                $(PACKAGE)/+internal/$(SONAME)

.PHONY: octave matlab

octave: $(PACKAGE_FILES) $(PACKAGE)/+internal/libtfm.mex

matlab: $(PACKAGE_FILES)
	$(MEX) CFLAGS='$$CFLAGS -std=c11' -D_GNU_SOURCE -Iinclude $(GATEWAY) -ldl -lpthread -output $(PACKAGE)/+internal/libtfm

$(PACKAGE)/%.m: bindings/matlab/+tfm/%.m
	install -D -m 644 $< $@

$(PACKAGE)/+internal/$(SONAME): $(BUILD)/$(SONAME)
	install -D $< $@

$(PACKAGE)/+internal/libtfm.mex: $(GATEWAY) $(wildcard bindings/matlab/gateway/*.h) $(HEADERS)
	@mkdir -p $(@D)
	$(MKOCTFILE) --mex $(WARNINGS) -D_GNU_SOURCE -Iinclude $(GATEWAY) -ldl -o $@
