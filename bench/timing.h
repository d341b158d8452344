/* What the benchmark programs share. */
#ifndef BENCH_TIMING_H
#define BENCH_TIMING_H

#include <cvbs/picture.h>

#include <time.h>

static inline double now_ms(clockid_t clock)
{
    struct timespec time;
    clock_gettime(clock, &time);
    return (double)time.tv_sec * 1e3 + (double)time.tv_nsec / 1e6;
}

static inline void keep_pixels(void *opaque)
{
    (void)opaque;
}

/* A 4:2:0 picture in 2 * width * height bytes. The kernels have no branch that depends on the
 * pixels, so any will do; mid-range ones keep the count of clipped samples, which does, out of it.
 */
static inline cvbs_picture noise_picture(uint8_t *pixels, int width, int height)
{
    const size_t size = (size_t)width * (size_t)height;
    for (size_t i = 0; i < 2 * size; i++)
        pixels[i] = (uint8_t)(96 + (i * 2654435761U >> 13) % 64);
    return (cvbs_picture){"yuv420p",
                          width,
                          height,
                          {pixels, pixels + size, pixels + size + size / 2},
                          {width, (width + 1) / 2, (width + 1) / 2},
                          .release = keep_pixels};
}

#endif
