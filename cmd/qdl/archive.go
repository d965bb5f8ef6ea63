package main

import (
	"bytes"
	"cmp"
	"fmt"
	"path/filepath"

	"github.com/urfave/cli/v2"

	"github.com/qdl-prover/qdl/cert"
	"github.com/qdl-prover/qdl/checker"
	"github.com/qdl-prover/qdl/checker/audit"
	"github.com/qdl-prover/qdl/prover"
	"github.com/qdl-prover/qdl/prover/report"
)

func reportCommand() *cli.Command {
	return &cli.Command{
		Name: "report", Usage: "check a certificate, and write the result as one self-contained HTML page", ArgsUsage: "CERTIFICATE",
		Description: `The page is written whatever the verdict is, and the exit code is that of qdl check.

qdl report cars.qcert --spec cars.qdl -o cars.html`,
		Flags:  checkFlags(outputFlag("write the page to `FILE` (default: CERTIFICATE.html)")),
		Action: writeReport,
	}
}

// examine checks a certificate, and if it is accepted looks for vacuity.
func examine(c *cli.Context, path string, options audit.Options) (report.Audit, error) {
	record, err := checkFile(c, path, options)
	if err = cmp.Or(c.Err(), err); err != nil {
		return report.Audit{}, err
	}
	a := report.Audit{Record: record}
	if record.Verdict != checker.Accepted {
		return a, nil
	}
	certificate, err := cert.Decode(record.CertificateData)
	if err != nil {
		return a, err
	}
	var model *prover.Model
	if record.Model != "" {
		model, _ = a.Load() // it only lends its positions
	}
	p, err := openProver(c, prover.Oracle)
	if err != nil {
		return a, err
	}
	defer p.Close()
	a.Warnings = p.Warnings(c.Context, certificate, model)
	return a, c.Err()
}

func writeReport(c *cli.Context) error {
	args, err := arguments(c, 1, 1)
	options, wrong := checkOptions(c)
	if err = cmp.Or(err, wrong); err != nil {
		return err
	}
	output := cmp.Or(c.String("output"), stem(args[0])+".html")
	if err := refuseOverwrite(output, args[0], options.Spec); err != nil {
		return err
	}
	a, err := examine(c, args[0], options)
	if err != nil {
		return err
	}
	for _, l := range a.Libraries {
		if err := refuseOverwrite(output, unquoted(l.File)); err != nil {
			return err
		}
	}
	page, err := interruptible(c, func() (*bytes.Buffer, error) {
		page := new(bytes.Buffer)
		return page, a.HTML(page)
	})
	if err != nil {
		return err
	}
	if err := write(output, page.Bytes()); err != nil {
		return err
	}
	say(c.App.Writer, "%s", verdict(a.Record))
	say(c.App.ErrWriter, "wrote %s\n", plain(output))
	return worst{a.ExitCode(): true}.err()
}

func bundleCommand() *cli.Command {
	return &cli.Command{
		Name: "bundle", Usage: "check a certificate, and pack it with its model and evidence as a BagIt bag", ArgsUsage: "CERTIFICATE|MODEL",
		Description: `The bag is a folder with the model, its libraries, the certificate, the audit record, the report, the queries,
the format's specification and the steps to check it again. Only an accepted certificate is packed.
The model is the one of --spec, or else the one beside the certificate.

qdl bundle cars.qcert --spec cars.qdl -o cars.bag
qdl check cars.bag`,
		Flags:  checkFlags(outputFlag("write the bag to the new `FOLDER` (default: CERTIFICATE.bag)")),
		Action: bundle,
	}
}

func bundle(c *cli.Context) error {
	args, err := arguments(c, 1, 1)
	options, wrong := checkOptions(c)
	if err = cmp.Or(err, wrong); err != nil {
		return err
	}
	path := args[0]
	for _, e := range modelEndings() {
		if ending(args[0]) == e {
			options.Spec, path = cmp.Or(options.Spec, args[0]), stem(args[0])+certificateEnding
		}
	}
	for _, e := range modelEndings() {
		if options.Spec == "" && exists(stem(path)+e) && audit.IsModel(stem(path)+e) {
			options.Spec = stem(path) + e
		}
	}
	if options.Spec == "" && exists(path) {
		return fmt.Errorf("no model is beside %s\nhint: name it with --spec", plain(path))
	}
	if exists(options.Spec) && !exists(path) {
		return fmt.Errorf("there is no certificate %s\nhint: make it with qdl prove %s", plain(path), plain(options.Spec))
	}
	a, err := examine(c, path, options)
	if err != nil {
		return err
	}
	if a.Verdict != checker.Accepted {
		say(c.App.Writer, "%s", a.Record)
		return exit(a.ExitCode())
	}
	files, err := interruptible(c, a.Bag)
	if err != nil {
		return err
	}
	output := cmp.Or(c.String("output"), stem(path)+".bag")
	if err := writeFolder(output, files); err != nil {
		return err
	}
	say(c.App.Writer, "%s", verdict(a.Record))
	say(c.App.ErrWriter, "wrote %s; to sign it, sign %s\n", plain(output), plain(filepath.Join(output, report.TagManifest)))
	return nil
}
