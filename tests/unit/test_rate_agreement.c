/* A signal rendered at one rate and converted by libsamplerate's best converter must agree with the
 * same signal rendered at another. */
#include "support/encode.h"
#include "support/suite.h"

#include <math.h>
#include <samplerate.h>
#include <stdio.h>
#include <stdlib.h>

enum {
    WIDTH = 720,
    HEIGHT = 576,
    SPAN_US = 64 * 40,
};

static const struct pairing {
    const char *settings;
    double from_hz, to_hz;
} PAIRINGS[] = {
    {"standard=pal", 27e6, 20e6},
    {"standard=pal", 27e6, 17734475},
    {"standard=ntsc", 27e6, 40e6},
    {"standard=ntsc pattern=ntc7-composite", 27e6, 20e6},
};

static struct recording render(const char *settings, double rate_hz)
{
    static uint8_t planes[3][HEIGHT][WIDTH];
    /* Luma sweeps to 5 MHz and colour to 1.3 MHz, fading in and out. */
    for (int y = 0; y < HEIGHT; y++) {
        for (int x = 0; x < WIDTH; x++) {
            const double fade = pow(sin(M_PI * x / WIDTH), 2);
            const double turns = x * x / (2.0 * WIDTH * 13.5);
            planes[0][y][x] =
                (uint8_t)lround(16 + fade * (110 + 60 * sin(2 * M_PI * 5 * turns + y)));
            planes[1][y][x] = (uint8_t)lround(128 + fade * 50 * sin(2 * M_PI * 1.3 * turns));
            planes[2][y][x] = (uint8_t)lround(128 + fade * 50 * cos(2 * M_PI * 1.3 * turns));
        }
    }
    const cvbs_picture picture = {"yuv444p",
                                  WIDTH,
                                  HEIGHT,
                                  {planes[0], planes[1], planes[2]},
                                  .strides = {WIDTH, WIDTH, WIDTH}};
    char text[100];
    snprintf(text, sizeof text, "%s rate=%.0f format=f32 frames=1", settings, rate_hz);
    return record_all(encoder_from(text), &picture, 1, SIZE_MAX);
}

START_TEST(rates_agree_to_60_db_below_white)
{
    const struct pairing *const pairing = &PAIRINGS[_i];
    struct recording from = render(pairing->settings, pairing->from_hz);
    struct recording to = render(pairing->settings, pairing->to_hz);
    static float converted[SPAN_US * 41];
    SRC_DATA data = {.data_in = (const float *)(const void *)from.bytes,
                     .input_frames = (long)(SPAN_US * pairing->from_hz / 1e6),
                     .data_out = converted,
                     .output_frames = SPAN_US * 41L,
                     .src_ratio = pairing->to_hz / pairing->from_hz};
    ck_assert_int_eq(src_simple(&data, SRC_SINC_BEST_QUALITY, 1), 0);

    const float *const direct = (const float *)(const void *)to.bytes;
    const long margin = 500;
    double squares = 0;
    for (long i = margin; i < data.output_frames_gen - margin; i++)
        squares += pow(converted[i] - direct[i], 2);
    ck_assert_int_gt(data.output_frames_gen, 40000);
    ck_assert_double_lt(sqrt(squares / (double)(data.output_frames_gen - 2 * margin)), 0.7e-3);
    free(from.bytes);
    free(to.bytes);
}

static void add_tests(TCase *tests)
{
    tcase_add_loop_test(tests, rates_agree_to_60_db_below_white, 0,
                        sizeof PAIRINGS / sizeof *PAIRINGS);
}

int main(void)
{
    return run_suite("rate agreement", add_tests);
}
