/* Register programs in any form. The length picks the chip. */
#include "chip_checks.h"

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size);

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
    cvbs_chip *const chip = open_some_chip((uint8_t)size);
    cvbs_error error;
    if (cvbs_chip_run(chip, "program", data, size, &error) == CVBS_OK)
        check_chip(chip);
    cvbs_chip_close(chip);
    return 0;
}
