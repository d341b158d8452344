#include "picture/held.h"

#include "base/memory.h"
#include "input/formats.h"

#include <stdlib.h>
#include <string.h>

static bool copy_planes(struct held_picture *held, const struct pixel_format *format)
{
    cvbs_picture *const picture = &held->picture;
    struct plane_size sizes[4];
    size_t total = 0;
    for (int plane = 0; plane < 4; plane++) {
        sizes[plane] = cvbs_plane_size(format, plane, picture->width, picture->height);
        total += sizes[plane].row_bytes * (size_t)sizes[plane].rows;
    }
    if (total > held->copy_size) {
        free(held->copy);
        held->copy = cvbs_alloc(total, 1);
        held->copy_size = held->copy ? total : 0;
    }
    uint8_t *next = held->copy;
    for (int plane = 0; next && plane < 4; plane++) {
        const uint8_t *const from = picture->planes[plane];
        picture->planes[plane] = next;
        for (int y = 0; y < sizes[plane].rows; y++, next += sizes[plane].row_bytes)
            memcpy(next, from + y * picture->strides[plane], sizes[plane].row_bytes);
        picture->strides[plane] = (ptrdiff_t)sizes[plane].row_bytes;
    }
    return held->copy != NULL;
}

struct held_picture *cvbs_pool_take(struct picture_pool *pool, const cvbs_picture *picture)
{
    struct held_picture *held = pool->slots;
    while (held->references)
        held++;
    const struct pixel_format *const format = cvbs_find_pixel_format(picture->format);
    held->picture = *picture;
    held->picture.format = format->name; /* the caller's strings and captions need not last */
    held->picture.captions = NULL;
    held->picture.captions_size = 0;
    if (!picture->release && !copy_planes(held, format))
        return NULL;
    held->serial = ++pool->serial;
    held->references = 1;
    return held;
}

void cvbs_pool_free(struct picture_pool *pool)
{
    for (size_t i = 0; i < COUNT_OF(pool->slots); i++)
        free(pool->slots[i].copy);
}

void cvbs_refer(struct held_picture **holder, struct held_picture *picture)
{
    struct held_picture *const old = *holder;
    if (picture)
        picture->references++;
    *holder = picture;
    if (old && !--old->references && old->picture.release)
        old->picture.release(old->picture.opaque);
}
