/* Prints the value of a colour, from a header that `fks emit c` has written. */

#include <inttypes.h>
#include <stdio.h>
#include <string.h>

#include "colours.h"

int main(int argc, char **argv)
{
    uint32_t rgb = 0;

    if (argc != 2 || !colours_get(argv[1], strlen(argv[1]), &rgb)) {
        return 1;
    }
    printf("#%06" PRIx32 "\n", rgb);
    return 0;
}
