/* The loop that is timed, compiled once for each contestant, with the lookup in the same file as a
   user would have it. Either HEADER or GPERF is defined, or LIBRARY is the path of an image. */

#include <stddef.h>
#include <stdint.h>
#include <string.h>

#define ABSENT UINT32_MAX

#if defined(HEADER)
#include "table.h"

static uint32_t answer(const char *key, size_t len)
{
    uint32_t value = ABSENT;
    table_get(key, len, &value);
    return value;
}
#elif defined(GPERF)
#include "table.c"

static uint32_t answer(const char *key, size_t len)
{
    const struct entry *entry = in_word_set(key, len);
    return entry ? entry->value : ABSENT;
}
#elif defined(LIBRARY)
#include <fks.h>

static fks_image *image;

__attribute__((constructor)) static void open_image(void)
{
    image = fks_open(LIBRARY, NULL);
}

static uint32_t answer(const char *key, size_t len)
{
    uint32_t number = ABSENT;
    fks_bytes value;

    if (fks_get(image, key, len, &value)) {
        memcpy(&number, value.data, sizeof number);
    }
    return number;
}
#endif

struct query {
    const char *key;
    size_t len;
};

__attribute__((visibility("default"))) void look_up(const struct query *queries, size_t count, uint32_t *answers)
{
    for (size_t at = 0; at < count; at++) {
        answers[at] = answer(queries[at].key, queries[at].len);
    }
}
