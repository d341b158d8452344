/* Serial transactions. The first byte picks the chip; then each pair is an action and its byte. */
#include "chip_checks.h"

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size);

static void act(cvbs_chip *chip, uint8_t action, uint8_t byte)
{
    if (action < 0x80) {
        cvbs_chip_write(chip, action, byte);
    } else if (action < 0x90) {
        cvbs_chip_serial_start(chip);
        cvbs_chip_serial_send(chip, action & 1 ? byte : 0xEC | (byte & 1));
    } else if (action < 0x98) {
        cvbs_chip_serial_stop(chip);
    } else if (action < 0xA8) {
        cvbs_chip_serial_receive(chip, byte & 1);
    } else if (action < 0xB0) {
        cvbs_chip_set_load(chip, action & 7, (cvbs_load)(byte & 3), NULL);
    } else {
        cvbs_chip_serial_send(chip, byte);
    }
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
    if (!size)
        return 0;
    cvbs_chip *const chip = open_some_chip(data[0]);
    for (size_t i = 1; i + 1 < size; i += 2)
        act(chip, data[i], data[i + 1]);
    check_chip(chip);
    cvbs_chip_close(chip);
    return 0;
}
