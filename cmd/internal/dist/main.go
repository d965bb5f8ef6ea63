// Dist builds the release archives, the extension for VS Code and their checksums. "make dist" runs it,
// from the root of the repository. The same sources and Go release give the same bytes, wherever and
// whenever.
package main

import (
	"archive/tar"
	"archive/zip"
	"bytes"
	"compress/gzip"
	"crypto/sha256"
	"errors"
	"flag"
	"fmt"
	"os"
	"os/exec"
	"path"
	"path/filepath"
	"strings"
	"time"

	"github.com/qdl-prover/qdl/checker/audit"
)

func main() {
	output := flag.String("o", "dist", "the folder to write")
	targets := flag.String("targets", "linux/amd64 linux/arm64 darwin/amd64 darwin/arm64 windows/amd64 windows/arm64", "the systems to build for")
	flag.Parse()
	if err := run(*output, strings.Fields(*targets)); err != nil {
		fmt.Fprintln(os.Stderr, "error:", err)
		os.Exit(1)
	}
}

// entry is a file of an archive.
type entry struct {
	name string
	mode os.FileMode
	data []byte
}

func run(output string, targets []string) error {
	if err := os.MkdirAll(output, 0o777); err != nil {
		return err
	}
	version, _, _ := strings.Cut(audit.Version(), "+")
	var sums []byte
	store := func(name string, archive []byte) error {
		sums = fmt.Appendf(sums, "%x  %s\n", sha256.Sum256(archive), name)
		return os.WriteFile(filepath.Join(output, name), archive, 0o666)
	}
	for _, target := range targets {
		system, machine, _ := strings.Cut(target, "/")
		entries, err := contents(system, machine)
		if err != nil {
			return err
		}
		root, pack, ending := fmt.Sprintf("qdl-%s-%s-%s", version, system, machine), tarball, ".tar.gz"
		if system == "windows" {
			pack, ending = zipFile, ".zip"
		}
		archive, err := pack(root, entries)
		if err = errors.Join(err, store(root+ending, archive)); err != nil {
			return err
		}
	}
	name, archive, err := vsix()
	if err == nil {
		err = store(name, archive)
	}
	if err != nil {
		return err
	}
	fmt.Print(string(sums))
	return os.WriteFile(filepath.Join(output, "SHA256SUMS"), sums, 0o666)
}

// toolchain is the go command for one target.
type toolchain struct {
	system, machine string
	folder          string // where it runs; "" is the current one
}

func (t toolchain) run(args ...string) ([]byte, error) {
	var complaints bytes.Buffer
	command := exec.Command("go", args...)
	command.Env = append(os.Environ(), "CGO_ENABLED=0", "GOOS="+t.system, "GOARCH="+t.machine, "GOAMD64=v1", "GOARM64=v8.0")
	command.Dir, command.Stderr = t.folder, &complaints
	output, err := command.Output()
	if err != nil {
		return nil, fmt.Errorf("go %s: %w: %s", args[0], err, &complaints)
	}
	return output, nil
}

func contents(system, machine string) (entries []entry, err error) {
	folder, err := os.MkdirTemp("", "qdl-dist")
	if err != nil {
		return nil, err
	}
	defer func() { err = errors.Join(err, os.RemoveAll(folder)) }()
	tool, programs := toolchain{system: system, machine: machine}, []string{"./cmd/qdl", "./cmd/qdl-check"}
	text, err := notices(tool, programs)
	if err != nil {
		return nil, err
	}
	entries = append(entries, entry{noticesFile, 0o644, text})
	if _, err := tool.run(append([]string{"build", "-trimpath", "-buildvcs=false", "-ldflags=-s -w -buildid=", "-o", folder + string(filepath.Separator)}, programs...)...); err != nil {
		return nil, err
	}
	for _, pattern := range []string{filepath.Join(folder, "*"), "README.md", "TRUST.md", "cert/*.cddl", "docs/*.md", "docs/*.png", "docs/*.svg"} {
		paths, _ := filepath.Glob(pattern) // the patterns are well-formed
		for _, path := range paths {
			e := entry{name: filepath.ToSlash(path), mode: 0o644}
			if filepath.IsAbs(path) {
				e.name, e.mode = filepath.Base(path), 0o755
			}
			if e.data, err = os.ReadFile(path); err != nil {
				return nil, err
			}
			entries = append(entries, e)
		}
	}
	return entries, nil
}

func fixedTime() time.Time { return time.Date(2000, 1, 1, 0, 0, 0, 0, time.UTC) }

func tarball(root string, entries []entry) ([]byte, error) {
	var out bytes.Buffer
	compressed := gzip.NewWriter(&out)
	archive := tar.NewWriter(compressed)
	for _, e := range entries {
		err := archive.WriteHeader(&tar.Header{Name: root + "/" + e.name, Mode: int64(e.mode), Size: int64(len(e.data)), ModTime: fixedTime()})
		if err == nil {
			_, err = archive.Write(e.data)
		}
		if err != nil {
			return nil, err
		}
	}
	err := errors.Join(archive.Close(), compressed.Close())
	return out.Bytes(), err
}

func zipFile(root string, entries []entry) ([]byte, error) {
	var out bytes.Buffer
	archive := zip.NewWriter(&out)
	for _, e := range entries {
		header := &zip.FileHeader{Name: path.Join(root, e.name), Method: zip.Deflate, Modified: fixedTime()}
		header.SetMode(e.mode)
		w, err := archive.CreateHeader(header)
		if err == nil {
			_, err = w.Write(e.data)
		}
		if err != nil {
			return nil, err
		}
	}
	err := archive.Close()
	return out.Bytes(), err
}
