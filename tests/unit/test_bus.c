/* Bus words, worked out from the datasheets' tables, through the format that each chip selects. */
#include <cvbs/chip.h>

#include "base/memory.h"
#include "support/suite.h"

#include <string.h>

/* Each case sends D2, 6B, 1D, or as many of their top bits as its pins carry. */
#define FULL             \
    {                    \
        0xD2, 0x6B, 0x1D \
    }
#define AS_666           \
    {                    \
        0xD3, 0x69, 0x1C \
    }
#define AS_565           \
    {                    \
        0xD6, 0x69, 0x18 \
    }
#define AS_555           \
    {                    \
        0xD6, 0x6B, 0x18 \
    }
/* The CH7024 fills the missing bits with ones. */
#define ONES_666         \
    {                    \
        0xD3, 0x6B, 0x1F \
    }
#define ONES_565         \
    {                    \
        0xD7, 0x6B, 0x1F \
    }
#define ONES_555         \
    {                    \
        0xD7, 0x6F, 0x1F \
    }
/* In 4:2:2 they are Y, Cb and Cr, and the second Y is 47. */
#define PAIR                   \
    {                          \
        0xD2, 0x6B, 0x1D, 0x47 \
    }
#define PAIR_10                    \
    {                              \
        0x349, 0x1AE, 0x077, 0x11C \
    }

/* clang-format off */
static const struct word_case {
    const char *chip, *program;
    int word_size, count;
    uint32_t words[4];
    int values[4];
} cases[] = {
    {"ch7003", "04:00", 2, 1, {0xD343}, AS_565},
    {"ch7003", "04:01", 2, 2, {0xD26B, 0x471D}, PAIR},
    {"ch7003", "04:02", 2, 2, {0x6B1D, 0xFFD2}, FULL},
    {"ch7003", "04:03", 2, 1, {0xE9A3}, AS_555},
    {"ch7003", "04:04", 2, 2, {0xB1D, 0xD26}, FULL},
    {"ch7003", "04:05", 2, 2, {0x43D, 0xD35}, FULL},
    {"ch7003", "04:06", 1, 3, {0x1D, 0x6B, 0xD2}, FULL},
    {"ch7003", "04:07", 1, 2, {0x43, 0xD3}, AS_565},
    {"ch7003", "04:08", 1, 2, {0xA3, 0x69}, AS_555},
    {"ch7003", "04:09", 1, 4, {0x6B, 0xD2, 0x1D, 0x47}, PAIR},
    {"ch7003", "04:0F", 1, 4, {0x6B, 0xD2, 0x1D, 0x47}, PAIR},

    {"ch7205", "1F:00", 2, 2, {0xB1D, 0xD26}, FULL},
    {"ch7205", "1F:01", 2, 2, {0x43D, 0xD35}, FULL},
    {"ch7205", "1F:02", 2, 2, {0x43F, 0xD3F}, AS_565},
    {"ch7205", "1F:03", 2, 2, {0xA30, 0xE90}, AS_555},
    {"ch7205", "1F:04", 1, 4, {0x6B, 0xD2, 0x1D, 0x47}, PAIR},

    {"ch7024", "0D:00", 3, 1, {0xD26B1D}, FULL},
    {"ch7024", "0D:18", 3, 1, {0x6B1DD2}, FULL},
    {"ch7024", "0D:40", 3, 1, {0x4BD6B8}, FULL},
    {"ch7024", "0D:01", 3, 1, {0xD3543D}, FULL},
    {"ch7024", "0D:02", 3, 1, {0x341A07}, ONES_666},
    {"ch7024", "0D:82", 3, 1, {0xD0681C}, ONES_666},
    {"ch7024", "0D:32", 3, 1, {0x034687}, ONES_666},
    {"ch7024", "0D:3A", 3, 1, {0x344A07}, ONES_666},
    {"ch7024", "0D:03", 3, 1, {0x1A1A03}, ONES_565},
    {"ch7024", "0D:33", 2, 1, {0xD343}, ONES_565},
    {"ch7024", "0D:3B", 3, 1, {0x1A4A03}, ONES_565},
    {"ch7024", "0D:04", 3, 1, {0x1A0D03}, ONES_555},
    {"ch7024", "0D:34", 2, 1, {0x69A3}, ONES_555},
    {"ch7024", "0D:3C", 3, 1, {0x1ABD03}, ONES_555},
    {"ch7024", "0D:05", 2, 2, {0xD21D, 0x476B}, PAIR},
    {"ch7024", "0D:05 02:01 10:08", 2, 2, {0xD26B, 0x471D}, PAIR},
    {"ch7024", "0D:0D", 2, 2, {0x1DD2, 0x6B47}, PAIR},
    {"ch7024", "0D:85", 3, 2, {0xD21D00, 0x476B00}, PAIR},
    {"ch7024", "0D:06", 3, 1, {0xD21D6B}, FULL},
    {"ch7024", "0D:26", 3, 1, {0x6BD21D}, FULL},
    {"ch7024", "0C:01 0D:00", 2, 2, {0xB1D, 0xD26}, FULL},
    {"ch7024", "0C:01 0D:01", 2, 2, {0x43D, 0xD35}, FULL},
    {"ch7024", "0C:01 0D:45", 1, 4, {0xB8, 0x4B, 0xD6, 0xE2}, PAIR},
    {"ch7024", "0C:01 0D:06", 2, 2, {0x26B, 0x1DD}, FULL},

    {"ch7025", "0C:40", 3, 1, {0x1DD26B}, FULL},
    {"ch7025", "0C:01", 3, 1, {0x341A07}, AS_666},
    {"ch7025", "0C:D2", 3, 1, {0x1868D0}, AS_565},
    {"ch7025", "0C:03 0B:01", 3, 1, {0x0B1618}, AS_555},
    {"ch7025", "0C:04", 3, 1, {0xD3543D}, FULL},
    {"ch7025", "0C:05", 2, 2, {0xD26B, 0x471D}, PAIR},
    {"ch7025", "0C:06", 3, 2, {0xD25AE, 0x47077}, PAIR_10},
    {"ch7025", "0C:07", 3, 1, {0xD26B1D}, FULL},
    {"ch7025", "0C:09", 3, 1, {0x034687}, AS_666},
    {"ch7025", "0C:8A", 3, 1, {0xD34300}, AS_565},
    {"ch7025", "0C:8B", 3, 1, {0xD34600}, AS_555},
    {"ch7025", "0B:04 0C:00", 2, 2, {0xD26, 0xB1D}, FULL},
    {"ch7025", "0B:04 0C:00 0E:E8", 2, 2, {0xB1D, 0xD26}, FULL},
    {"ch7025", "0B:06 0C:00", 3, 2, {0xD26000, 0xB1D000}, FULL},
    {"ch7025", "0B:04 0C:01", 2, 2, {0x1A3, 0x087}, AS_666},
    {"ch7025", "0B:04 0C:02", 1, 2, {0xD3, 0x43}, AS_565},
    {"ch7025", "0B:04 0C:03", 1, 2, {0x69, 0xA3}, AS_555},
    {"ch7025", "0B:04 0C:04", 2, 2, {0xD35, 0x43D}, FULL},
    {"ch7025", "0B:04 0C:05", 1, 4, {0x6B, 0xD2, 0x1D, 0x47}, PAIR},
    {"ch7025", "0B:04 0C:05 0E:F0", 1, 4, {0xD2, 0x6B, 0x47, 0x1D}, PAIR},
    {"ch7025", "0B:04 0C:06", 2, 4, {0x1AE, 0x349, 0x077, 0x11C}, PAIR_10},
    {"ch7025", "0B:04 0C:07", 2, 2, {0xD26, 0xB1D}, FULL},
    {"ch7025", "0B:08 0C:00", 1, 3, {0xD2, 0x6B, 0x1D}, FULL},
    {"ch7025", "0B:18 0C:07", 2, 3, {0xD200, 0x6B00, 0x1D00}, FULL},
    {"ch7025", "0B:28 0C:50", 3, 3, {0x1D0000, 0x6B0000, 0xD20000}, FULL},
    {"ch7025", "0B:40 0C:0A", 2, 1, {0xD343}, AS_565}, /* the CPU interface */
};
/* clang-format on */

