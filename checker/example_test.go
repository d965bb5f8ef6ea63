package checker_test

import (
	"context"
	"fmt"
	"log"
	"os"

	"github.com/qdl-prover/qdl/checker"
	"github.com/qdl-prover/qdl/spec"
)

func ExampleChecker_Check() {
	data, err := os.ReadFile("../testdata/vectors/accepted-witness.qcert")
	if err != nil {
		log.Fatal(err)
	}
	model, err := spec.Parse("model.qdl", []byte("var y: Real; theorem t: y^2 + 4 > 0;"))
	if err != nil {
		log.Fatal(err)
	}
	c := checker.New(checker.Options{})
	defer c.Close()
	result, err := c.Check(context.Background(), data, model)
	if err != nil {
		log.Fatal(err) // a solver is needed, and missing
	}
	fmt.Println(result.Verdict, result.NoSolverTrusted)
	// Output: accepted true
}
