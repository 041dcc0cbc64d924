/* Tests the installed library. `scripts/c` runs it in a folder that has the images it names. */

#include <fks.h>
#include <pthread.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#define CHECK(condition) check((condition), #condition, __LINE__)

enum { NUMBERS = 10000, THREADS = 4 };

static void check(bool holds, const char *condition, int line)
{
    if (!holds) {
        (void)fprintf(stderr, "line %d: %s\n", line, condition);
        abort();
    }
}

static bool equals(fks_bytes bytes, const char *text)
{
    return bytes.data && bytes.len == strlen(text) && memcmp(bytes.data, text, bytes.len) == 0;
}

static fks_bytes bytes_of(const char *text)
{
    const fks_bytes bytes = {(const uint8_t *)text, text ? strlen(text) : 0};
    return bytes;
}

static void errors_name_their_cause(void)
{
    char *error = NULL;

    CHECK(!fks_open("absent.fks", &error) && strstr(error, "absent.fks"));
    fks_free_error(error);
    CHECK(!fks_open_bytes("some text", 9, &error) && strstr(error, "not an fks image"));
    fks_free_error(error);
    CHECK(!fks_open(NULL, &error) && strstr(error, "NULL"));
    fks_free_error(error);
    fks_close(fks_open("pets.fks", &error));
    CHECK(error == NULL);
}

static void null_is_never_followed(void)
{
    fks_image *pets = fks_open("pets.fks", NULL);
    fks_bytes value = bytes_of("ann");

    CHECK(pets && !fks_open(NULL, NULL) && !fks_open_bytes(NULL, 999, NULL) && !fks_verify(NULL, NULL));
    CHECK(!fks_get(NULL, "ann", 3, &value) && !fks_get(pets, NULL, 0, &value) && !fks_get(pets, "ann", 3, NULL));
    CHECK(!fks_contains(NULL, "ann", 3) && !fks_contains(pets, NULL, 3) && !fks_contains(pets, "ann", SIZE_MAX));
    CHECK(fks_get_many(pets, NULL, 1, &value) == 0 && fks_get_many(pets, &value, 1, NULL) == 0);
    CHECK(fks_list_len(NULL, value) == 0 && !fks_list_get(NULL, value, 0, &value));
    CHECK(fks_get_many(NULL, &value, 1, &value) == 0 && value.data == NULL);
    CHECK(fks_list_len(pets, value) == 0 && !fks_list_get(pets, value, 0, NULL));
    CHECK(fks_len(NULL) + fks_key_type(NULL) + fks_value_type(NULL) + fks_element_type(NULL) == 0);
    CHECK(!fks_cursor_open(NULL) && !fks_cursor_next(NULL, NULL, NULL));
    fks_cursor_close(NULL);
    fks_free_error(NULL);
    fks_close(NULL);
    fks_close(pets);
}

static void lists_batches_and_order(void)
{
    fks_image *pets = fks_open("pets.fks", NULL);
    fks_cursor *cursor = fks_cursor_open(pets);
    fks_bytes batch[] = {bytes_of("BOB"), bytes_of("eve"), bytes_of(NULL), bytes_of("ann")};
    fks_bytes key = bytes_of(NULL);
    fks_bytes element = bytes_of(NULL);

    CHECK(fks_verify(pets, NULL) && fks_len(pets) == 2);
    CHECK(fks_key_type(pets) == FKS_STR && fks_value_type(pets) == FKS_LIST && fks_element_type(pets) == FKS_STR);
    CHECK(fks_get_many(pets, batch, 4, batch) == 2 && !batch[1].data && !batch[2].data);
    CHECK(fks_list_len(pets, batch[0]) == 1 && fks_list_len(pets, batch[3]) == 2);
    CHECK(fks_list_get(pets, batch[3], 1, &element) && equals(element, "dog"));
    CHECK(!fks_list_get(pets, batch[3], 2, &element) && !fks_list_get(pets, batch[3], SIZE_MAX, &element));
    CHECK(fks_cursor_next(cursor, &key, NULL) && equals(key, "ann"));
    CHECK(fks_cursor_next(cursor, &key, &element) && equals(key, "bob") && element.data == batch[0].data);
    CHECK(!fks_cursor_next(cursor, &key, &element) && !fks_cursor_next(cursor, NULL, NULL));
    fks_cursor_close(cursor);
    fks_close(pets);
}

