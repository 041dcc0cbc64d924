/* Prints the length of a month, from code that `fks gperf` has written. */

#include <stdio.h>
#include <string.h>

#include "months.h"

int main(int argc, char **argv)
{
    const struct month *month = argc == 2 ? find_month(argv[1], strlen(argv[1])) : NULL;

    if (!month) {
        return 1;
    }
    printf("%s has %d days\n", month->name, month->days);
    return 0;
}