static int component(const cvbs_picture *picture, int plane, int x, int y)
{
    if (strcmp(picture->format, "rgb0") == 0)
        return ((const uint8_t *)picture->planes[0])[y * picture->strides[0] + 4 * x + plane];
    const uint8_t *const row =
        (const uint8_t *)picture->planes[plane] + y * picture->strides[plane];
    return strstr(picture->format, "10") ? row[2 * x] | row[2 * x + 1] << 8 : row[x];
}

START_TEST(words_give_their_colour)
{
    enum {
        GROUPS = 301
    }; /* more than one batch, and odd */
    const struct word_case *const test = &cases[_i];
    cvbs_chip *chip;
    cvbs_bus_format format;
    ck_assert_int_eq(cvbs_chip_open(&chip, test->chip, NULL), CVBS_OK);
    ck_assert_int_eq(cvbs_chip_run(chip, "test", test->program, strlen(test->program), NULL),
                     CVBS_OK);
    ck_assert_int_eq(cvbs_chip_bus_format(chip, &format, NULL), CVBS_OK);
    const int pixels = test->values[3] ? 2 : 1;
    format.width = GROUPS * pixels;
    format.height = 1;
    cvbs_bus *bus;
    ck_assert_int_eq(cvbs_bus_open(&bus, &format, NULL), CVBS_OK);

    uint8_t bytes[GROUPS * 16];
    size_t size = 0, used;
    for (int word = 0; word < GROUPS * test->count; word++)
        for (int byte = 0; byte < test->word_size; byte++)
            bytes[size++] = (uint8_t)(test->words[word % test->count] >> 8 * byte);
    cvbs_picture picture;
    ck_assert_int_eq(cvbs_bus_unpack(bus, bytes, size, &used, &picture, NULL), CVBS_OK);
    ck_assert_uint_eq(used, size);
    for (int group = 0; group < GROUPS; group += 100) {
        ck_assert_int_eq(component(&picture, 0, group * pixels, 0), test->values[0]);
        ck_assert_int_eq(component(&picture, 1, group, 0), test->values[1]);
        ck_assert_int_eq(component(&picture, 2, group, 0), test->values[2]);
        if (pixels == 2)
            ck_assert_int_eq(component(&picture, 0, 2 * group + 1, 0), test->values[3]);
    }
    cvbs_bus_close(bus);
    cvbs_chip_close(chip);
}
END_TEST

