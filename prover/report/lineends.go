package report

import (
	"bytes"
	"fmt"
	"hash"
	"io/fs"
	"strings"
)

// lineEndsAdvice returns the cause and the way out, if a file of a bag lacks its digest because its
// line ends were converted. Otherwise it returns "".
func lineEndsAdvice(bag fs.FS, path string, algorithm func() hash.Hash, wanted string) string {
	const largest = 128 << 20 // of a file that is held in memory for the sake of a message
	var file bytes.Buffer
	if info, err := fs.Lstat(bag, path); err != nil || info.Size() > largest || copyFile(&file, bag, path) != nil {
		return ""
	}
	fits := func(data []byte) bool {
		digest := algorithm()
		digest.Write(data)
		return strings.EqualFold(fmt.Sprintf("%x", digest.Sum(nil)), wanted)
	}
	keep := fmt.Sprintf("commit a file %s with the line %+q beside %s", gitAttributes, keepBytes, declaration)
	if _, err := fs.Lstat(bag, gitAttributes); err == nil {
		keep = "see that the bundle's " + gitAttributes + " is committed, and that .git/info/attributes does not override it"
	}
	const cause = "; its line ends were converted from %s, as Git (core.autocrlf, or a text attribute) or a transfer as text does; %s, and then %s"
	lf, crlf := []byte("\n"), []byte("\r\n")
	plain := bytes.ReplaceAll(file.Bytes(), crlf, lf)
	lines, converted := bytes.Count(plain, lf), bytes.Count(file.Bytes(), crlf)
	switch {
	case fits(plain):
		return fmt.Sprintf(cause, "LF to CRLF", keep, "delete the bundle and check it out again, or copy it again as binary")
	case fits(bytes.ReplaceAll(plain, lf, crlf)):
		return fmt.Sprintf(cause, "CRLF to LF", keep, "convert this file back (unix2dos) and commit it")
	case path == certificateFile && lines > 1 && converted == lines: // no conversion brings back which had a CR before
		return fmt.Sprintf(cause, "LF to CRLF, it seems", keep, "commit the original bundle again")
	}
	return ""
}
