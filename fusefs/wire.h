/*
 * What passes between libfuse and the kernel: requests are read in turns, and one reply is amended.
 *
 * Before every write, the kernel asks for the file's security.capability attribute, in order to
 * clear it. A driver that promises to clear such things itself is asked only once, and Files-11
 * has none to clear. libfuse 3.14 cannot make that promise, so it is added to the reply on its way.
 */
#ifndef FUSEFS_WIRE_H
#define FUSEFS_WIRE_H

#include "fusefs/driver.h"

/* Comes after mounting on DIRECTORY. */
bool wire_attach(struct driver *driver, const char *directory);

#endif
