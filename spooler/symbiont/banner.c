#include "spooler/symbiont/banner.h"

#include <ctype.h>
#include <inttypes.h>
#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "common/base/block.h"
#include "common/base/utf8.h"
#include "spooler/symbiont/letters.h"

enum {
    BAR_LINES = 2,
    WIDEST = 255,
    MINUTE_LENGTH = sizeof "17-NOV-1858 00:00" - 1,
    FIRST_C1 = 0x80,
    FIRST_GRAPHIC = 0xA0,
};

/* A page that is being put together. */
struct sheet {
    const struct task *task;
    struct print_position at;
    enum banner_kind kind;
    bool for_file;
    bool roomy; /* else there are no block letters and no empty lines */
    struct page_layout layout;
    struct texts lines;
};

/* To an eight-bit printer the bytes 0x80 to 0x9F are commands, even inside a UTF-8 character. */
static char *make_harmless(char *text)
{
    char *to = text;

    for (const char *from = text; *from;) {
        uint32_t character;
        const size_t decoded = f11_utf8_decode(from, strnlen(from, F11_UTF8_MAX), &character);
        const size_t size = F11_MAX(decoded, 1);
        bool harmless = true;

        for (const uint8_t *byte = (const uint8_t *)from; byte < (const uint8_t *)from + size;
             byte++)
            harmless = harmless && (*byte >= FIRST_GRAPHIC || (*byte < FIRST_C1 && isprint(*byte)));
        memmove(to, harmless ? from : "?", harmless ? size : 1);
        to += harmless ? size : 1;
        from += size;
    }
    *to = '\0';
    return text;
}

static void format_time(int64_t milliseconds, char text[F11_TIME_TEXT_SIZE])
{
    f11_time_format(f11_time_from_unix((struct timespec){.tv_sec = milliseconds / 1000}), text);
    text[MINUTE_LENGTH] = '\0';
}

/* Every line passes through here. One that is too long goes on after a blank, if it has one. */
static F11_PRINTF(2, 3) void say(struct sheet *sheet, const char *format, ...)
{
    const size_t width = sheet->layout.columns;
    va_list arguments;
    char *text;

    va_start(arguments, format);
    text = spool_must(vasprintf(&text, format, arguments) < 0 ? NULL : text);
    va_end(arguments);
    for (const char *at = make_harmless(text); *at;) {
        const char *const blank = strlen(at) > width ? memrchr(at, ' ', width + 1) : NULL;
        const size_t length = blank && blank > at ? (size_t)(blank - at) : strnlen(at, width);
        char *const line = spool_format("%.*s", (int)length, at);

        texts_add(&sheet->lines, line);
        free(line);
        at += length + strspn(at + length, " ");
    }
    free(text);
}

static void gap(struct sheet *sheet)
{
    if (sheet->roomy)
        texts_add(&sheet->lines, "");
}

static void say_large(struct sheet *sheet, const char *text)
{
    for (uint32_t row = 0; sheet->roomy && row < LETTER_HEIGHT; row++) {
        char *const letters = letters_row(text, row, sheet->layout.columns);
        const size_t indent = (sheet->layout.columns - strlen(letters)) / 2;
        char *const line = spool_format("%*s%s", (int)indent, "", letters);

        for (size_t length = strlen(line); length > 0 && line[length - 1] == ' ';)
            line[--length] = '\0';
        texts_add(&sheet->lines, line);
        free(line);
        free(letters);
    }
    gap(sheet);
}

/* The job's last digit, and for a file its letter too, tell neighbours apart in a stack. */
static void bar(struct sheet *sheet, const char *title)
{
    const size_t width = sheet->layout.columns;
    char line[WIDEST + 1] = "";

    memset(line, (int)('0' + sheet->task->job.entry % 10), width);
    if (sheet->for_file)
        memset(line + width / 4, (int)('A' + sheet->at.file % 26), width - width / 4 * 2);
    if (sheet->roomy)
        say(sheet, "%s", line);
    for (size_t at = 0; title[at] && strlen(title) <= width; at++)
        line[(width - strlen(title)) / 2 + at] = title[at];
    say(sheet, "%s", line);
}

