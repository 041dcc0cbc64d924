/* Looks up each line of standard input in "table.h", which `fks emit c --name table` has written.
 *
 * KEY_NUMBER is the type of the keys, unless they are strings. VALUE_NUMBER is the type of the values,
 * with VALUE_BITS as the unsigned type of its size, or VALUE_CHARACTER is what they are strings of. LIST
 * is defined if there are several for each key.
 */

#include "table.h"

#include "queries.h"

#ifdef KEY_NUMBER
static KEY_NUMBER as_number(const char *key, size_t len)
{
    uint64_t number = 0;

    while (len > 0) {
        number = number << 8 | (unsigned char)key[--len];
    }
    return (KEY_NUMBER)number;
}
#define KEY as_number(key, len)
#else
#define KEY key, len
#endif

#ifdef LIST
#define WHICH KEY, position
#else
#define WHICH KEY
#endif

/* Prints the value at `position` as the image stores it, if there is one. */
static bool print_value(const char *key, size_t len, size_t position)
{
#if defined(VALUE_NUMBER)
    union {
        VALUE_NUMBER number;
        VALUE_BITS bits;
    } value;
    unsigned char bytes[sizeof value];

    if (!table_get(WHICH, NULL) || !table_get(WHICH, &value.number)) {
        return false;
    }
    for (size_t at = 0; at < sizeof bytes; at++) {
        bytes[at] = (unsigned char)(value.bits >> 8 * at);
    }
    print_bytes(bytes, sizeof bytes);
#elif defined(VALUE_CHARACTER)
    const VALUE_CHARACTER *value = NULL;
    size_t value_len = 0;

    if (!table_get(WHICH, NULL, NULL) || !table_get(WHICH, &value, &value_len) || value[value_len] != 0) {
        return false;
    }
    print_bytes(value, value_len);
#else
    if (!table_contains(KEY)) {
        return false;
    }
    print_bytes("", 0);
#endif
    (void)position;
    return true;
}

int main(void)
{
    size_t len = 0;

    for (char *key = next_key(&len, 0); key; key = next_key(&len, 0)) {
        size_t count = print_value(key, len, 0) ? 1 : 0;
#ifdef LIST
        while (print_value(key, len, count)) {
            count++;
        }
        if (count != table_count(KEY)) {
            printf("a wrong count");
        }
#endif
        puts(table_contains(KEY) == (count > 0) ? "" : "contains disagrees");
        free(key);
    }
    return 0;
}
