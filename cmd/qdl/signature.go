package main

import (
	"bytes"
	"fmt"
	"path/filepath"

	"github.com/qdl-prover/qdl/prover/report"
)

// signatureNotes names the converted line ends that leave a bag valid, but make its signature fail.
// No manifest covers the file that is signed, or the signature.
func signatureNotes(bag string) (notes string) {
	const wayOut = "convert it back to LF (dos2unix)"
	signed := filepath.Join(bag, report.TagManifest)
	if bytes.Contains(peek(signed), []byte("\r")) {
		notes = fmt.Sprintf("%s: note: its line ends are not the LF that qdl writes, so a signature made before they were converted will not verify; %s\n", plain(signed), wayOut)
	}
	signatures := []string{signed + ".sig"}
	if folder, err := filepath.Abs(bag); err == nil {
		signatures = append(signatures, filepath.Join(bag, "..", filepath.Base(folder)+".sig"))
	}
	for _, signature := range signatures {
		if bytes.HasPrefix(peek(signature), []byte("-----BEGIN SSH SIGNATURE-----\r\n")) {
			notes += fmt.Sprintf("%s: note: its line ends were converted to CRLF, as Git does with core.autocrlf, and ssh-keygen may not read it; %s, and keep it as %s, where Git leaves it alone\n",
				plain(signature), wayOut, plain(signatures[0]))
		}
	}
	return notes
}
