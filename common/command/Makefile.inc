libfiles11_a_SOURCES += \
	common/command/gnu_options.c common/command/gnu_options.h \
	common/command/qualifier.h \
	common/command/value.c common/command/value.h