/* The image maps (land, plz) to (size, name), and ignores case. */
static void keys_and_values_have_fields(void)
{
    fks_image *towns = fks_open("towns.fks", NULL);
    fks_cursor *cursor = fks_cursor_open(towns);
    const uint8_t plz[2] = {'A', 0};
    fks_bytes key[] = {bytes_of("de"), {plz, sizeof plz}};
    fks_bytes record = bytes_of(NULL);
    fks_bytes part = record;
    fks_field field = {record, FKS_NONE, false};
    uint8_t room[16];

    CHECK(fks_key_type(towns) == FKS_TUPLE && fks_value_type(towns) == FKS_RECORD);
    CHECK(fks_key_field(towns, 1, &field) && equals(field.name, "plz") && field.type == FKS_U16 && !field.has_nulls);
    CHECK(fks_value_field(towns, 0, &field) && equals(field.name, "size") && field.type == FKS_U8 && field.has_nulls);
    CHECK(fks_value_field(towns, 1, NULL) && !fks_value_field(towns, 2, &field) && !fks_key_field(NULL, 0, &field));
    CHECK(fks_get_by_fields(towns, key, 2, &record) && !fks_record_get(towns, record, 0, &part));
    CHECK(fks_record_get(towns, record, 1, &part) && equals(part, "Aach"));
    CHECK(!fks_record_get(towns, record, 2, &part) && !fks_record_get(towns, record, SIZE_MAX, &part));
    CHECK(!fks_get_by_fields(towns, key, 1, &record) && !fks_get_by_fields(towns, key, SIZE_MAX, &record));
    CHECK(!fks_get_by_fields(towns, NULL, 2, &record) && !fks_get_by_fields(towns, key, 2, NULL));
    CHECK(fks_cursor_next(cursor, &record, NULL) && fks_key_get(towns, record, 0, room, &part) && equals(part, "DE"));
    CHECK(fks_key_get(towns, record, 1, room, &part) && part.len == 2 && memcmp(part.data, plz, 2) == 0);
    CHECK(!fks_key_get(towns, record, 2, room, &part) && !fks_key_get(towns, record, 1, NULL, &part));
    fks_cursor_close(cursor);
    fks_close(towns);
}

/* The folder maps each number below NUMBERS to its low byte. */
static void a_keyless_image_says_that_it_is(void)
{
    fks_image *counts = fks_open("keyless.fks", NULL);
    fks_image *pets = fks_open("pets.fks", NULL);
    fks_bytes count;

    CHECK(fks_is_keyless(counts) && fks_tag_bits(counts) == 16 && !fks_is_keyless(pets));
    CHECK(fks_get(counts, "\xAB\xCD", 2, &count) && count.len == 1 && count.data[0] == 7);
    CHECK(!fks_get(counts, "abcd", 4, &count));
    fks_close(counts);
    fks_close(pets);
}

static void *look_numbers_up(void *image)
{
    for (unsigned number = 0; number < 2 * NUMBERS; number++) {
        const uint8_t key[4] = {(uint8_t)number, (uint8_t)(number >> 8), 0, 0};
        fks_bytes value = bytes_of(NULL);

        CHECK(fks_get(image, key, 4, &value) == (number < NUMBERS) && !fks_contains(image, key, 2));
        CHECK(!value.data || (value.len == 1 && value.data[0] == key[0] && fks_list_len(image, value) == 1));
    }
    return NULL;
}

static void threads_share_a_folder(void)
{
    fks_image *numbers = fks_open("numbers", NULL);
    pthread_t threads[THREADS];

    CHECK(fks_len(numbers) == NUMBERS && fks_key_type(numbers) == FKS_U32 && fks_value_type(numbers) == FKS_U8);
    for (size_t thread = 0; thread < THREADS; thread++) {
        CHECK(pthread_create(&threads[thread], NULL, look_numbers_up, numbers) == 0);
    }
    for (size_t thread = 0; thread < THREADS; thread++) {
        CHECK(pthread_join(threads[thread], NULL) == 0);
    }
    fks_close(numbers);
}

/* Reads all that can be read of an image, and returns whether it is sound. */
static bool explore(const uint8_t *data, size_t len)
{
    fks_image *image = fks_open_bytes(data, len, NULL);
    fks_cursor *cursor = fks_cursor_open(image);
    const bool is_sound = fks_verify(image, NULL);
    fks_bytes key = bytes_of(NULL);
    fks_bytes value = key;

    while (fks_cursor_next(cursor, &key, &value)) {
        CHECK(fks_contains(image, key.data, key.len) || !is_sound);
        for (size_t index = 0; fks_value_field(image, index, NULL); index++) {
            CHECK(!fks_record_get(image, value, index, &key) || key.len <= value.len);
        }
        for (size_t position = 0; fks_list_get(image, value, position, &key); position++) {
            CHECK(key.len == 0 || (key.data >= data && key.data + key.len <= data + len));
        }
    }
    fks_cursor_close(cursor);
    fks_close(image);
    return is_sound;
}

static void damage_is_found_and_survived(const char *path)
{
    static uint8_t data[1 << 16];
    FILE *file = fopen(path, "rb");
    const size_t len = file ? fread(data, 1, sizeof data, file) : 0;

    CHECK(file && fclose(file) == 0 && explore(data, len));
    for (size_t at = 0; at < len; at++) {
        CHECK(!explore(data, at));
        for (unsigned bit = 1; bit < 256; bit *= 2) {
            data[at] ^= (uint8_t)bit;
            CHECK(!explore(data, len));
            data[at] ^= (uint8_t)bit;
        }
    }
}

int main(void)
{
    errors_name_their_cause();
    null_is_never_followed();
    lists_batches_and_order();
    keys_and_values_have_fields();
    a_keyless_image_says_that_it_is();
    threads_share_a_folder();
    damage_is_found_and_survived("pets.fks");
    damage_is_found_and_survived("compact.fks");
    damage_is_found_and_survived("dense.fks");
    damage_is_found_and_survived("towns.fks");
    return 0;
}
