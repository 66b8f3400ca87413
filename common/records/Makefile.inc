libfiles11_a_SOURCES += \
	common/records/append.c \
	common/records/carriage.c common/records/carriage.h \
	common/records/record.c common/records/record.h \
	common/records/sniff.c common/records/sniff.h \
	common/records/text.c common/records/text.h