static void ruler(struct sheet *sheet)
{
    char line[WIDEST + 1] = "";

    for (uint32_t column = 1; column <= sheet->layout.columns; column++)
        line[column - 1] = (char)('0' + column % 10);
    say(sheet, "%s", line);
}

static void describe_options(struct sheet *sheet, const struct file_options *options)
{
    say(sheet, "Copy %" PRIu32 " of %" PRIu32 ", with /FORM=%s%s%s%s", sheet->at.copy + 1,
        F11_MAX(options->copies, 1), sheet->task->form.name, options->header ? " /HEADER" : "",
        options->passall ? " /PASSALL" : "", options->space ? " /SPACE" : "");
    for (size_t i = 0; i < options->setup.count; i++)
        say(sheet, "Set up by the module %s", options->setup.items[i]);
}

static void describe_file(struct sheet *sheet)
{
    const struct job_file *const file = &sheet->task->job.files.items[sheet->at.file];
    const struct open_file *const details = &sheet->task->files.items[sheet->at.file];
    const uint64_t blocks = f11_divide_up((uint64_t)details->size, F11_BLOCK_SIZE);
    char revised[F11_TIME_TEXT_SIZE];

    format_time(details->modified, revised);
    say(sheet, "File %s%s%s, last revised on %s, has %" PRIu64 " block%s and is owned by UIC %s.",
        file->specification, details->fid ? " " : "", details->fid ? details->fid : "", revised,
        blocks, blocks == 1 ? "" : "s", details->owner);
    if (details->organization && details->record_format && details->record_attributes)
        say(sheet, "Organization: %s; record format: %s; record attributes: %s.",
            details->organization, details->record_format, details->record_attributes);
    describe_options(sheet, &file->print);
    gap(sheet);
}

static void describe_job(struct sheet *sheet)
{
    const struct job *const job = &sheet->task->job;
    char submitted[F11_TIME_TEXT_SIZE], started[F11_TIME_TEXT_SIZE],
        uic[F11_UIC_TEXT_SIZE] = "none";
    struct f11_uic owner;

    format_time(job->submitted, submitted);
    format_time(job->started, started);
    if (f11_uic_from_user(job->uid, job->gid, &owner))
        f11_uic_format(owner, uic);
    say(sheet,
        "Job %s (%" PRIu32 ") queued to %s on %s by user %s, UIC %s, at priority %" PRIu32
        ", started on printer %s on %s from queue %s.",
        job->name, job->entry, job->generic_queue ? job->generic_queue : job->queue, submitted,
        job->user, uic, job->priority, sheet->task->queue.device, started, job->queue);
    if (job->job_count > 1)
        say(sheet, "Job copy %" PRIu32 " of %" PRIu32, sheet->at.job_copy + 1, job->job_count);
    if (sheet->kind != BANNER_TRAILER && sheet->at.page > 0)
        say(sheet, "Resumed at page %" PRIu32, sheet->at.page + 1);
    gap(sheet);
}

static const char *file_name(const struct sheet *sheet)
{
    return strrchr(sheet->task->job.files.items[sheet->at.file].path, '/') + 1;
}

static void compose(struct sheet *sheet)
{
    static const char *const titles[2][2] = {{"  JOB FLAG  ", "  FILE FLAG  "},
                                             {"  END OF JOB  ", "  END OF FILE  "}};
    const struct job *const job = &sheet->task->job;
    const bool is_trailer = sheet->kind == BANNER_TRAILER;
    const char *const title = titles[is_trailer][sheet->for_file];
    char *const entry = spool_format("JOB %" PRIu32, job->entry);

    bar(sheet, title);
    gap(sheet);
    say_large(sheet, !is_trailer ? job->user : sheet->for_file ? "END OF FILE" : "END OF JOB");
    if (job->note) {
        say(sheet, "Note: %s", job->note);
        gap(sheet);
    }
    say_large(sheet, sheet->for_file ? file_name(sheet) : job->name);
    say_large(sheet, is_trailer ? job->user : entry);
    if (sheet->for_file)
        describe_file(sheet);
    describe_job(sheet);
    if (is_trailer && !sheet->for_file) {
        say(sheet,
            "Received: ................  Date: ................  Operator: ................");
        gap(sheet);
    }
    if (is_trailer)
        ruler(sheet);
    bar(sheet, title);
    free(entry);
}

