/* The case folding that names are compared under. */
#ifndef F11_ONDISK_UPCASE_H
#define F11_ONDISK_UPCASE_H

#include <stdint.h>

uint16_t f11_upcase_beyond_ascii(uint16_t character);

static inline uint16_t f11_upcase(uint16_t character)
{
    if (character >= 0x80)
        return f11_upcase_beyond_ascii(character);
    return character >= 'a' && character <= 'z' ? (uint16_t)(character - 'a' + 'A') : character;
}

#endif
