package audit

import (
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"path/filepath"
	"slices"
	"strings"
)

const (
	certificateEnding = ".qcert"
	modelEnding       = ".qdl"
)

// pair is one thing to check.
type pair struct {
	certificate string
	model       string // empty if there is none to compare
	uncertified bool   // the model is there, and its certificate is not
}

// pairs returns what a path on the command line stands for. In a folder, the model of a certificate
// is the file beside it with the same stem.
func (o Options) pairs(path string) ([]pair, error) {
	if info, err := os.Stat(path); err != nil || !info.IsDir() { // reading it reports the error
		if o.isModel(path) {
			return nil, fmt.Errorf("%s is a model, not a certificate\nhint: check %s, and name the model with --spec",
				plain(path), plain(certificateOf(path)))
		}
		return []pair{{certificate: path, model: o.Spec}}, nil
	}
	if o.Spec != "" {
		return nil, fmt.Errorf("%s is a folder, whose certificates are compared with the models beside them\nhint: drop --spec", plain(path))
	}
	files, err := o.tree(path, nil)
	if err != nil {
		return nil, err
	}
	present, paired := map[string]bool{}, map[string]bool{}
	for _, file := range files {
		present[file] = true
		paired[certificateOf(file)] = paired[certificateOf(file)] || o.isModel(file)
	}
	var pairs []pair
	for _, file := range files {
		if o.isModel(file) {
			pairs = append(pairs, pair{certificateOf(file), file, !present[certificateOf(file)]})
		} else if !paired[file] {
			pairs = append(pairs, pair{certificate: file})
		}
	}
	if len(pairs) == 0 {
		return nil, fmt.Errorf("%s holds no model and no certificate\nhint: models end in .qdl, and certificates in .qcert", plain(path))
	}
	return pairs, nil
}

func (o Options) isModel(path string) bool {
	ending := strings.ToLower(filepath.Ext(path))
	return ending == modelEnding || slices.Contains(o.Endings, ending)
}

func certificateOf(model string) string {
	return strings.TrimSuffix(model, filepath.Ext(model)) + certificateEnding
}

// tree returns the models and certificates at or below a path, in order, but for hidden ones.
// It follows links, or the models behind one would pass unchecked. Above are the folders around it.
func (o Options) tree(path string, above []fs.FileInfo) ([]string, error) {
	wanted := o.isModel(path) || filepath.Ext(path) == certificateEnding
	info, err := os.Stat(path)
	switch {
	case errors.Is(err, fs.ErrNotExist) && !wanted: // a dangling link
		return nil, nil
	case err != nil:
		return nil, unreadable(path, err)
	case !info.IsDir() && !wanted || slices.ContainsFunc(above, func(a fs.FileInfo) bool { return os.SameFile(a, info) }):
		return nil, nil
	case info.Mode().IsRegular():
		return []string{path}, nil
	case !info.IsDir():
		return nil, unreadable(path, errors.New("not a regular file"))
	}
	entries, err := os.ReadDir(path)
	if err != nil {
		return nil, unreadable(path, err)
	}
	var files []string
	for _, entry := range entries {
		if strings.HasPrefix(entry.Name(), ".") {
			continue
		}
		below, err := o.tree(filepath.Join(path, entry.Name()), append(above, info))
		if err != nil {
			return nil, err
		}
		files = append(files, below...)
	}
	return files, nil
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
