package lsp

import (
	"slices"
	"strings"

	"github.com/tliron/glsp"
	protocol "github.com/tliron/glsp/protocol_3_16"

	"github.com/qdl-prover/qdl/cmd/internal/lsp/outline"
)

// hover shows the counterexample or open goal of each finding at the cursor, and then the declaration
// of the name there.
func (s *server) hover(_ *glsp.Context, params *protocol.HoverParams) (*protocol.Hover, error) {
	c, err := s.cursor(params.TextDocumentPositionParams)
	if err != nil {
		return nil, err
	}
	var blocks []string
	span := c.use.At
	for m, f := range s.findings() {
		if m.shows(c.document, f.place) && f.details != "" && f.span.Touches(outline.Span{Start: c.offset, End: c.offset}) {
			blocks, span = append(blocks, s.verbatim("text", f.message+"\n"+f.details)), f.span
		}
	}
	if n, ok := c.declaration(); ok && (n.file != c.id || n.At != c.use.At) {
		blocks, span = append(blocks, s.verbatim("qdl", n.in.outline().Documented(n.Name))), c.use.At
	}
	if len(blocks) == 0 {
		return nil, nil
	}
	text := strings.Join(slices.Compact(blocks), "\n\n")
	hover := &protocol.Hover{Contents: protocol.MarkupContent{Kind: s.hoverFormat(), Value: text}, Range: new(c.rangeOf(span))}
	if s.hoverFormat() == "" {
		hover.Contents = protocol.MarkedStringStruct{Language: "text", Value: text}
	}
	return hover, nil
}

// hoverFormat returns the format that the editor likes best, or "" if it names none.
func (s *server) hoverFormat() protocol.MarkupKind {
	for _, format := range s.client.TextDocument.Hover.ContentFormat {
		if format == protocol.MarkupKindMarkdown || format == protocol.MarkupKindPlainText {
			return format
		}
	}
	return ""
}

// verbatim keeps a text from being read as Markdown, with a fence that is longer than any in it.
func (s *server) verbatim(language, text string) string {
	if text = strings.TrimRight(text, "\n"); s.hoverFormat() != protocol.MarkupKindMarkdown {
		return text
	}
	fence := "```"
	for strings.Contains(text, fence) {
		fence += fence
	}
	return fence + language + "\n" + text + "\n" + fence
}
