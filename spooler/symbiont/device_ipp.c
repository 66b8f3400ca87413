/*
 * A CUPS queue or an IPP printer. A server will not wait through a pause in mid-document, so the
 * job is gathered in a file that has no name, sent whole, and followed until it has printed.
 */
#include <cups/cups.h>
#include <errno.h>
#include <fcntl.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#include "spooler/queue/text.h"
#include "spooler/symbiont/device.h"

enum {
    ANSWER_PATIENCE_SECONDS = 60,
    FIRST_ENQUIRY_MS = 50,
    LONGEST_ENQUIRY_MS = 2000,
    REASONS_SIZE = 200,
};

struct ipp_device {
    struct device device;
    const struct task *task;
    char host[HTTP_MAX_HOST];
    char resource[HTTP_MAX_URI];
    int port;
    http_encryption_t encryption;
    bool takes_text;
    int64_t size;
};

static ipp_t *new_request(const struct ipp_device *printer, ipp_op_t operation, int job)
{
    ipp_t *const request = ippNewRequest(operation);

    ippAddString(request, IPP_TAG_OPERATION, IPP_TAG_URI, "printer-uri", NULL,
                 printer->task->device);
    if (job)
        ippAddInteger(request, IPP_TAG_OPERATION, IPP_TAG_INTEGER, "job-id", job);
    ippAddString(request, IPP_TAG_OPERATION, IPP_TAG_NAME, "requesting-user-name", NULL,
                 printer->task->job.user);
    return request;
}

/* Releases REQUEST. DOCUMENT is a descriptor or -1. NULL unless the printer has agreed. */
static ipp_t *ask(const struct ipp_device *printer, ipp_t *request, int document,
                  struct condition *why)
{
    http_t *const http = httpConnect2(printer->host, printer->port, NULL, AF_UNSPEC,
                                      printer->encryption, true, DEVICE_PATIENCE_MS, NULL);

    if (!http) {
        condition_set(why, JOB_ABORT, "no connection to %s, port %d", printer->host, printer->port);
        ippDelete(request);
        return NULL;
    }
    httpSetTimeout(http, ANSWER_PATIENCE_SECONDS, NULL, NULL);

    ipp_t *const reply = cupsDoIORequest(http, request, printer->resource, document, -1);
    const ipp_status_t status = cupsLastError();

    httpClose(http);
    if (reply && status < IPP_STATUS_REDIRECTION_OTHER_SITE)
        return reply;
    condition_set(why, reply && status == IPP_STATUS_ERROR_NOT_FOUND ? JBC_NOSUCHJOB : JOB_ABORT,
                  "%s (%s)", cupsLastErrorString(), ippErrorString(status));
    ippDelete(reply);
    return NULL;
}

static int integer_of(ipp_t *reply, const char *name)
{
    return ippGetInteger(ippFindAttribute(reply, name, IPP_TAG_ZERO), 0);
}

static ipp_t *ask_about_printer(const struct ipp_device *printer, struct condition *why)
{
    static const char *const wanted[] = {"document-format-supported", "printer-state",
                                         "printer-state-reasons"};
    ipp_t *const request = new_request(printer, IPP_OP_GET_PRINTER_ATTRIBUTES, 0);

    ippAddStrings(request, IPP_TAG_OPERATION, IPP_TAG_KEYWORD, "requested-attributes",
                  F11_COUNT_OF(wanted), NULL, wanted);
    return ask(printer, request, -1, why);
}

static ssize_t gather(struct device *device, const uint8_t *bytes, size_t length)
{
    const ssize_t written = write(device->fd, bytes, length);

    ((struct ipp_device *)device)->size += F11_MAX(written, 0);
    return written;
}

static int64_t unsettled(struct device *device)
{
    return ((struct ipp_device *)device)->size;
}

/* Modules and /PASSALL bring a language of their own, which the printer is left to recognize. */
static bool is_plain_text(const struct task *task)
{
    size_t foreign =
        task->form.setup.count + task->form.page_setup.count + task->queue.separate.reset.count;

    for (size_t i = 0; i < task->job.files.count; i++)
        foreign +=
            task->job.files.items[i].print.passall + task->job.files.items[i].print.setup.count;
    return foreign == 0;
}

/* Returns the printer's number for the job, or 0. */
static int send_document(const struct ipp_device *printer, struct condition *why)
{
    ipp_t *const request = new_request(printer, IPP_OP_PRINT_JOB, 0);
    json_auto_t *name = text_to_json(printer->task->job.name); /* IPP insists on UTF-8 */

    ippAddString(request, IPP_TAG_OPERATION, IPP_TAG_NAME, "job-name", NULL,
                 json_string_value(name));
    ippAddString(request, IPP_TAG_OPERATION, IPP_TAG_MIMETYPE, "document-format", NULL,
                 printer->takes_text && is_plain_text(printer->task) ? CUPS_FORMAT_TEXT
                                                                     : CUPS_FORMAT_AUTO);
    lseek(printer->device.fd, 0, SEEK_SET);

    ipp_t *const reply = ask(printer, request, printer->device.fd, why);
    const int job = integer_of(reply, "job-id");

    if (reply && job == 0)
        condition_set(why, JOB_ABORT, "the printer gave the job no number");
    ippDelete(reply);
    return job;
}

