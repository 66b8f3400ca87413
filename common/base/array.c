#include "common/base/array.h"

#include <stdlib.h>
#include <string.h>

enum f11_status f11_array_grow(void *items_pointer, size_t *capacity, size_t needed,
                               size_t item_size)
{
    if (needed <= *capacity)
        return F11_OK;

    const size_t larger = F11_MAX(needed, 2 * *capacity);
    void *items;

    memcpy(&items, items_pointer, sizeof items);
    items = reallocarray(items, larger, item_size);
    if (!items)
        return F11_NO_MEMORY;
    memcpy(items_pointer, &items, sizeof items);
    *capacity = larger;
    return F11_OK;
}
