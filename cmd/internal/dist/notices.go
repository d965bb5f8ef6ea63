package main

import (
	"bytes"
	"encoding/json"
	"fmt"
	"maps"
	"os"
	"path"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
)

const noticesFile = "THIRD_PARTY_NOTICES.txt"

const noticesHead = `The programs in this archive hold code and fonts of third parties. These are their notices, made from
the packages that are linked for %s/%s. They are not the licence of qdl itself.

`

// The names of files and folders with notices, and the comments that may be one. They are never written.
var (
	licenceName = regexp.MustCompile(`(?i)^(un)?(licen[cs]e|copying|ofl)([-_][\w.-]+|\.(txt|md|rst))?$`)
	noticeName  = regexp.MustCompile(`(?i)^(notice|copyright|patents|authors)(\.(txt|md|rst))?$`)
	licencesDir = regexp.MustCompile(`(?i)^(third.?party.)?licen[cs]es$`)
	comment     = regexp.MustCompile(`(?m)(^[ \t]*//.*\n)+|^[ \t]*/\*(?s:.*?)\*/`)
)

// credit returns the sentence that a module's licence wants in the documentation, besides its own text.
func credit(module string) string {
	if module == "github.com/golang/freetype" {
		return "This software is based in part on the work of the FreeType Team (https://freetype.org).\n" +
			"Of the two licences that are offered, it is used under the FreeType License.\n"
	}
	return ""
}

// linked is a package, as go list describes it.
type linked struct {
	Dir             string
	Standard        bool
	GoFiles, SFiles []string
	Module          *struct {
		Path, Version, Dir string
		Main               bool
	}
}

// component is a module, or Go itself.
type component struct {
	name, version, root string
	programs            []string
	packages            map[string]linked // by folder
}

// notices returns the licence notices of all that is linked into some programs and is not the project's.
func notices(tool toolchain, programs []string) ([]byte, error) {
	components, err := componentsOf(tool, programs)
	if err != nil {
		return nil, err
	}
	list, bodies := fmt.Appendf(nil, noticesHead, tool.system, tool.machine), []byte{}
	for _, c := range components {
		texts, err := c.texts()
		if err != nil {
			return nil, err
		}
		rule := strings.Repeat("=", 100)
		list = fmt.Appendf(list, "  %s %s, in %s\n", c.name, c.version, strings.Join(c.programs, " and "))
		bodies = fmt.Appendf(bodies, "\n%s\n%s %s\n%[1]s\n%[4]s", rule, c.name, c.version, credit(c.name))
		first := map[string]string{}
		for _, name := range slices.Sorted(maps.Keys(texts)) {
			text := strings.Trim(strings.ToValidUTF8(strings.ReplaceAll(texts[name], "\r\n", "\n"), "\uFFFD"), "\n")
			if earlier, seen := first[text]; seen {
				text = "The same as " + earlier + "."
			} else {
				first[text] = name
			}
			bodies = fmt.Appendf(bodies, "\n--- %s\n\n%s\n", name, text)
		}
	}
	return append(list, bodies...), nil
}

// componentsOf returns Go and the modules that some programs link, by name.
func componentsOf(tool toolchain, programs []string) ([]*component, error) {
	var env struct{ GOROOT, GOVERSION string }
	output, err := tool.run("env", "-json", "GOROOT", "GOVERSION")
	if err == nil {
		err = json.Unmarshal(output, &env)
	}
	if err != nil {
		return nil, err
	}
	found := map[string]*component{}
	for _, program := range programs {
		output, err := tool.run("list", "-deps", "-json=Dir,Standard,GoFiles,SFiles,Module", program)
		if err != nil {
			return nil, err
		}
		for list := json.NewDecoder(bytes.NewReader(output)); list.More(); {
			var p linked
			if err := list.Decode(&p); err != nil {
				return nil, err
			}
			c := &component{name: "Go's runtime and standard library", version: env.GOVERSION, root: env.GOROOT}
			if !p.Standard && p.Module.Main {
				continue
			} else if !p.Standard {
				c = &component{name: p.Module.Path, version: p.Module.Version, root: p.Module.Dir}
			}
			if found[c.name] == nil {
				found[c.name], c.packages = c, map[string]linked{}
			}
			c = found[c.name]
			c.packages[p.Dir], c.programs = p, slices.Compact(append(c.programs, path.Base(program)))
		}
	}
	return slices.SortedFunc(maps.Values(found), func(a, b *component) int { return strings.Compare(a.name, b.name) }), nil
}

