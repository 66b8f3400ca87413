DCL_LIBS += libqueue.a $(JANSSON_LIBS)
libdcl_a_SOURCES += \
	spooler/dcl/queues/ask.c spooler/dcl/queues/ask.h \
	spooler/dcl/queues/attributes.c spooler/dcl/queues/attributes.h \
	spooler/dcl/queues/batch_job.c spooler/dcl/queues/batch_job.h \
	spooler/dcl/queues/device_names.c spooler/dcl/queues/device_names.h \
	spooler/dcl/queues/entry_verbs.c \
	spooler/dcl/queues/getqui.c \
	spooler/dcl/queues/getqui_derive.c spooler/dcl/queues/getqui_derive.h \
	spooler/dcl/queues/getqui_items.c spooler/dcl/queues/getqui_items.h \
	spooler/dcl/queues/job_settings.c spooler/dcl/queues/job_settings.h \
	spooler/dcl/queues/layout.c spooler/dcl/queues/layout.h \
	spooler/dcl/queues/layout_job.c \
	spooler/dcl/queues/layout_queue.c \
	spooler/dcl/queues/listing.c spooler/dcl/queues/listing.h \
	spooler/dcl/queues/operator_verbs.c \
	spooler/dcl/queues/print.c spooler/dcl/queues/print.h \
	spooler/dcl/queues/queue_verbs.c \
	spooler/dcl/queues/security.c spooler/dcl/queues/security.h \
	spooler/dcl/queues/settings.c spooler/dcl/queues/settings.h \
	spooler/dcl/queues/show_verbs.c \
	spooler/dcl/queues/submit.c spooler/dcl/queues/submit.h