START_TEST(fields_are_woven_however_the_stream_is_cut)
{
    const cvbs_bus_format format = {.layout = "R[7:0], G[7:0], B[7:0]",
                                    .word_size = 4,
                                    .width = 2,
                                    .height = 5,
                                    .interlaced = true,
                                    .frame_rate_hz = {25, 1}};
    static const int line_of_row[] = {0, 3, 1, 4, 2};
    uint8_t bytes[2 * 5 * 2 * 4 + 3];
    for (size_t i = 0; i < sizeof bytes; i++)
        bytes[i] = (uint8_t)i;
    cvbs_bus *bus;
    ck_assert_int_eq(cvbs_bus_open(&bus, &format, NULL), CVBS_OK);
    int frames = 0;
    cvbs_picture picture;
    for (size_t at = 0, used; at < sizeof bytes; at += used) {
        const size_t size = sizeof bytes - at < (size_t)_i ? sizeof bytes - at : (size_t)_i;
        if (cvbs_bus_unpack(bus, bytes + at, size, &used, &picture, NULL) != CVBS_OK)
            continue;
        for (int row = 0; row < 5; row++)
            ck_assert_int_eq(component(&picture, 0, 1, row),
                             40 * frames + 8 * line_of_row[row] + 6);
        ck_assert_int_eq(picture.field_order, CVBS_FIELDS_TOP_FIRST);
        ck_assert_int_eq(picture.duration.den, 25);
        frames++;
    }
    ck_assert_int_eq(frames, 2);
    ck_assert_int_eq(cvbs_bus_finish(bus, &picture, NULL), CVBS_END);
    ck_assert_int_eq(cvbs_bus_progress(bus)->leftover_bytes, 3);
    cvbs_bus_close(bus);
}
END_TEST

START_TEST(every_named_layout_opens)
{
    size_t count = 0;
    for (; cvbs_bus_layout_at(count); count++) {
        cvbs_bus *bus;
        const cvbs_bus_format format = {
            .layout = cvbs_bus_layout_at(count)->name, .width = 2, .height = 2};
        ck_assert_int_eq(cvbs_bus_open(&bus, &format, NULL), CVBS_OK);
        cvbs_bus_close(bus);
    }
    ck_assert_uint_gt(count, 0);
}
END_TEST

static const struct {
    cvbs_bus_format format;
    const char *message;
} mistakes[] = {
    {{.layout = "rgb556"}, "did you mean"},
    {{.layout = "R4:0,G5:0"}, "needs R, G and B"},
    {{.layout = "R4:0,G5:0,B4:0,R0"}, "on two pins"},
    {{.layout = "R4:3,R1:0,G5:0,B4:0"}, "middle bits"},
    {{.layout = "R7:0,G7:0,Cb7:0"}, "mixes"},
    {{.layout = "R9:0,G9:0,B9:0"}, "at most 8 bits"},
    {{.layout = "x30,R7:0/G7:0/B7:0"}, "more than 32 pins"},
    {{.layout = "R7:0//G7:0/B7:0"}, "no pins"},
    {{.layout = "R:,G7:0,B7:0"}, "needs its bits"},
    {{.layout = "rgb888", .word_size = 2}, "do not fit"},
    {{.layout = "rgb888"}, "needs a picture size"},
    {{.layout = "rgb888", .width = 16385, .height = 1}, "16384"},
    {{.layout = "ycbcr422", .width = 3, .height = 1}, "even width"},
    {{.layout = "rgb888", .sync = CVBS_BUS_SYNC_EMBEDDED}, "needs a YCbCr"},
    {{.layout = "bt656", .sync = (cvbs_bus_sync)2}, "cvbs_bus_sync"},
    {{.layout = "bt656", .reserved = {1}}, "all zeros"},
};

START_TEST(a_bad_format_is_explained)
{
    cvbs_bus *bus;
    cvbs_error error;
    ck_assert_int_eq(cvbs_bus_open(&bus, &mistakes[_i].format, &error), CVBS_ERROR_OPTION);
    ck_assert_ptr_null(bus);
    ck_assert_msg(strstr(error.message, mistakes[_i].message), "%s", error.message);
}
END_TEST

static void add_tests(TCase *tests)
{
    tcase_add_loop_test(tests, words_give_their_colour, 0, COUNT_OF(cases));
    tcase_add_loop_test(tests, fields_are_woven_however_the_stream_is_cut, 1, 20);
    tcase_add_test(tests, every_named_layout_opens);
    tcase_add_loop_test(tests, a_bad_format_is_explained, 0, COUNT_OF(mistakes));
}

int main(void)
{
    return run_suite("bus", add_tests);
}
