# The cvbs command. It holds the static library, so it runs from the build directory.

COMMAND_OBJECTS := $(call objects_of,$(call sources_in,apps))
apps_FLAGS = -Iapps -Ifilters -pthread $(HAVE) $(COMMAND_CFLAGS)
CVBS = $(if $(filter yes,$(COMMAND)),$(BUILD)/cvbs)

$(COMMAND_OBJECTS): | command-enabled
$(BUILD)/apps.list: OBJECTS = $(COMMAND_OBJECTS)

$(BUILD)/cvbs: private LIBS = -pthread $(COMMAND_LIBS)
$(BUILD)/cvbs: $(COMMAND_OBJECTS) $(BUILD)/apps.list $(STATIC_LIBRARY)
	$(LINK)

# For tests of the command's parts.
$(BUILD)/apps.a: $(COMMAND_OBJECTS) $(BUILD)/apps.list
	$(ARCHIVE)

all: $(CVBS)

.PHONY: command-enabled demo
command-enabled:
	@[ -n '$(CVBS)' ] || { \
	    echo 'This needs the command: run ./configure without --disable-command' >&2; exit 1; }

demo: $(BUILD)/cvbs $(BUILD)/tools/demo_video
	@tools/demo.sh $(BUILD)
