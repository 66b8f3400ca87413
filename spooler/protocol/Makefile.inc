libqueue_a_SOURCES += \
	spooler/protocol/client.c spooler/protocol/client.h \
	spooler/protocol/protocol.c spooler/protocol/protocol.h
