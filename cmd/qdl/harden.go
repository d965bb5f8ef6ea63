package main

import (
	"bytes"
	"cmp"
	"fmt"
	"slices"

	"github.com/urfave/cli/v2"

	"github.com/qdl-prover/qdl/cert"
	"github.com/qdl-prover/qdl/checker"
	"github.com/qdl-prover/qdl/prover"
	"github.com/qdl-prover/qdl/spec"
)

func hardenCommand() *cli.Command {
	return &cli.Command{
		Name: "harden", Usage: "rewrite the oracle calls of a certificate as witnesses, which need no solver to check", ArgsUsage: "CERTIFICATE",
		Description: `It needs no model, and searches for no new proof. It writes only what the checker has accepted.

qdl harden cars.qcert
qdl harden filed/cars.qcert -o cars.qcert

Exit codes: 0 no call is left, 3 some are, 1 one is false or the certificate is rejected,
2 wrong usage or an unreadable file.`,
		Flags:  []cli.Flag{outputFlag("write the certificate to `FILE`, and not in place"), timeoutFlag("oracle call"), jobsFlag()},
		Action: harden,
	}
}

func harden(c *cli.Context) error {
	names, err := arguments(c, 1, 1)
	if err != nil {
		return err
	}
	path, output := names[0], cmp.Or(c.String("output"), names[0])
	if slices.Contains(modelEndings(), ending(path)) {
		return fmt.Errorf("%s is a model, not a certificate\nhint: qdl prove writes its certificate, with witnesses", plain(path))
	}
	if slices.Contains(modelEndings(), ending(output)) {
		return fmt.Errorf("%s is the name of a model\nhint: name a file that ends in %s", plain(output), certificateEnding)
	}
	data, err := read(path, cert.MaxBytes)
	if err != nil {
		return err
	}
	p, err := prover.New(prover.Options{Timeout: c.Duration("timeout"), Jobs: c.Int("jobs")})
	if err != nil {
		return err
	}
	defer p.Close()
	h, err := p.Harden(c.Context, data)
	if err != nil {
		return err
	}
	say(c.App.Writer, "%s", describeHardened(path, h))
	switch {
	case h.Certificate == nil:
		say(c.App.ErrWriter, "nothing was written\n")
	case sameFile(path, output) && bytes.Equal(data, h.Certificate):
		say(c.App.ErrWriter, "%s is unchanged\n", plain(output))
	default:
		if err := write(output, h.Certificate); err != nil {
			return err
		}
		say(c.App.ErrWriter, "wrote %s\n", plain(output))
	}
	return worst{exitWrong: h.Verdict == checker.Rejected, exitUnknown: h.Verdict == checker.Undecided || len(h.Left) > 0}.err()
}

func describeHardened(path string, h *prover.Hardened) string {
	text := fmt.Sprintf("%s: %s: %s\n", plain(path), h.Verdict, h.Reason)
	if h.Verdict == checker.Accepted {
		text = fmt.Sprintf("%s: %s rewritten, %d left\n", plain(path), counted(h.Replaced, "oracle call"), len(h.Left))
	}
	for _, call := range h.Left {
		state := "is left"
		if call.False {
			state = "is false"
		}
		text += fmt.Sprintf("  theorem %s, step %d: the call %s: %s\n    %s\n", spec.Escape(call.Theorem), call.Step, state, call.Reason, call.Goal)
	}
	if h.Verdict == checker.Accepted && len(h.Left) > 0 {
		text += "The certificate still rests on a solver, and solvers can err.\nhint: qdl prove --no-oracle searches the model for a proof with no call\n"
	}
	return text
}
