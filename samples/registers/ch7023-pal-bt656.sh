#!/bin/sh
# chip: ch7023
# A 625-line BT.656 stream to PAL on two composite outputs, past the scaler.
set -e
BUS=${1:?give the number of the bus}
i2cset -y "$BUS" 0x76 0x03 0x00  # reset
i2cset -y "$BUS" 0x76 0x03 0x03
i2cset -y "$BUS" 0x76 0x0A 0x93  # scaler bypassed, composite, PAL
i2cset -y "$BUS" 0x76 0x0B 0x0C  # a 27 MHz crystal
i2cset -y "$BUS" 0x76 0x0C 0x81  # both DACs, and two words to a pixel
i2cset -y "$BUS" 0x76 0x0D 0x05  # YCbCr 4:2:2
i2cset -y "$BUS" 0x76 0x0E 0x4C  # embedded sync
i2cset -y "$BUS" 0x76 0x0F 0x12  # wider luma and chroma
i2cset -y "$BUS" 0x76 0x02 0x01  # on the second page ...
i2cset -y "$BUS" 0x76 0x10 0x08  # ... Cb first, as BT.656 has it
i2cset -y "$BUS" 0x76 0x02 0x00
i2cset -y "$BUS" 0x76 0x04 0x00  # power up
