/* A description as JSON members, which SigMF, WAV and TBC files all carry. docs/formats.md defines
 * them. Later versions may add members, but never change what one means. */
#ifndef APPS_CONTAINER_METADATA_H
#define APPS_CONTAINER_METADATA_H

#include <jansson.h>

#include "common/message.h"
#include "container/description.h"

#define METADATA_VERSION "1.0.0"
#define METADATA_JSON_FLAGS JSON_REAL_PRECISION(16) /* a 17th digit would spoil 0.3 */

/* Adds members, each named with "cvbs:" in front, to `object`. Returns false if out of memory. */
bool metadata_add(json_t *object, const sample_description *description);

/* Returns an object of just those members as one line of text, to be freed; or NULL. */
char *metadata_text(const sample_description *description);

/* Fills in what `object` holds. The format, channel count and rate must be there already; members
 * that contradict them, because another program has reworked the file, are passed over. */
int metadata_read(const json_t *object, const char *file_name, sample_description *description);

/* Parses JSON text that must be an object. Release *object. */
int parse_json_object(const char *text, size_t size, const char *file_name, json_t **object);

/* `return fail_damaged(file_name, format, ...)` */
PRINTF_LIKE(2) void print_damaged(const char *file_name, const char *format, ...);
#define fail_damaged(...) (print_damaged(__VA_ARGS__), STATUS_FAILED)

/* A member that must be a number from `min` to `max`. If it is absent or null, that is an error
 * when it is `required`, and otherwise *value is left alone. */
int member_number(const json_t *object, const char *key, bool required, double min, double max,
                  const char *file_name, double *value);

/* NULL unless the member is a string. */
const char *member_text(const json_t *object, const char *key);

/* Whether the member is true, or a number other than 0 as in SQLite. */
bool member_is_set(const json_t *object, const char *key);

#endif
