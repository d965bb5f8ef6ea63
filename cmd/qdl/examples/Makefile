# make proves each model that has changed, and then checks all certificates again.
MODELS := $(wildcard *.qdl)

.PHONY: check
check: $(MODELS:.qdl=.qcert)
	qdl-check .

%.qcert: %.qdl
	qdl prove --strict $<
