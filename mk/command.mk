# The cvbs command. It holds the static library, so it runs from the build directory.

COMMAND_OBJECTS := $(call objects_of,$(call sources_in,apps))
apps_FLAGS = -Iapps -Ifilters -pthread $(HAVE) $(COMMAND_CFLAGS)
CVBS = $(if $(and $(filter yes,$(COMMAND)),$(wildcard apps/main.c)),$(BUILD)/cvbs)

$(BUILD)/apps.list: OBJECTS = $(COMMAND_OBJECTS)

$(BUILD)/cvbs: private LIBS = -pthread $(COMMAND_LIBS)
$(BUILD)/cvbs: $(COMMAND_OBJECTS) $(BUILD)/apps.list $(STATIC_LIBRARY)
	$(LINK)

# For tests of the command's parts.
$(BUILD)/apps.a: $(COMMAND_OBJECTS) $(BUILD)/apps.list
	$(ARCHIVE)

all: $(CVBS)

.PHONY: demo
demo: $(BUILD)/cvbs $(BUILD)/tools/demo_video
	@tools/demo.sh $(BUILD)
