#include <fks.h>
#include <stdio.h>

int main(void)
{
    fks_image *places = fks_open("places.fks", NULL);

    const uint8_t postcode[4] = {0x83, 0x27, 0, 0}; /* 10115, with its lowest byte first */
    const fks_bytes key[] = {{(const uint8_t *)"DE", 2}, {postcode, sizeof postcode}};
    fks_bytes record;
    fks_bytes name;
    if (fks_get_by_fields(places, key, 2, &record) && fks_record_get(places, record, 2, &name)) {
        printf("%.*s\n", (int)name.len, (const char *)name.data);
    }

    fks_close(places);
    return 0;
}
