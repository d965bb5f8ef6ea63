package main

import (
	"cmp"
	"embed"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"

	"github.com/urfave/cli/v2"

	"github.com/qdl-prover/qdl/spec"
)

//go:embed examples
var examples embed.FS

func initCommand() *cli.Command {
	return &cli.Command{
		Name: "init", Usage: "start a project with example models and a Makefile", ArgsUsage: "[FOLDER]",
		Description: `It overwrites nothing.

qdl init demo && qdl prove demo --no-oracle && qdl-check demo --no-oracle
qdl init --list
qdl init --example fischer_drift mutex`,
		Flags: []cli.Flag{
			&cli.StringFlag{Name: exampleFlag, Usage: "write the model of the gallery with this `NAME`, and the libraries that it imports"},
			switchFlag("list", "list the models of the gallery, and write nothing"),
		},
		Action: initProject,
	}
}

const exampleFlag = "example"

// projectFile is a file that init writes.
type projectFile struct {
	path   string // in the project, with slashes
	data   []byte
	shared bool // another example may have written the same already
}

func initProject(c *cli.Context) error {
	if _, err := arguments(c, 0, 1); err != nil {
		return err
	}
	if c.Bool("list") {
		if c.Args().Present() || c.IsSet(exampleFlag) {
			return errors.New("--list takes no folder and no example\nhint: write qdl init --list, or qdl init --example NAME [FOLDER]")
		}
		say(c.App.Writer, "%s", galleryList())
		return nil
	}
	files, err := starter()
	if c.IsSet(exampleFlag) {
		files, err = galleryProject(c.String(exampleFlag))
	}
	if err != nil {
		return err
	}
	return writeProject(c, cmp.Or(c.Args().First(), "."), files)
}

// starter returns the files of the project that names no example.
func starter() (files []projectFile, err error) {
	entries, err := examples.ReadDir("examples")
	for _, entry := range entries {
		if !entry.IsDir() {
			data, unread := examples.ReadFile("examples/" + entry.Name())
			files, err = append(files, projectFile{path: entry.Name(), data: data}), errors.Join(err, unread)
		}
	}
	return files, err
}

func writeProject(c *cli.Context, folder string, files []projectFile) error {
	var missing []projectFile
	for _, file := range files {
		file.path = filepath.Join(folder, filepath.FromSlash(file.path))
		switch _, err := os.Lstat(file.path); {
		case errors.Is(err, fs.ErrNotExist):
			missing = append(missing, file)
		case err != nil:
			return fileError("write", file.path, err)
		case !file.shared || !holds(file.path, file.data):
			return fmt.Errorf("%s is there already, so nothing was written\nhint: name a new folder: qdl init demo", plain(file.path))
		}
	}
	for _, file := range missing {
		if err := write(file.path, file.data); err != nil {
			return err
		}
		say(c.App.Writer, "%s\n", plain(file.path))
	}
	say(c.App.ErrWriter, "next: qdl prove %[1]s --no-oracle && qdl-check %[1]s --no-oracle\n", plain(folder))
	return nil
}

// holds reports whether a file has this text, with whatever line ends a checkout gave it.
func holds(path string, data []byte) bool {
	return spec.NewSource(path, peek(path)) == spec.NewSource(path, data)
}
