/* Every allocation may fail. This is linked with --wrap=posix_memalign, the library's one source of
 * memory; under a sanitizer it also shows that nothing leaks. */
#include <cvbs/ancillary.h>
#include <cvbs/receiver.h>

#include "support/encode.h"
#include "support/suite.h"

#include <errno.h>
#include <stdlib.h>
#include <string.h>

static long countdown = -1; /* allocations until one fails */

/* NOLINTBEGIN(bugprone-reserved-identifier): the linker chooses these names */
int __real_posix_memalign(void **block, size_t alignment, size_t size);
int __wrap_posix_memalign(void **block, size_t alignment, size_t size);

int __wrap_posix_memalign(void **block, size_t alignment, size_t size)
{
    return countdown-- == 0 ? ENOMEM : __real_posix_memalign(block, alignment, size);
}
/* NOLINTEND(bugprone-reserved-identifier) */

static const struct scenario {
    const char *settings;
    const char *file_option, *contents;
} SCENARIOS[] = {
    {"rotate=90 threads=2 signal=scart red_gain=1.1 dither=shaped", "captions",
     "Scenarist_SCC V1.0\n00:00:00:00 9420\n"},
    {"standard=pal rf=g rf_offset=1M vits=on wss=auto timecode=00:00:00:00 teletext_feed=on", NULL,
     NULL},
    {"pattern=zone-plate rate=13.5M format=u8", "ladder", "0\n0.3\n0.7\n1\n"},
    {"pattern=smpte-bars rate=13.5M luma_bandwidth=1M", NULL, NULL},
    {"chip=ch7026", "registers", "0x02 0x01\n0x02 0x03\n0x04 0x00\n"},
};

/* Returns CVBS_END, or the first failure. */
static cvbs_status exercise(const cvbs_options *given, const struct scenario *scenario,
                            cvbs_error *error)
{
    static uint8_t pixels[2 * 64 * 48 * 3];
    static uint8_t samples[1 << 20];
    const float volts[2] = {0};
    const cvbs_picture pictures[2] = {
        {"rgb24", 64, 48, {pixels}, .strides = {192}},
        {"gray", 3000, 4, {pixels}, {3000}, .field_order = CVBS_FIELDS_TOP_FIRST}};
    cvbs_options *const options = cvbs_options_copy(given);
    cvbs_encoder *encoder = NULL;
    cvbs_status status = cvbs_options_set(options, "frames", "2", error);
    if (status == CVBS_OK && scenario->contents)
        status = cvbs_options_set_file(options, scenario->file_option, "file", scenario->contents,
                                       strlen(scenario->contents), error);
    if (status == CVBS_OK)
        status = cvbs_encoder_open(&encoder, options, error);
    if (status == CVBS_OK)
        status = cvbs_encoder_set_line(encoder, cvbs_encoder_info(encoder)->lines == 525 ? 11 : 6,
                                       volts, 2, 20e-6, 1e6, error);
    if (status == CVBS_OK)
        status = cvbs_encoder_set(encoder, "hue", "10", error);
    for (int sent = 0; status == CVBS_OK;) {
        size_t count = 0;
        status = cvbs_encoder_receive(encoder, samples,
                                      sizeof samples / cvbs_encoder_info(encoder)->sample_size,
                                      &count, error);
        if (status == CVBS_AGAIN)
            status = cvbs_encoder_send(encoder, &pictures[sent++ % 2], error);
    }
    cvbs_encoder_close(encoder);
    cvbs_options_free(options);
    return status;
}

START_TEST(each_failure_is_reported)
{
    cvbs_options *const options = options_from(SCENARIOS[_i].settings);
    long failures = 0;
    for (;; failures++) {
        cvbs_error error = {{0}};
        countdown = failures;
        const cvbs_status status = exercise(options, &SCENARIOS[_i], &error);
        ck_assert_msg(status == (countdown < 0 ? CVBS_ERROR_MEMORY : CVBS_END),
                      "allocation %ld: %d %s", failures, status, error.message);
        if (countdown >= 0)
            break;
        ck_assert_ptr_nonnull(strstr(error.message, "memory"));
    }
    countdown = -1;
    ck_assert_int_gt(failures, 30);
    cvbs_options_free(options);
}

/* Returns CVBS_END, or the first failure. */
static cvbs_status receive_channel(struct recording signal, cvbs_error *error)
{
    const cvbs_receiver_settings settings = {.rate_hz = {12000000, 1},
                                             .channels = 2,
                                             .channel_names = {"i", "q"},
                                             .pictures = true,
                                             .measurements = true};
    cvbs_receiver *receiver;
    cvbs_status status = cvbs_receiver_open(&receiver, &settings, error);
    if (status == CVBS_OK) {
        status = cvbs_receiver_send(receiver, signal.bytes, signal.size / 4, error);
        cvbs_receiver_finish(receiver);
    }
    for (const cvbs_picture *picture; status == CVBS_OK;)
        status = cvbs_receiver_receive(receiver, &picture, error);
    cvbs_receiver_close(receiver);
    return status;
}

START_TEST(each_failure_in_the_receiver_is_reported)
{
    const struct recording signal = record_all(
        encoder_from("standard=240p rf=m rate=12M pattern=bars frames=1"), NULL, 0, 1 << 20);
    long failures = 0;
    do {
        countdown = failures++;
        const cvbs_status status = receive_channel(signal, NULL);
        ck_assert_int_eq(status, countdown < 0 ? CVBS_ERROR_MEMORY : CVBS_END);
    } while (countdown < 0);
    countdown = -1;
    ck_assert_int_gt(failures, 30);
    free(signal.bytes);
}

static void add_tests(TCase *tests)
{
    tcase_add_test(tests, each_failure_in_the_receiver_is_reported);
    tcase_add_loop_test(tests, each_failure_is_reported, 0, sizeof SCENARIOS / sizeof *SCENARIOS);
}

int main(void)
{
    return run_suite("memory", add_tests);
}
