libfiles11_a_SOURCES += \
	common/tape/blocking.c common/tape/blocking.h \
	common/tape/catalog.c common/tape/catalog.h \
	common/tape/stage.c common/tape/stage.h \
	common/tape/unblocking.c common/tape/unblocking.h
