/* What f11verify, the independent checker in ../shared, makes of a device. */
#ifndef F11_TESTS_SECOND_OPINION_H
#define F11_TESTS_SECOND_OPINION_H

#include "common/device/device.h"

/* Comes before the tests fork, so that one interpreter serves them all. */
void second_opinion_start(void);

/* Words such as "DAMAGE:ORDER LEAK:DIRTY", until the next call. Empty if it is not at hand. */
const char *second_opinion(struct f11_device *device);

#endif
