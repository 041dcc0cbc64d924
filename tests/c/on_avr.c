/* Looks up keys on an AVR, where an int has 16 bits, and prints whether every answer was right.
 *
 * "cases.h" has a CHECK for each key, with its value or with -1 if it is absent.
 */

#include <avr/interrupt.h>
#include <avr/io.h>
#include <avr/pgmspace.h>
#include <avr/sleep.h>
#include <string.h>

#include "table.c"

#define FKS_PROGMEM
#include "table.h"

static unsigned char wrong;

static void check(const char *stored, long expected)
{
    char key[32];
    const size_t len = strlen(strcpy_P(key, stored));
    const struct word *word = in_word_set(key, len);
    uint32_t value = 0;

    wrong |= (word ? word->value : -1) != expected;
    wrong |= (table_get(key, len, &value) ? (long)value : -1) != expected;
}

#define CHECK(key, expected) check(PSTR(key), expected);

int main(void)
{
#include "cases.h"
    UCSR0B = 1 << TXEN0;
    for (const char *text = wrong ? "wrong\n" : "right\n"; *text; text++) {
        loop_until_bit_is_set(UCSR0A, UDRE0);
        UDR0 = (unsigned char)*text;
    }
    /* The emulator stops when the program sleeps with no interrupts. */
    cli();
    sleep_mode();
    return 0;
}
