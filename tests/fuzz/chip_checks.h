/* What must hold of a chip in any state. */
#ifndef TESTS_FUZZ_CHIP_CHECKS_H
#define TESTS_FUZZ_CHIP_CHECKS_H

#include <stdio.h>
#include <stdlib.h>

#include <cvbs/chip.h>

static inline cvbs_chip *open_some_chip(uint8_t choice)
{
    static const char *const names[] = {"ch7003", "ch7024", "ch7026", "ch7205"};
    cvbs_chip *chip;
    if (cvbs_chip_open(&chip, names[choice % 4], NULL) != CVBS_OK)
        abort();
    return chip;
}

/* Its settings are valid options, and its bus layout can be unpacked. */
static inline void check_chip(cvbs_chip *chip)
{
    cvbs_error error;
    cvbs_options *options;
    cvbs_status status = cvbs_chip_options(chip, NULL, &options, &error);
    cvbs_options_free(options);
    cvbs_bus_format format;
    if (status == CVBS_OK && cvbs_chip_bus_format(chip, &format, NULL) == CVBS_OK) {
        cvbs_bus *bus;
        format.width = format.height = 2;
        status = cvbs_bus_open(&bus, &format, &error);
        cvbs_bus_close(bus);
    }
    if (status != CVBS_OK) {
        fprintf(stderr, "%s\n", error.message);
        abort();
    }
    for (size_t i = 0; cvbs_chip_field_at(chip, i) || cvbs_chip_step_at(chip, i); i++)
        cvbs_chip_note_at(chip, i);
}

#endif
