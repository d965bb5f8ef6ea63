package prover_test

import (
	"context"
	"fmt"
	"log"

	"github.com/qdl-prover/qdl/checker"
	"github.com/qdl-prover/qdl/prover"
)

func Example() {
	model, err := prover.Load("growth.qdl", []byte(`
		var y: Real;
		theorem grows: y > 0 -> [{y' = y}] y > 0;
		theorem shrinks: y > 0 -> [y := y - 1] y > 0;`))
	if err != nil {
		log.Fatal(err)
	}
	p, err := prover.New(prover.Options{})
	if err != nil {
		log.Fatal(err)
	}
	defer p.Close()
	result, err := p.Prove(context.Background(), model, prover.Request{})
	if err != nil {
		log.Fatal(err)
	}
	for _, theorem := range result.Theorems {
		fmt.Println(theorem.Name, theorem.Status)
	}

	// The certificate holds what was proved. Anyone can check it.
	auditor := checker.New(checker.Options{})
	defer auditor.Close()
	verdict, err := auditor.Check(context.Background(), result.Certificate, nil)
	if err != nil {
		log.Fatal(err)
	}
	fmt.Print(verdict.Verdict, ": ", verdict.Theorems[0])
	// Output:
	// grows proved
	// shrinks refuted
	// accepted: theorem grows: y > 0 -> [{y' = y}] y > 0;
}
