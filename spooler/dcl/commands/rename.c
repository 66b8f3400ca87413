/* RENAME. */
#include <errno.h>
#include <fcntl.h>
#include <string.h>

#include "spooler/dcl/commands/target.h"
#include "spooler/dcl/files/streams.h"
#include "spooler/dcl/language/selection.h"
#include "spooler/dcl/tables.h"

static dcl_status move(struct dcl *dcl, const struct dcl_command *command,
                       const struct dcl_file *input, struct dcl_file *output)
{
    const uint16_t highest = dcl_find_version(dcl, output, 0);
    const bool renumbers = !output->on_volume && strcmp(input->path, output->path) == 0;
    uint16_t version = output->version ? output->version : (uint16_t)(highest + 1);

    if (input->stream != DCL_DISK_FILE || output->stream != DCL_DISK_FILE)
        return RMS_DEV;
    if (highest && !output->version && dcl_negated(command, "NEW_VERSION"))
        return RMS_FEX;
    if (input->is_directory)
        output->path = dcl_directory_file_path(dcl, output);
    else if (output->on_volume)
        dcl_file_set_version(dcl, output, version);
    else if (!renumbers)
        DCL_TRY(dcl_next_plain_version(dcl, output, &version));

    const unsigned flags = output->on_volume || input->is_directory ? RENAME_NOREPLACE : 0;

    if (strcmp(input->path, output->path) != 0 &&
        renameat2(AT_FDCWD, input->path, AT_FDCWD, output->path, flags) != 0)
        return errno == EXDEV ? RMS_DEV : dcl_status_from_errno(errno);
    if (!output->on_volume && !input->is_directory)
        dcl_note_plain_version(dcl, output, version);
    return SS_NORMAL;
}

static dcl_status rename_files(struct dcl *dcl, const struct dcl_command *command)
{
    const struct dcl_file_request request = {.missing = DCL_SHARED(RENAME, SEARCHFAIL, DCL_ERROR),
                                             .question = "RENAME"};
    struct dcl_table taken = {0};
    struct dcl_files inputs;
    struct dcl_target target;

    DCL_TRY(dcl_read_target(dcl, command, DCL_FACILITY_RENAME, &target));

    dcl_status worst = dcl_select_files(dcl, command, request, &inputs);

    target.keeps_version |= !target.spec.version[1] && dcl_names_all_versions(command);
    for (size_t i = 0; i < inputs.count && !dcl_interrupted; i++) {
        struct dcl_file output;
        dcl_status status = dcl_place_target(dcl, &target, &inputs.items[i], &output);

        /* Off a volume, a second file of one name would not be a version but the end of the first.
         */
        if (dcl_ok(status) && !output.on_volume && dcl_table_get(&taken, output.path))
            status = RMS_FEX;
        if (dcl_ok(status)) {
            dcl_table_put(&taken, output.path, &inputs.items[i], NULL);
            status = move(dcl, command, &inputs.items[i], &output);
        }
        if (!dcl_ok(status))
            worst = dcl_report_because(dcl, DCL_SHARED(RENAME, OPENOUT, DCL_ERROR), output.name,
                                       status);
        else if (dcl_present(command, "LOG"))
            dcl_report(dcl, DCL_SHARED(RENAME, RENAMED, DCL_INFORMATION),
                       dcl_format(dcl, "%s renamed to %s", inputs.items[i].name, output.name));
    }
    dcl_table_clear(&taken);
    return worst;
}

static const struct f11_qualifier version_qualifiers[] = {
    {"NEW_VERSION", NULL, "add a version to a name that is taken (the default)", F11_NEGATABLE, 0},
};

const struct dcl_verb dcl_rename_verbs[] = {
    {"RENAME",
     "Gives files another name, version or directory.",
     {{"From", DCL_REQUIRED | DCL_LIST}, {"To", DCL_REQUIRED}},
     {DCL_QUALIFIERS(version_qualifiers), &dcl_report_qualifiers, &dcl_selection_qualifiers},
     rename_files,
     0},
    {0},
};
