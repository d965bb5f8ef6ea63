package report

import (
	"bytes"
	"crypto/sha256"
	_ "embed" // for the instructions
	"errors"
	"fmt"
	"maps"
	"path/filepath"
	"slices"
	"strings"

	"github.com/qdl-prover/qdl/cert"
	"github.com/qdl-prover/qdl/checker"
	"github.com/qdl-prover/qdl/checker/audit"
	"github.com/qdl-prover/qdl/docs"
	"github.com/qdl-prover/qdl/prover"
)

// TagManifest is the file of a bag that all others hang on, by their digests. It is the one to sign.
const TagManifest = "tagmanifest-sha256.txt"

// Only the paths of libraries come from the user.
const (
	declaration     = "bagit.txt"
	manifest        = "manifest-sha256.txt"
	bagInfo         = "bag-info.txt"
	gitAttributes   = ".gitattributes"
	certificateFile = "data/proof.qcert"
	modelFile       = "data/model.qdl"
	modelTag        = "QDL-Model: " // in bagInfo, before the model's path if that is not modelFile
)

// keepBytes is the line of gitAttributes. It overrides Git's settings, and the attributes of the
// folders above, that would change a file on its way into or out of a repository.
const keepBytes = "* -text -ident !working-tree-encoding"

//go:embed assets/bag-readme.txt
var bagReadme []byte

// Bag returns the files of a BagIt bag (RFC 8493) for an accepted certificate and its model, by
// their paths. It holds no time and no host, so the same audit gives the same bag.
func (a Audit) Bag() (map[string][]byte, error) {
	if a.Verdict != checker.Accepted || a.ModelData == nil {
		return nil, errors.New("only a certificate that is accepted for its model is bundled")
	}
	source := filepath.Base(a.Model)
	files, model, err := a.payload()
	if err != nil {
		return nil, err
	}
	size := 0
	for _, data := range files {
		size += len(data)
	}
	tags := map[string][]byte{
		declaration:   []byte("BagIt-Version: 1.0\nTag-File-Character-Encoding: UTF-8\n"),
		manifest:      digests(files),
		gitAttributes: []byte(keepBytes + "\n"),
		bagInfo: fmt.Appendf(nil, "Bag-Software-Agent: qdl %s\nExternal-Description: Certificate of the theorems in %+q\nPayload-Oxum: %d.%d\n",
			a.Checker, source, size, len(files)),
	}
	if model != modelFile {
		tags[bagInfo] = append(tags[bagInfo], modelTag+model+"\n"...)
	}
	files[TagManifest] = digests(tags)
	maps.Copy(files, tags)
	return files, nil
}

// payload returns the files of the folder data, and the path of the .qdl model among them.
func (a Audit) payload() (files map[string][]byte, model string, err error) {
	files = map[string][]byte{certificateFile: a.CertificateData, "data/specification/certificate.cddl": []byte(cert.Schema())}
	a.File, model = certificateFile, modelFile
	if prover.IsImported(a.Model, a.ModelData) {
		original, err := a.Load()
		if err != nil {
			return nil, "", err
		}
		a.Model = "data/original/model" + strings.ToLower(filepath.Ext(a.Model))
		files[a.Model], files[modelFile] = a.ModelData, []byte(original.QDL())
	} else {
		if a, err = a.packSources(files); err != nil {
			return nil, "", err
		}
		model = a.Model
	}
	files["data/README.txt"] = bytes.ReplaceAll(bagReadme, []byte(modelFile), []byte(model))
	for name, text := range docs.Specification() {
		files["data/specification/"+name] = text
	}
	c, err := cert.Decode(a.CertificateData)
	if err != nil {
		return nil, "", err
	}
	queries, err := Queries(c, false)
	if err != nil {
		return nil, "", err
	}
	goals, err := WitnessQueries(c)
	maps.Copy(queries, goals)
	for name, query := range queries {
		files["data/queries/"+name] = query
	}
	var page bytes.Buffer
	record, unencoded := audit.JSONLine(a.Record)
	err = errors.Join(err, unencoded, a.HTML(&page))
	files["data/audit.json"], files["data/report.html"] = []byte(record), page.Bytes()
	return files, model, err
}

// digests returns a manifest, in a form that sha256sum -c reads too.
func digests(files map[string][]byte) (text []byte) {
	for _, name := range slices.Sorted(maps.Keys(files)) {
		text = fmt.Appendf(text, "%x  %s\n", sha256.Sum256(files[name]), name)
	}
	return text
}
