#include "spooler/store/etcd/settings.h"

#include <arpa/inet.h>
#include <errno.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#include "common/command/value.h"

enum {
    URL_LIMIT = 16,
    PREFIX_LIMIT = 255,
    /* etcd lengthens a lease that is shorter than its elections. */
    LEAST_LEASE_SECONDS = 3,
    DEFAULT_LEASE_SECONDS = 10,
    MOST_LEASE_SECONDS = 3600,
};

static const char *variable(const char *name)
{
    const char *const value = getenv(name);

    return value && *value ? value : NULL;
}

bool etcd_is_wanted(void)
{
    return variable(ETCD_VARIABLE);
}

bool etcd_url_has_tls(const char *url)
{
    return strncmp(url, "https://", strlen("https://")) == 0;
}

/* What follows the scheme; NULL unless that is just a host and a port. */
static const char *address_of(const char *url)
{
    if (!etcd_url_has_tls(url) && strncmp(url, "http://", strlen("http://")) != 0)
        return NULL;

    const char *const address = strstr(url, "//") + 2;

    return *address && !strpbrk(address, "/@?#\\%") ? address : NULL;
}

bool etcd_url_is_loopback(const char *url)
{
    const char *const address = address_of(url);
    char *const host = spool_format("%.*s", (int)strcspn(address, ":"), address);
    struct in_addr number;
    const bool is = inet_pton(AF_INET, host, &number) == 1
                        ? ntohl(number.s_addr) >> IN_CLASSA_NSHIFT == IN_LOOPBACKNET
                        : spool_same(host, "localhost") || strncmp(address, "[::1]", 5) == 0;

    free(host);
    return is;
}

static bool read_urls(struct texts *urls, struct condition *why)
{
    static const char separators[] = ", \t\r\n";

    for (const char *at = variable(ETCD_VARIABLE); at && *(at += strspn(at, separators));) {
        const size_t length = strcspn(at, separators);
        char *const url = spool_format("%.*s", (int)length - (at[length - 1] == '/'), at);

        texts_add(urls, url);
        free(url);
        if (!address_of(urls->items[urls->count - 1]))
            return REFUSE_BECAUSE(why, JBC_QMANNOTSTARTED,
                                  ETCD_VARIABLE " has %.*s, which is not http[s]://HOST:PORT",
                                  (int)length, at);
        at += length;
    }
    return (urls->count > 0 && urls->count <= URL_LIMIT) ||
           REFUSE_BECAUSE(why, JBC_QMANNOTSTARTED, ETCD_VARIABLE " must list 1 to %d URLs",
                          URL_LIMIT);
}

/* The path is made absolute, since the daemon changes its directory. */
static bool read_path(const char *name, char **path, struct condition *why)
{
    const char *const given = variable(name);

    *path = given && access(given, R_OK) == 0 ? realpath(given, NULL) : NULL;
    return !given || *path ||
           REFUSE_BECAUSE(why, JBC_QMANNOTSTARTED, "%s is %s: %s", name, given, strerror(errno));
}

static bool read_lease(int64_t *lease_ms, struct condition *why)
{
    const char *const given = variable("FILES11_ETCD_LEASE");
    uint64_t seconds = DEFAULT_LEASE_SECONDS;

    if (given && (!f11_value_to_number(given, &seconds) || seconds < LEAST_LEASE_SECONDS ||
                  seconds > MOST_LEASE_SECONDS))
        return REFUSE_BECAUSE(why, JBC_QMANNOTSTARTED,
                              "FILES11_ETCD_LEASE is %s; give %d to %d seconds", given,
                              LEAST_LEASE_SECONDS, MOST_LEASE_SECONDS);
    *lease_ms = (int64_t)seconds * 1000;
    return true;
}

static bool read_prefix(char **prefix, struct condition *why)
{
    const char *const given = variable("FILES11_ETCD_PREFIX");
    const char *const text = given ? given : "/files11";

    *prefix = spool_format("%s%s", text, text[strlen(text) - 1] == '/' ? "" : "/");
    return strlen(*prefix) <= PREFIX_LIMIT ||
           REFUSE_BECAUSE(why, JBC_QMANNOTSTARTED, "FILES11_ETCD_PREFIX has more than %d bytes",
                          PREFIX_LIMIT);
}

bool etcd_settings_read(struct etcd_settings *settings, struct condition *why)
{
    /* Only root's daemon can run jobs as somebody else. */
    *settings = (struct etcd_settings){
        .is_trusted = geteuid() != 0 || spool_same(variable(ETCD_INSECURE_VARIABLE), "1")};
    if (!read_urls(&settings->urls, why) || !read_prefix(&settings->prefix, why) ||
        !read_lease(&settings->lease_ms, why) ||
        !read_path("FILES11_ETCD_CACERT", &settings->authority, why) ||
        !read_path("FILES11_ETCD_CERT", &settings->certificate, why) ||
        !read_path("FILES11_ETCD_KEY", &settings->key, why))
        return false;
    if (settings->key && !settings->certificate)
        return REFUSE_BECAUSE(why, JBC_QMANNOTSTARTED, "FILES11_ETCD_KEY needs FILES11_ETCD_CERT");
    for (size_t i = 0; i < settings->urls.count; i++)
        if ((settings->authority || settings->certificate) &&
            !etcd_url_has_tls(settings->urls.items[i]))
            return REFUSE_BECAUSE(why, JBC_QMANNOTSTARTED, "certificates are of no use with %s",
                                  settings->urls.items[i]);
    return true;
}

void etcd_settings_free(struct etcd_settings *settings)
{
    texts_clear(&settings->urls);
    free(settings->prefix);
    free(settings->authority);
    free(settings->certificate);
    free(settings->key);
}
