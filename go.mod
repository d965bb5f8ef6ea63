module github.com/qdl-prover/qdl

go 1.26
