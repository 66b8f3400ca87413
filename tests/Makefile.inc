EXTRA_DIST += tests/bench tests/live

# Each unit test program is its own files plus this main.
check_LIBRARIES += libunit.a
libunit_a_SOURCES = \
	tests/unit/memory_device.c tests/unit/memory_device.h \
	tests/unit/unit.c tests/unit/unit.h
UNIT_LIBS = libunit.a libfiles11.a $(CHECK_LIBS)

check_PROGRAMS += tests/unit/base_test
tests_unit_base_test_SOURCES = tests/unit/base_test.c
tests_unit_base_test_LDADD = $(UNIT_LIBS)

check_PROGRAMS += tests/unit/command_test
tests_unit_command_test_SOURCES = tests/unit/command_test.c
tests_unit_command_test_LDADD = $(UNIT_LIBS)

check_PROGRAMS += tests/unit/model_test
tests_unit_model_test_SOURCES = tests/unit/model_test.c
tests_unit_model_test_LDADD = $(UNIT_LIBS)

check_PROGRAMS += tests/unit/ondisk_test
tests_unit_ondisk_test_SOURCES = tests/unit/ondisk_test.c
tests_unit_ondisk_test_LDADD = $(UNIT_LIBS)

check_PROGRAMS += tests/unit/records_test
tests_unit_records_test_SOURCES = tests/unit/records_test.c
tests_unit_records_test_LDADD = $(UNIT_LIBS)

check_PROGRAMS += tests/unit/spelling_test
tests_unit_spelling_test_SOURCES = tests/unit/spelling_test.c
tests_unit_spelling_test_LDADD = $(UNIT_LIBS)

check_PROGRAMS += tests/unit/volume_test
tests_unit_volume_test_SOURCES = tests/unit/volume_test.c
tests_unit_volume_test_LDADD = $(UNIT_LIBS)
