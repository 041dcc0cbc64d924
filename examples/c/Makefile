# The three ways to use fks from C. `fks` must be on the path, and `lookup` and `place` need the C library.

.PHONY: all check
all: colour month lookup place

.DELETE_ON_ERROR:

colours.h: colours.tsv
	fks build $< --value-type u32 -qo colours.fks
	fks emit c colours.fks --name colours > $@

colour: colour.c colours.h
	$(CC) $(CFLAGS) $< -o $@

months.h: months.gperf
	fks gperf $< --output-file $@

month: month.c months.h
	$(CC) $(CFLAGS) $< -o $@

lookup place: %: %.c
	$(CC) $(CFLAGS) $< $$(pkg-config --cflags --libs fks) -o $@

check: all
	test "$$(./colour teal)" = '#008080'
	test "$$(./month APRIL)" = 'April has 30 days'
	fks build colours.tsv -qo text.fks
	test "$$(./lookup text.fks blue)" = 255
	printf 'country,postcode,lat,lon,name\nDE,10115,52.5323,13.3846,Berlin\n' > places.csv
	fks build places.csv --key-type str,u32 --value-type f32,f32,str -qo places.fks
	test "$$(./place)" = Berlin
