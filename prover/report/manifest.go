package report

import (
	"crypto/md5"
	"crypto/sha1"
	"crypto/sha256"
	"crypto/sha512"
	"fmt"
	"hash"
	"io/fs"
	"regexp"
	"strings"
)

// manifestLine matches a digest and a path, which may hold spaces. It is never written.
var manifestLine = regexp.MustCompile(`^([[:xdigit:]]+)[ \t]+(.+)$`)

// algorithmOf returns the digest that the name of a manifest stands for, or nil.
func algorithmOf(name string) func() hash.Hash {
	_, algorithm, _ := strings.Cut(strings.TrimSuffix(name, ".txt"), "-")
	return map[string]func() hash.Hash{
		"md5": md5.New, "sha1": sha1.New, "sha224": sha256.New224, "sha256": sha256.New, "sha384": sha512.New384, "sha512": sha512.New,
	}[algorithm]
}

// decodePath undoes the percent-encoding of a listed path, which covers just these three characters.
func decodePath(path string) string {
	return strings.NewReplacer("%25", "%", "%0A", "\n", "%0a", "\n", "%0D", "\r", "%0d", "\r").Replace(path)
}

// verifyManifest checks each line of a manifest, and that it lists the required files, only
// allowed ones, and none twice.
func verifyManifest(bag fs.FS, name string, required []string, allowed func(path string) bool) error {
	algorithm := algorithmOf(name)
	if algorithm == nil {
		return fmt.Errorf("%+.200q cannot be verified: its algorithm is unknown", name)
	}
	text, err := tagFile(bag, name)
	if err != nil {
		return err
	}
	listed := map[string]bool{}
	for line := range strings.Lines(text) {
		fields := manifestLine.FindStringSubmatch(strings.TrimSuffix(line, "\n"))
		if fields == nil {
			return fmt.Errorf("%s has a line that is no digest and path: %+.100q", name, line)
		}
		wanted, path, digest := fields[1], decodePath(fields[2]), algorithm()
		switch err := copyFile(digest, bag, path); {
		case err != nil && path == gitAttributes:
			return fmt.Errorf("%w; a copy may have left out hidden files: it has the one line %+q", err, keepBytes)
		case err != nil:
			return err
		case !allowed(path):
			return fmt.Errorf("%+q does not belong in %s", path, name)
		case listed[path]:
			return fmt.Errorf("%+q is twice in %s", path, name)
		case !strings.EqualFold(fmt.Sprintf("%x", digest.Sum(nil)), wanted):
			return fmt.Errorf("%+q has changed: it does not have the digest in %s%s", path, name, lineEndsAdvice(bag, path, algorithm, wanted))
		}
		listed[path] = true
	}
	for _, path := range required {
		if !listed[path] {
			return fmt.Errorf("%+q is not in %s", path, name)
		}
	}
	return nil
}
