/* A qualifier table read as GNU options. */
#ifndef F11_COMMAND_GNU_OPTIONS_H
#define F11_COMMAND_GNU_OPTIONS_H

#include <stdio.h>

#include "common/base/status.h"
#include "common/command/qualifier.h"

enum {
    F11_OPTION_TEXT_SIZE = 48
};

/* "--cluster-size" for CLUSTER_SIZE; "--no-highwater" for HIGHWATER when NEGATED. */
void f11_gnu_spelling(const struct f11_qualifier *qualifier, bool negated,
                      char text[F11_OPTION_TEXT_SIZE]);

/*
 * Fills SETTINGS, one for each row of TABLE. The words that are not options move to the front
 * of ARGV, from ARGV[1] on, and *OPERANDS says how many they are.
 */
enum f11_status f11_gnu_parse(struct f11_qualifier_table table, int argc, char **argv,
                              struct f11_setting *settings, size_t *operands,
                              struct f11_error *error);

/* Frees the joined values, if TABLE has a row that repeats, whether or not parsing succeeded. */
void f11_gnu_free(struct f11_qualifier_table table, struct f11_setting *settings);

/* Writes the option lines of --help. */
void f11_gnu_help(struct f11_qualifier_table table, FILE *out);

#endif
