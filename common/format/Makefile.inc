libfiles11_a_SOURCES += \
	common/format/defaults.c \
	common/format/format.h \
	common/format/media.c common/format/media.h \
	common/format/plan.c \
	common/format/reserved.c common/format/reserved.h \
	common/format/write.c
