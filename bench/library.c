/* Times the library alone, on a picture that is already in memory.
 *
 * Usage: library WIDTHxHEIGHT FRAMES [NAME=VALUE...]
 * Prints one JSON object of times in milliseconds. */
#include <cvbs/encoder.h>

#include "timing.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>

static int compare_times(const void *a, const void *b)
{
    return (*(const double *)a > *(const double *)b) - (*(const double *)a < *(const double *)b);
}

static cvbs_status set_options(cvbs_options *options, char **words, cvbs_error *error)
{
    cvbs_status status = CVBS_OK;
    for (; status == CVBS_OK && *words; words++) {
        const char *const name = strtok(*words, "=");
        const char *const value = strtok(NULL, "");
        const cvbs_option_info *const option = cvbs_option_find(name);
        if (option && option->type == CVBS_OPTION_FILE) {
            static uint8_t contents[1 << 16];
            FILE *const file = value ? fopen(value, "rb") : NULL;
            const size_t size = file ? fread(contents, 1, sizeof contents, file) : 0;
            if (file)
                fclose(file);
            status = cvbs_options_set_file(options, name, value, contents, size, error);
        } else {
            status = cvbs_options_set(options, name, value, error);
        }
    }
    return status;
}

static cvbs_status time_frames(cvbs_encoder *encoder, const cvbs_picture *picture, double *times_ms,
                               int frames, cvbs_error *error)
{
    const cvbs_stream_info *const info = cvbs_encoder_info(encoder);
    void *const samples =
        aligned_alloc(64, (info->max_frame_samples * info->sample_size + 63) / 64 * 64);
    cvbs_status status = CVBS_OK;
    for (int i = 0; status == CVBS_OK && i < frames; i++) {
        size_t count = 0;
        const double start_ms = now_ms(CLOCK_MONOTONIC);
        status = cvbs_encoder_send(encoder, picture, error);
        if (status == CVBS_OK)
            status = cvbs_encoder_receive(encoder, samples, info->max_frame_samples, &count, error);
        times_ms[i] = now_ms(CLOCK_MONOTONIC) - start_ms;
    }
    free(samples);
    return status;
}

static cvbs_status run(const cvbs_options *options, const cvbs_picture *picture, double *times_ms,
                       int frames, cvbs_error *error)
{
    cvbs_encoder *encoder = NULL;
    const double start_ms = now_ms(CLOCK_MONOTONIC);
    cvbs_status status = cvbs_encoder_open(&encoder, options, error);
    if (status == CVBS_OK) /* the first frame plans the scaler, and so counts as opening */
        status = time_frames(encoder, picture, times_ms, 1, error);
    const double open_ms = now_ms(CLOCK_MONOTONIC) - start_ms;
    const double cpu_start_ms = now_ms(CLOCK_PROCESS_CPUTIME_ID);
    if (status == CVBS_OK)
        status = time_frames(encoder, picture, times_ms, frames, error);
    const double cpu_ms = now_ms(CLOCK_PROCESS_CPUTIME_ID) - cpu_start_ms;
    const double wall_ms = now_ms(CLOCK_MONOTONIC) - start_ms - open_ms;
    cvbs_encoder_close(encoder);
    qsort(times_ms, (size_t)frames, sizeof *times_ms, compare_times);
    if (status == CVBS_OK)
        printf("{\"open\": %.3f, \"median\": %.4f, \"p99\": %.4f, \"wall\": %.4f, \"cpu\": %.4f}\n",
               open_ms, times_ms[frames / 2], times_ms[frames * 99 / 100], wall_ms / frames,
               cpu_ms / frames);
    return status;
}

int main(int argc, char **argv)
{
    char *rest = NULL;
    const int width = argc > 2 ? (int)strtol(argv[1], &rest, 10) : 0;
    const int height = width > 0 && *rest ? (int)strtol(rest + 1, NULL, 10) : 0;
    const int frames = height > 0 ? (int)strtol(argv[2], NULL, 10) : 0;
    if (frames < 1) {
        fprintf(stderr, "usage: library WIDTHxHEIGHT FRAMES [NAME=VALUE...]\n");
        return 2;
    }
    cvbs_error error = {"out of memory"};
    cvbs_options *const options = cvbs_options_new();
    uint8_t *const pixels = calloc(2 * (size_t)width, (size_t)height);
    double *const times_ms = calloc((size_t)frames, sizeof *times_ms);
    cvbs_status status =
        pixels && times_ms ? set_options(options, argv + 3, &error) : CVBS_ERROR_MEMORY;
    if (status == CVBS_OK) {
        const cvbs_picture picture = noise_picture(pixels, width, height);
        status = run(options, &picture, times_ms, frames, &error);
    }
    if (status != CVBS_OK)
        fprintf(stderr, "%s\n", error.message);
    cvbs_options_free(options);
    free(pixels);
    free(times_ms);
    return status == CVBS_OK ? EXIT_SUCCESS : EXIT_FAILURE;
}
