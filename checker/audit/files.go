package audit

import (
	"cmp"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"github.com/qdl-prover/qdl/spec"
)

const certificateEnding = ".qcert"

// pair is one thing to check.
type pair struct {
	certificate string
	model       string // empty if there is none to compare
	uncertified bool   // the model is there, and its certificate is not
	payload     bool   // in place of a model stands the payload of a bundle
}

// pairs returns what a path on the command line stands for.
func (o Options) pairs(path string) ([]pair, error) {
	if info, err := os.Stat(path); err != nil || !info.IsDir() { // reading it reports the error
		if IsModel(path) {
			return nil, fmt.Errorf("%s is a model, not a certificate\nhint: check %s, and name the model with --spec",
				plain(path), plain(certificateOf(path)))
		}
		return []pair{{certificate: path, model: o.Spec}}, nil
	}
	if o.Spec != "" {
		return nil, fmt.Errorf("%s is a folder, whose certificates are compared with the models beside them\nhint: drop --spec", plain(path))
	}
	files, err := tree(path, map[string]bool{})
	if err == nil && len(files) == 0 {
		err = fmt.Errorf("%s holds no model and no certificate\nhint: models end in .qdl, and certificates in .qcert", plain(path))
	}
	return o.match(files), err
}

// match pairs each model with the certificate beside it that has the same stem. A model that there is
// no way to read must still have a certificate, which is then checked alone.
func (o Options) match(files []string) []pair {
	readable := func(file string) bool { return ending(file) == ".qdl" || IsModel(file) && o.Load != nil }
	present, paired, preferred := map[string]bool{}, map[string]bool{}, map[string]bool{}
	for _, file := range files {
		present[file] = true
		if readable(file) {
			paired[certificateOf(file)] = true
		}
		if slices.Contains([]string{".qdl", ".kyx", ".dl"}, ending(file)) {
			preferred[certificateOf(file)] = true
		}
	}
	var pairs []pair
	for _, file := range files {
		switch certified := present[certificateOf(file)]; {
		case certified && preferred[certificateOf(file)] && slices.Contains([]string{".kya", ".key"}, ending(file)):
			// It is the original of a model that has been translated, and the certificate is of that one.
		case readable(file) || IsModel(file) && !certified:
			pairs = append(pairs, pair{certificate: certificateOf(file), model: file, uncertified: !certified})
		case !IsModel(file) && ending(file) != certificateEnding:
			pairs = append(pairs, pair{model: file, payload: true})
		case !IsModel(file) && !paired[file]:
			pairs = append(pairs, pair{certificate: file})
		}
	}
	return pairs
}

func ending(path string) string { return strings.ToLower(filepath.Ext(path)) }

// IsModel reports whether a file is a model, by its ending. A .key file may as well be a private
// key, so it counts only if it can be read and has the word that opens a problem.
func IsModel(path string) bool {
	if info, err := os.Stat(path); err != nil || !info.Mode().IsRegular() || ending(path) != ".key" {
		return slices.Contains([]string{".qdl", ".kyx", ".kya", ".dl"}, ending(path))
	}
	data, _ := read(path, spec.MaxSourceBytes)
	text := strings.Map(func(r rune) rune {
		if r > '~' { // or it could hide in the word
			return -1
		}
		return r
	}, spec.NewSource(path, data).Text)
	return strings.Contains(text, `\problem`) || strings.Contains(text, "Problem")
}

func certificateOf(model string) string {
	return strings.TrimSuffix(model, filepath.Ext(model)) + certificateEnding
}

// isPayload reports whether a folder is the one in which qdl bundle has packed a certificate.
func isPayload(resolved string) bool {
	_, noBag := os.Stat(filepath.Join(resolved, "..", "bagit.txt"))
	_, noProof := os.Stat(filepath.Join(resolved, "proof.qcert"))
	return filepath.Base(resolved) == "data" && noBag == nil && noProof == nil
}

// tree returns the models, certificates and payloads at or below a path, in order, but for hidden ones.
// It enters each folder once. It follows links and refuses a broken one, or models could pass unchecked.
func tree(path string, entered map[string]bool) ([]string, error) {
	info, err := os.Stat(path)
	switch {
	case err != nil:
		return nil, unreadable(path, err)
	case info.IsDir():
		return folder(path, entered)
	case !IsModel(path) && ending(path) != certificateEnding:
		return nil, nil
	case !info.Mode().IsRegular():
		return nil, unreadable(path, errors.New("not a regular file"))
	}
	return []string{path}, nil
}

func folder(path string, entered map[string]bool) ([]string, error) {
	resolved, unresolved := filepath.EvalSymlinks(path)
	entries, unlisted := os.ReadDir(path)
	if err := cmp.Or(unresolved, unlisted); err != nil {
		return nil, unreadable(path, err)
	}
	if strings.Contains(path, "..") { // Join would take link/.. for the folder that holds the link
		path = resolved
	}
	if entered[resolved] {
		return nil, nil
	}
	entered[resolved] = true
	if isPayload(resolved) {
		return []string{path}, nil
	}
	var files []string
	for _, entry := range entries {
		if strings.HasPrefix(entry.Name(), ".") {
			continue
		}
		below, err := tree(filepath.Join(path, entry.Name()), entered)
		if err != nil {
			return nil, err
		}
		files = append(files, below...)
	}
	return files, nil
}

// Opener reads the libraries of the model at a path, for one call of spec.Read under that name. An
// import starts at the folder where its file really is, so that a file means the same through every link.
func Opener(model string) spec.Opener {
	paths, seen := map[string]string{}, map[string]fs.FileInfo{}
	seen[plain(model)], _ = os.Stat(model) // without it, the first import fails
	return func(line spec.Import) (string, []byte, error) {
		from, unresolved := filepath.EvalSymlinks(cmp.Or(paths[line.From], model))
		path := filepath.Join(filepath.Dir(from), line.Path)
		info, missing := os.Stat(path)
		if err := cmp.Or(unresolved, missing); err != nil {
			return "", nil, unreadable(path, err)
		}
		if !info.Mode().IsRegular() {
			return "", nil, unreadable(path, errors.New("not a regular file"))
		}
		for name, other := range seen {
			if os.SameFile(info, other) {
				return name, nil, nil
			}
		}
		paths[plain(path)], seen[plain(path)] = path, info
		data, err := read(path, spec.MaxSourceBytes)
		return plain(path), data, err
	}
}

// read returns a file's content, or the first limit+1 bytes of one that is too long.
func read(path string, limit int64) ([]byte, error) {
	file, err := os.Open(path)
	if err != nil {
		return nil, unreadable(path, err)
	}
	data, err := io.ReadAll(io.LimitReader(file, limit+1))
	if err = errors.Join(err, file.Close()); err != nil {
		return nil, unreadable(path, err)
	}
	return data, nil
}

func unreadable(path string, cause error) error {
	if e, ok := errors.AsType[*fs.PathError](cause); ok {
		cause = e.Err
	}
	return fmt.Errorf("cannot read %s: %w", plain(path), cause)
}
