/* Seeded random numbers that are the same on every machine. */
#ifndef TESTS_SUPPORT_RANDOM_H
#define TESTS_SUPPORT_RANDOM_H

#include <stddef.h>
#include <stdint.h>

static inline uint32_t random_bits(uint64_t *seed)
{
    *seed = *seed * 6364136223846793005U + 1442695040888963407U;
    return (uint32_t)(*seed >> 32);
}

/* Both ends are included. */
static inline int random_between(uint64_t *seed, int lowest, int highest)
{
    return lowest + (int)((uint64_t)random_bits(seed) * (uint64_t)(highest - lowest + 1) >> 32);
}

static inline double random_real(uint64_t *seed, double lowest, double highest)
{
    return lowest + (highest - lowest) * random_bits(seed) / 4294967296.0;
}

static inline void random_bytes(uint64_t *seed, void *dst, size_t size)
{
    for (size_t i = 0; i < size; i++)
        ((uint8_t *)dst)[i] = (uint8_t)(random_bits(seed) >> 24);
}

#endif
