/* What users of hacktv type, and what to type here. */
#ifndef APPS_CLI_HABITS_H
#define APPS_CLI_HABITS_H

/* For a flag such as "--mode", the input "test:colourbars" or an output such as "fl2k", what does
 * the same here; else NULL. Anything from '=' or ':' on is ignored. */
const char *habit_flag(const char *word);
const char *habit_input(const char *word);
const char *habit_output(const char *word);

#endif
