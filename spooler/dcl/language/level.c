#include "spooler/dcl/language/level.h"

#include <stdlib.h>
#include <string.h>

struct dcl_level *dcl_push_level(struct dcl *dcl)
{
    struct dcl_level *const level = dcl_heap(sizeof *level);

    level->outer = dcl->level;
    level->on_severity = DCL_ERROR;
    if (level->outer) {
        level->depth = level->outer->depth + 1;
        memcpy(level->hides_global_symbols, level->outer->hides_global_symbols,
               sizeof level->hides_global_symbols);
    }
    dcl->level = level;
    return level;
}

void dcl_pop_level(struct dcl *dcl)
{
    struct dcl_level *const level = dcl->level;

    dcl->level = level->outer;
    dcl_table_clear(&level->symbols);
    dcl_table_clear(&level->labels);
    free(level->on_failure);
    free(level->on_interrupt);
    free(level);
}