// texts returns the notices of a component, by where they stand in it: the files in each folder from a
// linked package up to the root, and the comments in the linked sources that grant a licence.
func (c *component) texts() (map[string]string, error) {
	if !slices.ContainsFunc(filesIn(c.root), func(file string) bool { return licenceName.MatchString(filepath.Base(file)) }) {
		return nil, fmt.Errorf("%s %s has no licence file in %q, so it cannot be shipped\nhint: do without that module, or take a version that has one", c.name, c.version, c.root)
	}
	texts, folders := map[string]string{}, map[string]bool{c.root: true}
	read := func(file string) (name, text string, err error) {
		data, err := os.ReadFile(file)
		return filepath.ToSlash(strings.TrimPrefix(file, c.root+string(filepath.Separator))), string(data), err
	}
	for folder, p := range c.packages {
		for _, source := range slices.Concat(p.GoFiles, p.SFiles) {
			name, text, err := read(filepath.Join(folder, source))
			if err != nil {
				return nil, err
			}
			if grants := grantsIn(text); grants != "" {
				texts[name] = grants
			}
		}
		for ; len(folder) > len(c.root); folder = filepath.Dir(folder) {
			folders[folder] = true
		}
	}
	for folder := range folders {
		for _, file := range noticesIn(folder, folder == c.root) {
			name, text, err := read(file)
			if err != nil {
				return nil, err
			}
			texts[name] = text
		}
	}
	return texts, nil
}

// grantsIn returns the comments of a source file that have terms of their own, as copied code does.
func grantsIn(source string) string {
	grants := func(text string) bool {
		phrases := []string{"Permission is hereby", "Permission to use", "Redistribution and use", "may be used freely", "Apache License"}
		return slices.ContainsFunc(phrases, func(phrase string) bool { return strings.Contains(text, phrase) })
	}
	if !grants(source) {
		return ""
	}
	return strings.Join(slices.DeleteFunc(comment.FindAllString(source, -1), func(text string) bool { return !grants(text) }), "\n")
}

// noticesIn returns the notices in a folder, and in a folder of licences there. Below the root it adds
// the README of a folder of fonts, which has the terms of fonts that were turned into Go source.
func noticesIn(folder string, isRoot bool) []string {
	files := slices.DeleteFunc(filesIn(folder), func(file string) bool {
		name := filepath.Base(file)
		return filepath.Ext(name) == ".go" || !licenceName.MatchString(name) && !noticeName.MatchString(name)
	})
	entries, _ := os.ReadDir(folder) // go list has read it
	for _, e := range entries {
		if !e.IsDir() || e.Name() == "testdata" {
			continue
		}
		inner := filesIn(filepath.Join(folder, e.Name()))
		isFont := func(file string) bool { return filepath.Ext(file) == ".ttf" || filepath.Ext(file) == ".otf" }
		switch {
		case licencesDir.MatchString(e.Name()):
			files = append(files, inner...)
		case !isRoot && slices.ContainsFunc(inner, isFont):
			files = append(files, slices.DeleteFunc(inner, func(file string) bool { return !strings.HasPrefix(filepath.Base(file), "README") })...)
		}
	}
	return files
}

// filesIn returns the paths of the files in a folder, or none if it cannot be read.
func filesIn(folder string) (files []string) {
	entries, _ := os.ReadDir(folder)
	for _, e := range entries {
		if !e.IsDir() {
			files = append(files, filepath.Join(folder, e.Name()))
		}
	}
	return files
}
