/* What the test programs share: reading a key from a line of hexadecimal digits, and printing bytes. */

#ifndef QUERIES_H
#define QUERIES_H

#include <stdio.h>
#include <stdlib.h>
#include <string.h>

static unsigned digit_value(char digit)
{
    return (unsigned)(digit <= '9' ? digit - '0' : digit - 'a' + 10);
}

/* The next key, or NULL at the end. Exactly `spare` NUL bytes follow it, so that the address sanitiser
   sees any read beyond those. */
static char *next_key(size_t *len, size_t spare)
{
    static char line[1 << 20];
    char *key;
    size_t at;

    if (!fgets(line, sizeof line, stdin)) {
        return NULL;
    }
    *len = strlen(line) / 2;
    key = (char *)calloc(*len + spare > 0 ? *len + spare : 1, 1);
    for (at = 0; key && at < *len; at++) {
        key[at] = (char)(digit_value(line[2 * at]) << 4 | digit_value(line[2 * at + 1]));
    }
    return key;
}

static void print_bytes(const void *bytes, size_t len)
{
    size_t at;

    for (at = 0; at < len; at++) {
        printf("%02x", ((const unsigned char *)bytes)[at]);
    }
    printf(";");
}

#endif
