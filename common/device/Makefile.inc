libfiles11_a_SOURCES += \
	common/device/checked.c common/device/checked.h \
	common/device/device.c common/device/device.h \
	common/device/raw.c common/device/raw.h
