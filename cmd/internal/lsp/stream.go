package lsp

import (
	"bufio"
	"encoding/json"
	"fmt"
	"io"
	"log"
	"net/textproto"
	"reflect"
	"strconv"

	"github.com/sourcegraph/jsonrpc2"
)

// streams are the server's two ends. They stay open, since they are the caller's.
type streams struct {
	io.Reader
	io.Writer
}

func (streams) Close() error { return nil }

// forgiving is a stream that answers an ill-formed message with an error, and goes on to the next.
// Only a broken header ends it, since then nothing says where the next message starts.
type forgiving struct {
	jsonrpc2.ObjectStream
	in  *bufio.Reader
	log *log.Logger
}

func newStream(in io.Reader, out io.Writer, logger *log.Logger) forgiving {
	return forgiving{jsonrpc2.NewBufferedStream(streams{Writer: out}, jsonrpc2.VSCodeObjectCodec{}), bufio.NewReader(in), logger}
}

// rejection answers a message whose id is not known.
type rejection struct {
	Version string         `json:"jsonrpc"`
	ID      *jsonrpc2.ID   `json:"id"`
	Error   jsonrpc2.Error `json:"error"`
}

func (s forgiving) ReadObject(message any) error {
	for {
		body, err := s.body()
		if err != nil {
			return err
		}
		if err = json.Unmarshal(body, message); err == nil {
			return nil
		}
		reflect.ValueOf(message).Elem().SetZero() // or a part of this message would go into the next
		s.log.Printf("a message is passed over: %v", err)
		answer := rejection{Version: "2.0", Error: jsonrpc2.Error{Code: jsonrpc2.CodeInvalidRequest, Message: err.Error()}}
		if !json.Valid(body) {
			answer.Error.Code = jsonrpc2.CodeParseError
		}
		if err := s.WriteObject(answer); err != nil {
			return err
		}
	}
}

func (s forgiving) body() ([]byte, error) {
	header, err := textproto.NewReader(s.in).ReadMIMEHeader()
	if err != nil {
		return nil, err
	}
	length, err := strconv.ParseUint(header.Get("Content-Length"), 10, 31)
	if err != nil {
		return nil, fmt.Errorf("a message needs its Content-Length: %w", err)
	}
	body, err := io.ReadAll(io.LimitReader(s.in, int64(length)))
	if err == nil && len(body) < int(length) {
		err = io.ErrUnexpectedEOF
	}
	return body, err
}
