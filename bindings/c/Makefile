# Builds and installs the fks C library on Linux and other ELF systems.
#
#   make install PREFIX=/usr/local

PREFIX ?= /usr/local
CARGO ?= cargo
CARGO_TARGET_DIR ?= target

built = $(CARGO_TARGET_DIR)/release
prefix = $(if $(filter /%,$(firstword $(PREFIX))),$(PREFIX),$(CURDIR)/$(PREFIX))
root = $(DESTDIR)$(prefix)
version = $(shell sed -n 's/^version = "\(.*\)"/\1/p' Cargo.toml)

.PHONY: all install

all:
	$(CARGO) build --release --locked --target-dir "$(CARGO_TARGET_DIR)"

install: all
	install -d "$(root)/include" "$(root)/lib/pkgconfig"
	install -m 644 include/fks.h "$(root)/include"
	install -m 644 "$(built)/libfks.a" "$(root)/lib"
	install -m 755 "$(built)/libfks.so" "$(root)/lib/libfks.so.0"
	ln -sf libfks.so.0 "$(root)/lib/libfks.so"
	{ printf 'prefix=%s\n' "$(prefix)" | sed 's/ /\\ /g'; sed 's/@VERSION@/$(version)/' fks.pc.in; } \
		>"$(root)/lib/pkgconfig/fks.pc"