static void show_whether_stopped(const struct ipp_device *printer, struct link *link)
{
    struct condition why;
    ipp_t *const reply = ask_about_printer(printer, &why);
    char reasons[REASONS_SIZE] = "";

    if (integer_of(reply, "printer-state") == IPP_PSTATE_STOPPED) {
        ippAttributeString(ippFindAttribute(reply, "printer-state-reasons", IPP_TAG_ZERO), reasons,
                           sizeof reasons);
        link_stalled(link, "%s: the printer has stopped (%s)", printer->task->device, reasons);
    } else if (link->stalled) {
        link_printing(link);
    }
    ippDelete(reply);
}

/* A printer may forget a job that it has printed; one that was away or stopped has lost it. */
static ipp_jstate_t follow(const struct ipp_device *printer, int job, struct link *link)
{
    for (int delay = FIRST_ENQUIRY_MS; !link->aborted;
         delay = F11_MIN(2 * delay, LONGEST_ENQUIRY_MS)) {
        struct condition why = {0};
        ipp_t *const reply =
            ask(printer, new_request(printer, IPP_OP_GET_JOB_ATTRIBUTES, job), -1, &why);
        const int state = integer_of(reply, "job-state");

        ippDelete(reply);
        if (state >= IPP_JSTATE_CANCELED)
            return (ipp_jstate_t)state;
        if (why.code == JBC_NOSUCHJOB)
            return link->stalled ? IPP_JSTATE_ABORTED : IPP_JSTATE_COMPLETED;
        if (why.code)
            link_stalled(link, "%s: %s", printer->task->device, why.detail);
        else
            show_whether_stopped(printer, link);
        link_wait(link, -1, 0, delay);
    }
    return IPP_JSTATE_PROCESSING;
}

static bool finish(struct device *device, struct link *link, struct condition *why)
{
    const struct ipp_device *const printer = (struct ipp_device *)device;

    if (link->aborted || printer->size == 0)
        return true;

    const int job = send_document(printer, why);

    if (job == 0)
        return false;

    const ipp_jstate_t state = follow(printer, job, link);

    if (state == IPP_JSTATE_PROCESSING)
        ippDelete(ask(printer, new_request(printer, IPP_OP_CANCEL_JOB, job), -1, why));
    if (state == IPP_JSTATE_CANCELED)
        return REFUSE_BECAUSE(why, JBC_JOBABORT, "it was cancelled at the printer");
    return state != IPP_JSTATE_ABORTED ||
           REFUSE_BECAUSE(why, JOB_ABORT, "the printer gave up on the job");
}

static void close_ipp(struct device *device)
{
    if (device->fd >= 0)
        close(device->fd);
    free(device);
}

static bool read_uri(struct ipp_device *printer, struct condition *why)
{
    char scheme[HTTP_MAX_VALUE], user[HTTP_MAX_VALUE];
    const http_uri_status_t status =
        httpSeparateURI(HTTP_URI_CODING_ALL, printer->task->device, scheme, sizeof scheme, user,
                        sizeof user, printer->host, sizeof printer->host, &printer->port,
                        printer->resource, sizeof printer->resource);
    const bool secure = strcmp(scheme, "ipps") == 0;

    printer->encryption = secure ? HTTP_ENCRYPTION_ALWAYS : HTTP_ENCRYPTION_IF_REQUESTED;
    return (status >= HTTP_URI_STATUS_OK && *printer->host &&
            (secure || strcmp(scheme, "ipp") == 0)) ||
           REFUSE_BECAUSE(why, JOB_ABORT, "give ipp://host[:port]/path or ipps://...");
}

/* There is nobody at a terminal to ask. */
static const char *no_password(const char *prompt, http_t *http, const char *method,
                               const char *resource, void *context)
{
    (void)prompt, (void)http, (void)method, (void)resource, (void)context;
    return NULL;
}

static bool prepare(struct ipp_device *printer, struct condition *why)
{
    char name[] = "document-XXXXXX";

    if (!read_uri(printer, why))
        return false;
    /* Whatever libcups does of its own accord, it does with this printer and no other server. */
    cupsSetServer(printer->host);
    ippSetPort(printer->port);
    cupsSetPasswordCB2(no_password, NULL);

    ipp_t *const reply = ask_about_printer(printer, why);

    if (!reply)
        return false;
    printer->takes_text = ippContainsString(
        ippFindAttribute(reply, "document-format-supported", IPP_TAG_ZERO), CUPS_FORMAT_TEXT);
    ippDelete(reply);
    printer->device.fd = mkostemp(name, O_CLOEXEC);
    return (printer->device.fd >= 0 && unlink(name) == 0) ||
           REFUSE_BECAUSE(why, JOB_ABORT, "no file can be made in the spool directory: %s",
                          strerror(errno));
}

struct device *device_open_ipp(const struct task *task, struct link *link, struct condition *why)
{
    struct ipp_device *const printer = spool_zeroed(sizeof *printer);

    (void)link;
    printer->task = task;
    printer->device = (struct device){
        -1, .may_lose = true, .feeds_forms = true, gather, unsettled, finish, close_ipp};
    if (prepare(printer, why))
        return &printer->device;
    close_ipp(&printer->device);
    return NULL;
}
