libdcl_a_SOURCES += \
	spooler/dcl/volumes/device.c spooler/dcl/volumes/device.h \
	spooler/dcl/volumes/initialize.c \
	spooler/dcl/volumes/volume_verbs.c