static void put_line(const struct sheet *sheet, const char *text, struct sink *sink)
{
    sink_repeat(sink, " ", *text ? sheet->layout.left : 0);
    sink_put_text(sink, text);
    sink_put_text(sink, NEW_LINE);
}

static void put_burst_bar(const struct sheet *sheet, struct sink *sink)
{
    for (int line = 0; line < BAR_LINES; line++) {
        sink_repeat(sink, "*", sheet->layout.left + sheet->layout.columns);
        sink_put_text(sink, line + 1 < BAR_LINES ? NEW_LINE : "\r");
    }
}

/* Returns the number of lines. */
static size_t put_page(const struct sheet *sheet, size_t most, struct sink *sink)
{
    const size_t count = F11_MIN(sheet->lines.count, most);

    sink_repeat(sink, NEW_LINE, sheet->layout.top);
    for (size_t i = 0; i < count; i++)
        put_line(sheet, sheet->lines.items[i], sink);
    return sheet->layout.top + count;
}

static void print_sheet(struct sheet sheet, struct sink *sink)
{
    const uint32_t length = sheet.task->form.length;

    sheet.layout = pager_layout(&sheet.task->form, &(struct file_options){0}, true);
    sheet.layout.columns = F11_MIN(sheet.layout.columns, WIDEST);

    const size_t most = sheet.layout.lines > BAR_LINES + 1 ? sheet.layout.lines - BAR_LINES - 1 : 1;

    sheet.roomy = true;
    compose(&sheet);
    if (sheet.lines.count > most) {
        texts_clear(&sheet.lines);
        sheet.roomy = false;
        compose(&sheet);
    }

    const size_t used = put_page(&sheet, most, sink) + BAR_LINES;

    if (sheet.kind == BANNER_BURST) {
        sink_repeat(sink, NEW_LINE, length > used ? length - used : 0);
        put_burst_bar(&sheet, sink);
        sink_put_text(sink, "\f");
        put_burst_bar(&sheet, sink);
        sink_put_text(sink, "\n");
        put_page(&sheet, most, sink);
    }
    sink_put_text(sink, "\f");
    texts_clear(&sheet.lines);
}

void banner_for_job(const struct task *task, struct print_position at, enum banner_kind kind,
                    struct sink *sink)
{
    print_sheet((struct sheet){task, at, kind, .for_file = false}, sink);
}

void banner_for_file(const struct task *task, struct print_position at, enum banner_kind kind,
                     struct sink *sink)
{
    print_sheet((struct sheet){task, at, kind, .for_file = true}, sink);
}

/* On a narrow form the date goes first, and then the start of the name. */
void banner_heading(const struct task *task, struct print_position at,
                    const struct page_layout *layout, struct sink *sink)
{
    char *const name =
        make_harmless(spool_format("%s", task->job.files.items[at.file].specification));
    const size_t width = F11_MIN(layout->columns, WIDEST);
    char revised[F11_TIME_TEXT_SIZE];

    format_time(task->files.items[at.file].modified, revised);

    char *const right = spool_format("  %s  Page %" PRIu32, revised, at.page + 1);
    const char *const tail = right + (width < 2 * strlen(right) ? MINUTE_LENGTH + 2 : 0);
    const size_t room = width > strlen(tail) ? width - strlen(tail) : 0;
    char *const line = spool_format("%-*s%s", (int)room,
                                    name + (strlen(name) > room ? strlen(name) - room : 0), tail);

    sink_repeat(sink, " ", layout->left);
    sink_put_text(sink, line);
    sink_repeat(sink, NEW_LINE, HEADER_LINES);
    free(line);
    free(right);
    free(name);
}
