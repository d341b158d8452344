/* The subcommands, each defined in the folder of its name. */
#ifndef APPS_COMMANDS_H
#define APPS_COMMANDS_H

#include "cli/arguments.h"

extern const command encode_command;
extern const command play_command;
extern const command decode_command;
extern const command measure_command;
extern const command convert_command;
extern const command chip_command;
extern const command list_command;

#endif
