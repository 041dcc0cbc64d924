/* Prints the value of a key, from an image of strings that is opened at run time. */

#include <fks.h>
#include <stdio.h>
#include <string.h>

int main(int argc, char **argv)
{
    if (argc != 3) {
        (void)fputs("usage: lookup IMAGE KEY\n", stderr);
        return 2;
    }

    char *error = NULL;
    fks_image *image = fks_open(argv[1], &error);
    if (!image) {
        (void)fprintf(stderr, "error: %s\n", error);
        fks_free_error(error);
        return 2;
    }

    fks_bytes value;
    const bool found = fks_get(image, argv[2], strlen(argv[2]), &value);
    if (found) {
        printf("%.*s\n", (int)value.len, (const char *)value.data);
    }
    fks_close(image);
    return found ? 0 : 1;
}
