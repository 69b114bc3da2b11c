# make CONFIG=path/to/varislot.toml
VARISLOT ?= varislot
CONFIG ?= ../../chassis/varislot.toml

# The depfile is also the stamp: varislot writes it after every successful run, and in it lists all that it read.
build/schedule.d: $(CONFIG)
	$(VARISLOT) schedule --config $(CONFIG) -o build/scheduled --depfile $@

# Read as text, so that Make does not take it for a makefile that it has to remake first.
$(eval $(file < build/schedule.d))
