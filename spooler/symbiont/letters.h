/* Block letters, each drawn with its own character. */
#ifndef F11_SYMBIONT_LETTERS_H
#define F11_SYMBIONT_LETTERS_H

#include <stdint.h>

enum {
    LETTER_HEIGHT = 7
};

/* One row of TEXT, allocated: twice as wide if that fits in WIDTH, and cut short if it must be. */
char *letters_row(const char *text, uint32_t row, uint32_t width);

#endif
