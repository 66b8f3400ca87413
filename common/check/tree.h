/* The walk down the directories, which mends each and counts the names of every file. */
#ifndef F11_CHECK_TREE_H
#define F11_CHECK_TREE_H

#include "common/check/entries.h"

struct f11_tree {
    struct f11_entries entries;
    F11_ARRAY(uint32_t) pending;
    uint64_t names;
};

/* Walks DIRECTORY, which has just been reached, and all below it that had no name yet. */
enum f11_status f11_tree_walk(struct f11_tree *tree, uint32_t directory);

void f11_tree_free(struct f11_tree *tree);

#endif
