# Set PKG_CONFIG_PATH=PREFIX/lib/pkgconfig if qopt is not installed system-wide.
CFLAGS += -std=c99 -Wall -Wextra $(shell pkg-config --cflags qopt)
LDFLAGS += -Wl,-rpath,$(shell pkg-config --variable=libdir qopt)
LDLIBS += $(shell pkg-config --libs qopt)

example: example.c
