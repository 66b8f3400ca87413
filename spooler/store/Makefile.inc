noinst_LIBRARIES += libstore.a
libstore_a_SOURCES = \
	spooler/store/persist.c spooler/store/persist.h \
	spooler/store/sqlite_store.c spooler/store/sqlite_store.h \
	spooler/store/store.h

check_PROGRAMS += tests/unit/store_test
tests_unit_store_test_SOURCES = tests/unit/store_test.c
tests_unit_store_test_LDADD = libstore.a libqueue.a $(UNIT_LIBS) $(SQLITE_LIBS) $(JANSSON_LIBS)
