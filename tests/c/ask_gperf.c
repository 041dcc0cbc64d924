/* Looks up each line of standard input in "table.c", which gperf or `fks gperf` has written.
 *
 * The macros that are tested for below say how the options have changed the generated code.
 */

#include "queries.h"

#include "table.c" /* NOLINT(bugprone-suspicious-include): this is how gperf's output is used. */

#ifndef LOOKUP
#define LOOKUP in_word_set
#endif
#ifndef NAME
#define NAME(found) (found)->name
#endif

int main(void)
{
    size_t len = 0;
    char *key;

#ifdef CONSTANTS
    printf("%d %d %d\n", CONSTANTS(TOTAL_KEYWORDS), CONSTANTS(MIN_WORD_LENGTH), CONSTANTS(MAX_WORD_LENGTH));
#endif
    for (key = next_key(&len, 1); key; key = next_key(&len, 1)) {
        if (LOOKUP(key, len)) {
#ifdef RECORDS
            print_bytes(NAME(LOOKUP(key, len)), len + 1);
            printf("%d", LOOKUP(key, len)->number);
#else
            print_bytes(LOOKUP(key, len), len + 1);
#endif
#ifdef ALSO
            printf(" %d", (int)(ALSO));
#endif
        }
        puts("");
        free(key);
    }
    return 0;
}
