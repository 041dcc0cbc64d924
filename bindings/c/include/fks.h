/* fks: look keys up in an image that `fks build` has written, in worst-case O(1).
 *
 * Keys and values are bytes. A string has no final NUL, and a number is its little-endian bytes, at
 * the full width of its type. Bytes that these functions give point into the image, need not be
 * aligned, and are valid until the image is closed.
 *
 * Any number of threads can use one image at once. Each function checks for null pointers, and no
 * contents of an image can crash it. A damaged image can give wrong answers, which fks_verify rules out.
 */

#ifndef FKS_H
#define FKS_H

#define FKS_VERSION "0.1.0"

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

#ifdef __cplusplus
extern "C" {
#endif

/* An open image, or an open folder of shards. */
typedef struct fks_image fks_image;

/* A position among the entries of an image. One thread at a time can use it. */
typedef struct fks_cursor fks_cursor;

/* A key, a value, an element of a list or a field. */
typedef struct {
    const uint8_t *data;
    size_t len;
} fks_bytes;

/* One of the constants below. A later release may add more. */
typedef uint32_t fks_type;

enum {
    FKS_NONE = 0, /* the values of a set */
    FKS_STR = 1,  /* UTF-8 */
    FKS_BYTES = 2,
    FKS_U8 = 3,
    FKS_U16 = 4,
    FKS_U32 = 5,
    FKS_U64 = 6,
    FKS_I8 = 7,
    FKS_I16 = 8,
    FKS_I32 = 9,
    FKS_I64 = 10,
    FKS_F32 = 11,
    FKS_F64 = 12,
    FKS_STRUCTURED = 13, /* a Rust value, in the standard encoding of bincode 2 */
    FKS_CHAR = 14,       /* a Unicode scalar value, in four bytes */
    FKS_LIST = 15,       /* read it with fks_list_len and fks_list_get */
    FKS_BOOL = 16,       /* one byte that is 0 or 1 */
    FKS_U128 = 17,
    FKS_I128 = 18,
    FKS_TUPLE = 19,  /* a key of several fields */
    FKS_RECORD = 20, /* a value of several fields; read it with fks_record_get */
    FKS_HEX = 21,    /* bytes, which the commands write in hexadecimal */
    FKS_UUID = 22,   /* 16 bytes */
    FKS_IP = 23      /* 4 or 16 bytes in network order; an IPv4-mapped address has only its last 4 */
};

/* One field of the keys, or of the records. */
typedef struct {
    fks_bytes name; /* UTF-8 */
    fks_type type;
    bool has_nulls; /* whether it is null in some record */
} fks_field;

/* Opening and closing
 *
 * A function with an `error` parameter sets *error to a message if it fails, and to NULL if it does
 * not. Free the message with fks_free_error. `error` itself may be NULL.
 */

/* Maps the image or the folder of shards at `path`, and returns NULL on failure. It reads only the
 * headers. The file must not be truncated or rewritten in place while it is open. Renaming another
 * file over it is safe, and that is what `fks build` does. */
fks_image *fks_open(const char *path, char **error);

/* Opens an image that is in memory, at any alignment, and returns NULL on failure. The bytes are not
 * copied, so they must stay as they are until fks_close. */
fks_image *fks_open_bytes(const void *data, size_t len, char **error);

/* Reads the whole image, and returns whether its checksum and its structure are right. */
bool fks_verify(const fks_image *image, char **error);

/* Closes an image that no thread and no cursor is using any more. NULL is ignored. */
void fks_close(fks_image *image);

/* Frees a message. NULL is ignored. */
void fks_free_error(char *error);

/* What an image holds. For a null image, these return 0. */

/* The number of keys. */
size_t fks_len(const fks_image *image);

/* Whether the image has tags in place of its keys. A lookup then accepts one absent key in 2 to the
 * power of fks_tag_bits, and gives it the value of some other key. */
bool fks_is_keyless(const fks_image *image);

/* The number of bits in a tag, which can be 0. It is also 0 if the image has its keys. */
uint32_t fks_tag_bits(const fks_image *image);

/* The type of the keys. Several fields of fixed width, with at most 16 bytes in all, are stored as an
 * unsigned integer, so use fks_key_field to tell whether a key has fields. */
fks_type fks_key_type(const fks_image *image);

/* The type of the values. */
fks_type fks_value_type(const fks_image *image);

/* The type of the elements if the values are lists, and otherwise FKS_NONE. */
fks_type fks_element_type(const fks_image *image);

/* If the keys have a field at `index`, counted from 0, describes it and returns true. A key that is one
 * string or one number has no fields. `field` may be NULL. */
bool fks_key_field(const fks_image *image, size_t index, fks_field *field);

/* The same for the records, which are the values or the elements of their lists. */
bool fks_value_field(const fks_image *image, size_t index, fks_field *field);

/* Lookups. They never allocate or lock, and they ignore case if the image was built to. */

/* If the key is in the image, sets *value and returns true. Returns false if any pointer is NULL. */
bool fks_get(const fks_image *image, const void *key, size_t key_len, fks_bytes *value);

/* Like fks_get, for the key that has these `count` fields. */
bool fks_get_by_fields(const fks_image *image, const fks_bytes *fields, size_t count, fks_bytes *value);

/* Returns whether the key is in the image. Returns false if either pointer is NULL. */
bool fks_contains(const fks_image *image, const void *key, size_t key_len);

/* Looks up `count` keys, and returns how many were found. values[i] becomes the value of keys[i], and
 * its `data` is NULL if that key is absent. In a large image this is faster than calling fks_get for
 * each key, because the reads from memory overlap. If `keys` or `values` is NULL, nothing is written. */
size_t fks_get_many(const fks_image *image, const fks_bytes *keys, size_t count, fks_bytes *values);

/* The number of elements in a value of this image. A value that is not a list is its own only element. */
size_t fks_list_len(const fks_image *image, fks_bytes value);

/* If the value has an element at `position`, counted from 0, sets *element and returns true. */
bool fks_list_get(const fks_image *image, fks_bytes value, size_t position, fks_bytes *element);

/* If the record has a field at `index` that is not null, sets *field and returns true. It takes
 * constant time. */
bool fks_record_get(const fks_image *image, fks_bytes record, size_t index, fks_bytes *field);

/* Iteration. The order is that of the input if the image was built with --ordered. */

/* Returns a cursor that is before the first entry, or NULL if `image` is NULL or keyless. */
fks_cursor *fks_cursor_open(const fks_image *image);

/* Gives the next entry, and returns false if there is none. `key` and `value` may each be NULL. */
bool fks_cursor_next(fks_cursor *cursor, fks_bytes *key, fks_bytes *value);

/* If a key that a cursor gave has a field at `index`, sets *field and returns true. A field that is a
 * number may be put in `room`, and *field then points there. */
bool fks_key_get(const fks_image *image, fks_bytes key, size_t index, uint8_t room[16], fks_bytes *field);

/* Frees a cursor. NULL is ignored. */
void fks_cursor_close(fks_cursor *cursor);

#ifdef __cplusplus
}
#endif

#endif
