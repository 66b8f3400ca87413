/* Reading and writing what file.h finds, and redirecting SYS$OUTPUT and SYS$ERROR. */
#ifndef F11_DCL_STREAMS_H
#define F11_DCL_STREAMS_H

#include <stdio.h>

#include "spooler/dcl/files/file.h"

/*
 * Makes the next version of FILE, or the one it names, with the process's default protection,
 * and sets FILE's version. Off a volume, the new file takes the old one's place.
 */
dcl_status dcl_create_file(struct dcl *dcl, struct dcl_file *file, int *fd);

/* Opens a file that exists with open's FLAGS. SYS$INPUT gives the data lines that come next. */
dcl_status dcl_open_file(struct dcl *dcl, const struct dcl_file *file, int flags, int *fd);

/* On a volume this is exact; elsewhere owner, group and world go into the mode. */
dcl_status dcl_set_protection(struct dcl *dcl, const struct dcl_file *file,
                              struct f11_protection protection);
struct f11_protection dcl_get_protection(struct dcl *dcl, const struct dcl_file *file);

/* Writes all of DATA. */
dcl_status dcl_write_all(int fd, const void *data, size_t length);

/* An unnamed file that holds DATA, open at its start; -1 if it cannot be made. */
int dcl_memory_file(const char *data, size_t length);

/* Reads a line into RECORD, without its LF or CRLF. RMS_EOF after the last. */
dcl_status dcl_read_record(FILE *input, struct dcl_text *record);

/* Standard input, read so that a program that runs next finds the rest. */
FILE *dcl_command_input(void);

/* What a redirection lasts for. Of two, the later one counts. */
enum dcl_redirection_owner {
    DCL_UNTIL_DEASSIGNED,
    DCL_FOR_COMMAND,
};

struct dcl_redirection;

/* Points STANDARD, which is 1 or 2, at a new file. Reports a failure. */
dcl_status dcl_redirect(struct dcl *dcl, int standard, const char *text, const char *defaults,
                        enum dcl_redirection_owner owner);

/* Ends the redirections made for commands, but for the MARK oldest. */
void dcl_end_command_redirections(struct dcl *dcl, unsigned mark);
void dcl_end_defined_redirection(struct dcl *dcl, int standard);
void dcl_end_all_redirections(struct dcl *dcl);
unsigned dcl_count_command_redirections(const struct dcl *dcl);

/* Whether SYS$OUTPUT has been sent somewhere that SYS$ERROR does not go. */
bool dcl_output_is_diverted(const struct dcl *dcl);

#endif
