/*
 * ODS-1, the structure of RSX-11. Its blocks decode into the structs that the later levels use;
 * the codecs of those levels call the functions here for a block of level 1.
 */
#ifndef F11_ONDISK_ODS1_H
#define F11_ONDISK_ODS1_H

#include "common/ondisk/control_block.h"
#include "common/ondisk/directory_record.h"
#include "common/ondisk/header.h"

enum {
    F11_ODS1_RESERVED_FILES = F11_CORE_IMAGE_FILE,
    F11_ODS1_MOST_BLOCKS = 255 * F11_BITS_PER_BLOCK,
    /* What the one header of an index file of level 0401 can map, with some room to spare. */
    F11_ODS1_MOST_FILES = 25000,
    F11_ODS1_POINTER_BLOCKS = 256,

    F11_ODS1_NAME_LENGTH = 9,
    F11_ODS1_TYPE_LENGTH = 3,
    F11_ODS1_NAME_SIZE = 8, /* both, in Radix-50 */
    F11_ODS1_ENTRY_SIZE = 16,
    F11_ODS1_DAY_SIZE = sizeof "DDMMMYY" - 1,
    F11_ODS1_DATE_SIZE = sizeof "DDMMMYYHHMMSS" - 1,

    /* In the map area. */
    F11_ODS1_MAP_WORDS_AT = 8,
    F11_ODS1_MAP_ROOM_AT = 9,
    F11_ODS1_POINTERS_AT = 10,
};

/* Gives no date for text that is none. SIZE is that of a day, or of a day and its time. */
struct f11_time f11_ods1_date_decode(const uint8_t *at, size_t size);
void f11_ods1_date_encode(struct f11_time date, uint8_t *at, size_t size);

/* False if Radix-50 cannot spell NAME in nine and three characters. */
bool f11_ods1_name_encode(const struct f11_name *name, uint8_t packed[F11_ODS1_NAME_SIZE]);
void f11_ods1_name_decode(const uint8_t packed[F11_ODS1_NAME_SIZE], struct f11_name *name);

/* A directory is an unsorted array of these. One whose file number is 0 is free. */
struct f11_ods1_entry {
    uint8_t name[F11_ODS1_NAME_SIZE];
    struct f11_version version;
};

void f11_ods1_entry_decode(const uint8_t *at, struct f11_ods1_entry *entry);
void f11_ods1_entry_encode(const struct f11_ods1_entry *entry, uint8_t *at);

/* The caller has checked the signature and the checksums. */
const char *f11_ods1_home_decode(const uint8_t block[F11_BLOCK_SIZE], uint32_t lbn,
                                 struct f11_home *home);
void f11_ods1_home_encode(const struct f11_home *home, uint8_t block[F11_BLOCK_SIZE]);

/* This block does not say its level, nor whether the volume is mounted. */
bool f11_ods1_control_decode(const uint8_t block[F11_BLOCK_SIZE],
                             struct f11_control_block *control);
void f11_ods1_control_encode(const struct f11_control_block *control,
                             uint8_t block[F11_BLOCK_SIZE]);

enum f11_slot f11_ods1_header_decode(const uint8_t block[F11_BLOCK_SIZE],
                                     struct f11_header *header);
void f11_ods1_header_encode(struct f11_header *header);
void f11_ods1_header_init(uint8_t block[F11_BLOCK_SIZE]);
void f11_ods1_header_delete(uint8_t block[F11_BLOCK_SIZE]);
uint16_t f11_ods1_header_sequence(const uint8_t block[F11_BLOCK_SIZE]);
void f11_ods1_header_name(const struct f11_header *header, struct f11_name *name,
                          uint16_t *version);
bool f11_ods1_header_set_name(struct f11_header *header, const struct f11_name *name,
                              uint16_t version);

/*
 * Makes FILE what a header can say. F11_NO_UIC or F11_UNSUPPORTED if that would lose its owner or
 * an attribute that was asked for.
 */
enum f11_status f11_ods1_adapt(struct f11_attributes *file);

#endif
